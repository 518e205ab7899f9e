import { crc32 } from 'node:zlib';
import { expect } from 'chai';
import fc from 'fast-check';
import { parseDefect } from '../../../bist/faults/injection.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { cellsOfUnload, makeStream, packBits } from '../../../bist/stumps/scan-streams.js';
import { dieWithLogic } from '../../../ecu/hardware/die.js';
import { DEFAULT_BUDGET } from '../../../host/diagnosis/core/bench.js';
import { ConnectedUnit } from '../../../host/diagnosis/core/connected-unit.js';
import { runsOf, signatureIn } from '../../../host/diagnosis/core/runs.js';
import { TesterSession } from '../../../host/diagnosis/core/tester-session.js';
import { Workshop } from '../../../host/link/workshop.js';
import { buildUnit } from '../../../host/simulation/simulated-unit.js';
import { decodeRetest, encodeExperiment, encodeRetest } from '../../../proto/experiment-codec.js';
import { Reason } from '../../../proto/messages.js';
import { MalformedError } from '../../../proto/wire-values.js';
import { mutationsOf } from '../../support/mutations.js';
import { randomBench, randomCircuit, randomDefects, seeds } from '../../support/random-circuit.js';
import { ShiftModel } from '../../support/reference-model.js';
import { withoutSteps } from '../../support/retests.js';
import { failureOf, noise, VirtualLink } from '../../support/virtual-link.js';

const KEY = Buffer.from('0123456789abcdef');
const plan = makePlan(randomCircuit(4, 200), { patterns: 6000, chains: 3 });
const range = (count) => [...Array(count).keys()];
const ofPlan = (patterns, readout = 'unload') => ({ kind: 'plan', patterns, captures: 1, readout });

function randomStreams({ stumps }, count, shifts, seed = 1) {
  const random = new Random(seed);
  return range(count).map(() => makeStream(stumps, shifts, () => random.below(2)));
}

const LOADS = { kind: 'streams', shifts: 20, streams: randomStreams(plan, 1500, 20), captures: 2, readout: 'unload' };

/** Asks for each experiment in turn over `link`. */
function observe(link, experiments, { design = plan, key = link.key, ...options } = {}) {
  const { identity } = link.unit;
  return link.talk(async (client) => {
    const source = new ConnectedUnit(design, await Workshop.open(client, identity, key), {
      budget: DEFAULT_BUDGET,
      ...options,
    });
    const observations = [];
    const recording = {
      get ending() {
        return source.ending;
      },
      answer: async (experiment) => observations[observations.push(await source.answer(experiment)) - 1],
    };
    const session = new TesterSession(design, recording);
    for (const experiment of experiments) await session.ask(experiment);
    return { source, session, observations };
  });
}

const observedSignatures = (observation) => runsOf(observation).map(signatureIn);
const observedCells = (stumps, { answers }) => answers.map((bits) => cellsOfUnload(stumps, bits));
const linkTo = (options = {}, chip = {}) => new VirtualLink({ unit: buildUnit(plan, chip), ...options });
const answersOf = async (link, experiment) => (await observe(link, [experiment])).observations[0].answers;

describe('workshop mode', () => {
  it("answers the test's patterns as shifting bit by bit does, with any mix of defects", () =>
    fc.assert(
      fc.asyncProperty(seeds(), async (seed) => {
        const choices = { patterns: 6, chains: 1 + (seed % 4), misrWidth: 8 + (seed % 57), seed };
        const design = makePlan(randomCircuit(seed), choices);
        const defects = randomDefects(design.circuit, seed, seed % 5);
        const link = new VirtualLink({ unit: buildUnit(design, { defects }) });
        const experiments = [ofPlan(range(6), 'signature'), ofPlan(range(6).reverse(), 'signature'), ofPlan(range(6))];
        const [rising, falling, unloads] = (await observe(link, experiments, { design })).observations;
        const signatures = new ShiftModel(design.circuit, design.stumps, defects).sessionSignatures(6, 1);
        expect(observedSignatures(rising)).to.deep.equal(signatures);
        expect(observedSignatures(falling)).to.deep.equal(signatures.toReversed());
        const model = new ShiftModel(design.circuit, design.stumps, defects);
        for (const cells of observedCells(design.stumps, unloads)) {
          model.load(false);
          model.capture();
          expect([...cells]).to.deep.equal(model.cells);
        }
      }),
      { seed: 1, numRuns: 25 },
    ));

  it('keeps the documented order of bits in flushes and sequences, on silicon that lists its inputs otherwise', async () => {
    const lines = ['INPUT(a)', 'INPUT(b)', 'OUTPUT(y)', 'p = DFF(a)', 'q = DFF(p)', 'y = AND(q, b)'];
    const design = makePlan(parseBench('x', lines.join('\n'), 'x'), { chains: 2, patterns: 8 });
    const die = dieWithLogic(design, parseBench('y', lines.toReversed().join('\n'), 'y'), 'y');
    // The chains are a, b and p, q, y.
    const flush = { kind: 'streams', shifts: 3, streams: [packBits([1, 1, 1, 0, 0, 1])], captures: 0 };
    const inputs = [0b01, 0b00, 0b10].map((bits) => Uint8Array.of(bits));
    const sequence = { kind: 'sequence', shifts: 0, stream: new Uint8Array(), inputs, stops: [1, 2, 3] };
    const experiments = [flush, sequence].map((stimulus) => ({ ...stimulus, readout: 'unload' }));
    const link = new VirtualLink({ unit: buildUnit(design, { die }) });
    const [flushed, stopped] = (await observe(link, experiments, { design })).observations;
    expect(flushed.answers).to.deep.equal([packBits([1, 1, 0, 0, 0, 1])]);
    const states = observedCells(design.stumps, stopped).map((cells) => cells.join(''));
    expect(states).to.deep.equal(['00100', '00010', '00001']);
  });

  it('draws an intermittent defect anew for each run and each experiment', async () => {
    const design = makePlan(parseBench('x', randomBench(1, 4) + '\nOUTPUT(z)\nz = NOT(i0)', 'x'), { patterns: 8 });
    const unit = buildUnit(design, { defects: [parseDefect(design.circuit, 'inverted:z@0.5')] });
    const again = ofPlan(new Array(200).fill(3), 'signature');
    const { observations } = await observe(new VirtualLink({ unit }), [again, again], { design });
    const [first, second] = observations.map(observedSignatures);
    expect(first.filter((signature) => signature === first[0]).length).to.be.within(70, 130);
    expect(first).to.not.deep.equal(second);
  });

  it('opens only to the key, and unlocks again as often as the unlock lapses', async () => {
    const link = linkTo({ key: KEY, baud: 9600 });
    expect((await failureOf(observe(link, [LOADS], { key: null }))).code).to.equal(Reason.LOCKED);
    expect(await answersOf(link, LOADS)).to.deep.equal(await answersOf(linkTo(), LOADS));
    expect(link.requests.filter(({ unlock }) => unlock).length).to.be.above(2);
  });

  it('gives the same answers over a noisy line and through resets', async () => {
    const link = linkTo({ key: KEY });
    [link.toUnit, link.toHost] = [noise(new Random(1), 0.002), noise(new Random(2), 0.002)];
    link.onRequest = () => [10, 90, 170].includes(link.requests.length) && link.reset();
    expect(await answersOf(link, LOADS)).to.deep.equal(await answersOf(linkTo(), LOADS));
  });

  it('models the time that the frames take on a line, and stays within each budget', async () => {
    const link = linkTo({ baud: 115_200 });
    const { session } = await observe(link, [LOADS, ofPlan(range(6000), 'signature')]);
    expect(1000 * session.summary.wireSeconds).to.be.closeTo(link.clock.now(), 0.01 * link.clock.now());
    const timed = await observe(linkTo(), [LOADS], { budget: { patterns: 1e6, wireSeconds: 1 } });
    expect(timed.session.summary.wireSeconds).to.be.within(0.9, 1);
    const counted = await observe(linkTo(), [LOADS, LOADS], { budget: { patterns: 700, wireSeconds: 99 } });
    expect(counted.observations.map(({ answers }) => answers.length)).to.deep.equal([700, 0]);
    expect([timed.source.ending, counted.source.ending]).to.deep.equal(['budget-spent', 'budget-spent']);
  });

  it('keeps what it saw before the line died or another unit took its place, and can repeat that offline', async () => {
    const swap = (link) => ((link.unit = buildUnit(plan, { name: 'other' })), link.reset());
    for (const [mishap, message] of [
      [(link) => link.unplug(), 'the line was lost'],
      [swap, 'this is unit other'],
    ]) {
      const link = linkTo();
      link.onRequest = () => link.requests.length === 200 && mishap(link);
      const { source, session } = await observe(link, [LOADS, LOADS, LOADS]);
      expect(source.failure.message).to.include(message);
      expect(session.summary.patterns).to.be.within(1500, 2999);
      const stored = encodeRetest({ method: '', observations: source.observations, ending: source.ending });
      const offline = new TesterSession(plan, decodeRetest(stored));
      const unloads = session.evidence.unloads.map((unload) => ({ ...unload, source: 'stored-retest' }));
      expect(offline.evidence).to.deep.equal({ ...session.evidence, unloads });
      expect(withoutSteps({ retest: offline.summary }).retest).to.deep.equal({
        ending: 'unit-lost',
        patterns: unloads.length,
        wireSeconds: session.summary.wireSeconds,
      });
    }
  });

  it('refuses what is beyond its limits, malformed or new to it, and then still works', async () => {
    const link = linkTo();
    const reasonFor = (data) =>
      link.talk(async (client) => {
        await client.ask({ write: { data } }, 'written');
        const perform = { size: data.length, checksum: crc32(data), unit: link.unit.identity.unit };
        return (await failureOf(client.ask({ perform }, 'snapshot'))).code;
      });
    const sequence = { kind: 'sequence', shifts: 0, stream: new Uint8Array(), inputs: [], readout: 'unload' };
    const invalid = [
      ofPlan([]),
      ofPlan([6000]),
      ofPlan(range(4097), 'signature'),
      { ...ofPlan([1]), captures: 17 },
      { ...LOADS, shifts: 2 ** 31, streams: LOADS.streams.slice(0, 1) },
      { ...sequence, stops: [1] },
    ];
    for (const data of [...invalid.map(encodeExperiment), Uint8Array.of(0xff)])
      expect(await reasonFor(data)).to.equal(Reason.INVALID);
    const newer = Buffer.concat([encodeExperiment(ofPlan([1])), Uint8Array.of(0xf8, 0x07, 1)]);
    expect(await reasonFor(newer)).to.equal(Reason.UNSUPPORTED);
    const beyond = link.talk((client) => client.ask({ write: { offset: 2 ** 18, data: newer } }, 'written'));
    expect((await failureOf(beyond)).code).to.equal(Reason.OUT_OF_RANGE);
    expect(await answersOf(link, ofPlan([1]))).to.have.length(1);
  });

  it('reads a damaged retest as a retest or as malformed, and as nothing else', async () => {
    const { source } = await observe(linkTo(), [ofPlan([1, 2, 9]), { ...LOADS, streams: LOADS.streams.slice(0, 2) }]);
    const stored = encodeRetest({ method: 'any', observations: source.observations, ending: 'complete' });
    const read = (bytes) => {
      try {
        decodeRetest(bytes);
      } catch (error) {
        expect(error).to.be.instanceOf(MalformedError);
      }
    };
    fc.assert(fc.property(mutationsOf(stored), read), { seed: 1, numRuns: 500 });
  });
});
