import { expect } from 'chai';
import fc from 'fast-check';
import { BitTable } from '../../../bist/casp/bit-table.js';
import {
  collapse,
  DELAY_MODELS,
  delayFault,
  faultsOf,
  fullDictionary,
  storeDictionary,
} from '../../../bist/casp/dictionary.js';
import { gatesOf, moduleNumbers, modulesOf, neighboursOf, PARTITIONS } from '../../../bist/casp/modules.js';
import { PairSimulator } from '../../../bist/casp/pair-simulator.js';
import { randomPairs } from '../../../bist/casp/pairs.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { netsByName, netsOf } from '../../../bist/netlist/circuit.js';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { Random } from '../../../bist/random.js';
import { diagnoseOnChip } from '../../../ecu/hardware/casp/diagnoser.js';
import { faultyResponse, pairsOf } from '../../support/delay-reference.js';
import { EXAMPLE_CIRCUIT, sharedCircuit } from '../../support/environment.js';
import { randomCircuit, seeds } from '../../support/random-circuit.js';

const check = (numRuns, claim) => fc.assert(fc.property(seeds(), claim), { seed: 8, numRuns });

const countsFor = (rows, kept, failed) =>
  diagnoseOnChip({ tests: rows.width, accumulatorBits: 7 }, storeDictionary(rows, kept), failed).counts;

describe('a dictionary of delay faults', () => {
  it('has the rows that a scalar simulation gives, in every model and across blocks of lanes', () =>
    check(12, (seed) => {
      const circuit = randomCircuit(seed, 30);
      const pairs = randomPairs(circuit, 530, new Random(seed));
      for (const model of DELAY_MODELS) {
        const rows = fullDictionary(circuit, pairs, model);
        for (const fault of faultsOf(netsOf(circuit))) {
          for (const pair of [0, 200, 511, 512, 529]) {
            const { detected } = faultyResponse(circuit, pairs, pair, fault >> 1, fault % 2 === 1, model);
            expect(rows.get(fault, pair), `${model}, fault ${fault}, pair ${pair}`).to.equal(Number(detected));
          }
        }
      }
    }));

  it('has every TF row inside the UTF row, and that inside the TRAX row', () =>
    check(20, (seed) => {
      const circuit = randomCircuit(seed, 120);
      const pairs = randomPairs(circuit, 100, new Random(seed));
      const [trax, utf, tf] = DELAY_MODELS.map((model) => fullDictionary(circuit, pairs, model).words);
      expect(tf.some((word, at) => word & ~utf[at]) || utf.some((word, at) => word & ~trax[at])).to.equal(false);
    }));

  it("gives the thesis's responses of c17", async function () {
    const circuit = await readNetlist(sharedCircuit(this, 'iscas85/c17.bench'), {});
    const pairs = pairsOf(['10100>11100', '11010>11110']);
    const net = (number) => [...netsByName(circuit)].find(([name]) => name.replace(/\D/g, '') === String(number))[1];
    const responses = (pair, site, rising) =>
      ['tf', 'trax'].map((model) => faultyResponse(circuit, pairs, pair, net(site), rising, model).response);
    expect(responses(0, 16, false)).to.deep.equal(['10', '1X']);
    expect(responses(1, 3, true)).to.deep.equal(['11', 'XX']);
    const detects = (model) =>
      [false, true].map((rising) => fullDictionary(circuit, pairs, model).get(delayFault(net(22), rising), 1));
    expect([detects('trax'), detects('utf')]).to.deep.equal([
      [1, 1],
      [0, 0],
    ]);
  });

  it('lets a glitch through a gate whose other input only falls later', () => {
    const circuit = parseBench('gap', 'INPUT(a)\nINPUT(b)\nINPUT(p)\nOUTPUT(y)\nx = AND(a, b)\ny = AND(p, x)', 'gap');
    const { hazards } = new PairSimulator(circuit, pairsOf(['011>100', '010>100'])).activity();
    expect(hazards.ones(netsByName(circuit).get('y'))).to.deep.equal([0]);
  });

  it("collapses and counts as in the thesis's table", () => {
    const rows = new BitTable(8, 5);
    const failing = (text) => [...text].flatMap((verdict, test) => (verdict === 'F' ? test : []));
    ['PFFPF', 'PFFPF', 'PFPPP', 'FFPPF', 'FFPPF', 'PPFFP'].forEach((text, fault) =>
      failing(text).forEach((test) => rows.set(fault, test)),
    );
    const modules = [{ gates: Uint32Array.of(0, 1) }, { gates: Uint32Array.of(2, 3) }];
    const kept = collapse(rows, modules, 'trax');
    expect(kept).to.deep.equal([
      [0, 3],
      [4, 5],
    ]);
    expect(collapse(rows, modules, 'tf')).to.deep.equal([
      [0, 2, 3],
      [4, 5],
    ]);
    const counts = ['PFPPF', 'FPPPF', 'PPFFP', 'FFFPP'].map((text) => countsFor(rows, kept, failing(text)).join());
    expect(counts).to.deep.equal(['2,1', '1,1', '0,1', '0,0']);
  });

  it('names the same modules collapsed as in full, and keeps no row that another contains', () =>
    check(15, (seed) => {
      const [circuit, random] = [randomCircuit(seed, 100), new Random(seed)];
      const rows = fullDictionary(circuit, randomPairs(circuit, 40, random), 'trax');
      const modules = modulesOf(circuit, 4, 'clusters');
      const [kept, all] = [collapse(rows, modules, 'trax'), modules.map(({ gates }) => faultsOf(gates))];
      for (let round = 0; round < 20; round++) {
        const failed = Array.from({ length: 1 + random.below(5) }, () => random.below(40));
        expect(countsFor(rows, kept, failed).map(Boolean)).to.deep.equal(countsFor(rows, all, failed).map(Boolean));
      }
      kept.forEach((faults, module) =>
        faults.forEach((fault) => expect(countsFor(rows, kept, rows.ones(fault))[module]).to.equal(1)),
      );
    }));
});

describe('modules', () => {
  it('hold every gate once, however many are asked for', () =>
    check(10, (seed) => {
      const circuit = randomCircuit(seed, 60);
      for (const partition of PARTITIONS) {
        for (const count of [1, 7, 256]) {
          const modules = modulesOf(circuit, count, partition);
          expect(modules).to.have.length(Math.min(count, gatesOf(circuit).length));
          expect(modules.flatMap(({ gates }) => [...gates])).to.have.members([...gatesOf(circuit)]);
        }
      }
    }));

  it("follow the design's hierarchy, and fold its smallest parts together", async () => {
    const circuit = await readNetlist(EXAMPLE_CIRCUIT, {});
    const names = (count) => modulesOf(circuit, count, 'hierarchy').map(({ name }) => name);
    expect(names(100)).to.include.members(['watchdog', 'injection', 'rear_anti_lock']);
    expect(names(4)).to.deep.equal(['(top level)', 'ignition', 'injection', 'throttle']);
  });

  it('are cut through fewer wires by clustering than by slicing, and stay about equal in size', async () => {
    const circuit = await readNetlist(EXAMPLE_CIRCUIT, {});
    const gates = [...gatesOf(circuit)];
    const cut = (partition) => {
      const moduleOf = moduleNumbers(circuit, modulesOf(circuit, 10, partition));
      return gates.flatMap((gate) => neighboursOf(circuit, gate).filter((to) => moduleOf[to] !== moduleOf[gate]))
        .length;
    };
    expect(cut('clusters')).to.be.below(cut('slices'));
    for (const module of modulesOf(circuit, 10, 'clusters'))
      expect(module.gates.length).to.be.closeTo(gates.length / 10, gates.length / 190);
  });
});
