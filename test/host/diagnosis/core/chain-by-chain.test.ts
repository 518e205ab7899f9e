import { expect } from 'chai';
import fc from 'fast-check';
import { parseChipDefect } from '../../../../bist/chip/chip-defect.js';
import { parseBench } from '../../../../bist/netlist/bench.js';
import { makePlan } from '../../../../bist/plan/plan.js';
import { Random } from '../../../../bist/random.js';
import { compactorOf } from '../../../../bist/scan/compactor.js';
import { countBits } from '../../../../bist/sim/lanes.js';
import { bitAt, makeStream, packBits } from '../../../../bist/stumps/scan-streams.js';
import { shiftCount } from '../../../../bist/stumps/stumps.js';
import { CompactorPort } from '../../../../ecu/hardware/compactor-port.js';
import { ScanPort } from '../../../../ecu/hardware/scan-port.js';
import { Silicon } from '../../../../ecu/hardware/silicon.js';
import { runsOf, shapeOf } from '../../../../host/diagnosis/core/runs.js';
import { TesterSession } from '../../../../host/diagnosis/core/tester-session.js';
import { decodeExperiment, encodeExperiment } from '../../../../proto/experiment-codec.js';
import { flawOf } from '../../../../proto/experiment-limits.js';
import { withRuns } from '../../../../proto/experiment.js';
import { randomChainDefects, randomCircuit, randomDefects, seeds } from '../../../support/random-circuit.js';

/** One faulty chip, as it answers with its compactor and without. */
function chipOf(seed) {
  const [circuit, random] = [randomCircuit(seed), new Random(seed)];
  const plan = makePlan(circuit, { patterns: 8, chains: 1 + (seed % 7), sharedCompactor: 2 + (seed % 3) });
  const silicon = new Silicon(plan, 1);
  silicon.setDefects([...randomDefects(circuit, seed, seed % 2), ...randomChainDefects(circuit, seed, 2)]);
  const port = new ScanPort(silicon, 8);
  const through = (access) => (experiment) =>
    access.perform(decodeExperiment(encodeExperiment(experiment)), '').next().value;
  const shifts = shiftCount(plan.stumps);
  const streams = [0, 1, 2].map(() => makeStream(plan.stumps, shifts, () => random.below(2)));
  const experiment = { kind: 'streams', shifts, streams, captures: seed % 3, readout: 'unload' };
  return {
    plan,
    random,
    experiment,
    compacted: through(new CompactorPort(port, compactorOf(plan), silicon)),
    plain: through(port),
  };
}

const runsIn = ({ unloads, flushes }) => [...unloads, ...flushes].map(({ applied, bits }) => ({ applied, bits }));

/** The runs of an experiment on a unit without the compactor. */
const runsWithout = (plain, experiment) =>
  runsIn({ unloads: runsOf({ experiment, answers: plain(experiment) }), flushes: [] });

const sourceOf = (perform) => ({
  ending: 'complete',
  answer: async (experiment) => ({ experiment, answers: perform(experiment), wireMicroseconds: 0 }),
});

describe('a shared compactor', () => {
  it('puts out, in each shift, the parity of the chains that its mask lets through', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const { plan, random, experiment, compacted, plain } = chipOf(seed);
        const [{ length: chains }, width] = [plan.stumps.chains, plan.settings.sharedCompactor];
        const masks = experiment.streams.map(() => plan.stumps.chains.map(() => random.below(2)));
        const outputs = Math.ceil(chains / width);
        const expected = plain(experiment).map((unload, run) => {
          const bits = new Array(outputs * (experiment.shifts - 1)).fill(0);
          for (let at = 0; at < chains * (experiment.shifts - 1); at++)
            bits[Math.floor(at / chains) * outputs + Math.floor((at % chains) / width)] ^=
              bitAt(unload, at) & masks[run][at % chains];
          return packBits(bits);
        });
        expect(compacted({ ...experiment, masks: masks.map(packBits) })).to.deep.equal(expected);
      }),
      { seed: 1, numRuns: 25 },
    ));

  it('gives, one chain at a time, the unloads of a unit without it', () =>
    fc.assert(
      fc.asyncProperty(seeds(), async (seed) => {
        const { plan, experiment, compacted, plain } = chipOf(seed);
        const session = new TesterSession(plan, sourceOf(compacted));
        const asked = seed % 2 ? experiment : { kind: 'plan', patterns: [5, 6, 5], captures: 1, readout: 'unload' };
        expect(runsIn(await session.ask(asked))).to.deep.equal(runsWithout(plain, asked));
        expect(session.summary.patterns).to.equal(
          3 * (1 + Math.min(plan.settings.sharedCompactor, plan.settings.chains)),
        );
      }),
      { seed: 1, numRuns: 25 },
    ));

  it('joins the passes of an intermittent defect to a response that a run can give', async () => {
    const inputs = [0, 1, 2, 3].map((at) => `q${at} = DFF(n)`).join('\n');
    const circuit = parseBench('fan.bench', `INPUT(a)\nOUTPUT(q0)\nn = NOT(a)\n${inputs}`, 'fan');
    const plan = makePlan(circuit, { patterns: 8, chains: 6, sharedCompactor: 6 });
    const silicon = new Silicon(plan, 1);
    silicon.setDefects([parseChipDefect(circuit, 'stuck-at-0:n@0.5')]);
    const port = new CompactorPort(new ScanPort(silicon, 8), compactorOf(plan), silicon);
    let occasion = 0;
    const source = sourceOf((experiment) => port.perform(experiment, `${occasion++}`).next().value);
    const streams = Array.from({ length: 20 }, () => makeStream(plan.stumps, 2, () => 0));
    const onesWith = async (options) => {
      const asked = { kind: 'streams', shifts: 2, streams, captures: 1, readout: 'unload' };
      const { unloads } = await new TesterSession(plan, source).ask(asked, options);
      return new Set(unloads.map(({ bits }) => countBits(bits[0])));
    };
    expect(await onesWith({ takesChainsSingly: true })).to.include(2);
    expect(await onesWith()).to.have.keys(0, 4);
  });

  it('leaves out a run of which a stored retest lacks one pass', async () => {
    const { plan, experiment, compacted, plain } = chipOf(6);
    const [source, asked] = [sourceOf(compacted), []];
    const recording = { ...source, answer: (one) => (asked.push(one), source.answer(one)) };
    await new TesterSession(plan, recording).ask(experiment);
    const observations = [await source.answer(withRuns(asked[0], [0, 1, 3, 4, 5]))];
    const { evidence } = new TesterSession(plan, { method: 'likelihood', ending: 'complete', observations });
    expect(runsIn(evidence)).to.deep.equal(runsWithout(plain, withRuns(experiment, [0, 2])));
  });

  it('takes no unload without a whole mask for each run, and nothing else takes masks', () => {
    const { plan, experiment } = chipOf(6);
    const [shape, masks] = [shapeOf(plan), experiment.streams.map(() => Uint8Array.of(1))];
    expect(flawOf({ ...experiment, masks }, shape)).to.equal(undefined);
    expect(flawOf(experiment, shape)).to.include('needs a mask');
    expect(flawOf({ ...experiment, masks: masks.slice(1) }, shape)).to.include('needs a mask');
    expect(flawOf({ ...experiment, masks: masks.with(1, Uint8Array.of(1, 0)) }, shape)).to.include('one bit a chain');
    expect(flawOf({ ...experiment, masks, readout: 'signature' }, shape)).to.include('only unloads');
    expect(flawOf({ ...experiment, masks }, { ...shape, compactors: undefined })).to.include('only unloads');
  });
});
