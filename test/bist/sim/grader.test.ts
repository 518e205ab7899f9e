import { expect } from 'chai';
import fc from 'fast-check';
import { representative } from '../../../bist/faults/collapse.js';
import { siteCount } from '../../../bist/faults/site.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { FaultGrader } from '../../../bist/sim/grader.js';
import { slicePatterns, testPatterns } from '../../../bist/sim/patterns.js';
import { designStumps } from '../../../bist/stumps/stumps.js';
import { sharedCircuit } from '../../support/environment.js';
import { randomCircuit, seeds } from '../../support/random-circuit.js';
import { respondScalar, ShiftModel } from '../../support/reference-model.js';

const KINDS = ['stuck-at-0', 'stuck-at-1', 'slow-to-rise', 'slow-to-fall'];

const faultsOf = (circuit) =>
  Array.from({ length: siteCount(circuit) }, (_, site) => KINDS.map((kind) => ({ site, kind }))).flat();

function graded(circuit, patterns, threads = 1) {
  const stumps = designStumps(circuit, { chains: 3, misrWidth: 32, seed: 1 });
  return { stumps, grader: new FaultGrader(circuit, stumps, threads).apply(testPatterns(stumps, patterns)) };
}

/** The responses to the first patterns of the test, one fault and one pattern at a time. */
function responder(circuit, stumps, patterns) {
  const model = new ShiftModel(circuit, stumps);
  const pairs = Array.from({ length: patterns }, () => (model.load(false), [model.launch, [...model.cells]]));
  return (faults) => pairs.map(([launch, sources]) => respondScalar(circuit, launch, sources, faults).join('')).join();
}

describe('fault grading', () => {
  it('finds the useful patterns of a test as grading them one by one does', () => {
    fc.assert(
      fc.property(seeds(), (seed) => {
        const circuit = randomCircuit(seed, 60);
        const { stumps, grader: single } = graded(circuit, 0);
        const patterns = testPatterns(stumps, 530);
        const faults = faultsOf(circuit);
        let open = faults;
        const useful = [...Array(patterns.count).keys()].filter((pattern) => {
          const before = open.length;
          single.apply(slicePatterns(patterns, pattern, pattern + 1));
          open = open.filter((fault) => !single.detects(fault));
          return open.length < before;
        });
        expect(graded(circuit, 0).grader.usefulAmong(patterns)).to.deep.equal(useful);
      }),
      { seed: 1, numRuns: 4 },
    );
  });

  it('detects exactly the faults that simulating each on its own detects', () => {
    fc.assert(
      fc.property(seeds(), (seed) => {
        const circuit = randomCircuit(seed, 30);
        const patterns = 1 + (seed % 12);
        const { stumps, grader } = graded(circuit, patterns);
        const respond = responder(circuit, stumps, patterns);
        const healthy = respond([]);
        const faults = faultsOf(circuit);
        expect(faults.map((fault) => grader.detects(fault))).to.deep.equal(
          faults.map((fault) => respond([fault]) !== healthy),
        );
      }),
      { seed: 1, numRuns: 20 },
    );
  });

  it('collapses only faults that give the same responses, and counts one for each class', () => {
    fc.assert(
      fc.property(seeds(), (seed) => {
        const circuit = randomCircuit(seed, 20);
        const { stumps, grader } = graded(circuit, 8);
        const respond = responder(circuit, stumps, 8);
        const classes = new Map();
        for (const fault of faultsOf(circuit)) {
          const leader = representative(circuit, fault);
          expect(respond([fault])).to.equal(respond([leader]));
          classes.set(`${leader.site} ${leader.kind}`, leader);
        }
        const tally = (prefix) => {
          const leaders = [...classes.values()].filter(({ kind }) => kind.startsWith(prefix));
          return { faults: leaders.length, detected: leaders.filter((fault) => grader.detects(fault)).length };
        };
        expect(grader.coverage().stuckAt.collapsed).to.deep.equal(tally('stuck'));
        expect(grader.coverage().transition.collapsed).to.deep.equal(tally('slow'));
      }),
      { seed: 2, numRuns: 10 },
    );
  });

  for (const [file, faults] of Object.entries({
    'iscas89/s38417.bench': 31180,
    'itc99/b17.bench': 76625,
    'itc99/b22.bench': 67536,
  })) {
    it(`collapses ${file} to the ${faults} faults that FSIM counts`, async function () {
      const { grader } = graded(await readNetlist(sharedCircuit(this, file)), 1);
      expect(grader.coverage().stuckAt.collapsed.faults).to.equal(faults);
    });
  }

  const LENGTH = 100_000;
  const series = (line) => Array.from({ length: LENGTH }, (_, index) => line(index)).join('\n');
  const EXTREMES = {
    'a chain of 100,000 gates': `INPUT(n0)\nOUTPUT(n${LENGTH})\n${series((at) => `n${at + 1} = NOT(n${at})`)}`,
    'a net with 100,000 readers': `INPUT(a)\n${series((at) => `n${at} = NOT(a)\nOUTPUT(n${at})`)}`,
    'a chain with an output at each of its 100,000 gates': `INPUT(n0)\n${series((at) => `n${at + 1} = NOT(n${at})\nOUTPUT(n${at + 1})`)}`,
  };
  for (const [name, text] of Object.entries(EXTREMES)) {
    it(`detects every fault of ${name}`, () => {
      const { stuckAt } = graded(parseBench('extreme', text, 'extreme'), 64).grader.coverage();
      expect(stuckAt.pins).to.deep.equal({ faults: 2 * LENGTH, detected: 2 * LENGTH });
    });
  }
});
