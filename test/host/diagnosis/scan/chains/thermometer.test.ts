import { expect } from 'chai';
import { parseBench } from '../../../../../bist/netlist/bench.js';
import { makePlan } from '../../../../../bist/plan/plan.js';
import { Random } from '../../../../../bist/random.js';
import { unload } from '../../../../../bist/scan/shift.js';
import { withFlopChains } from '../../../../../host/campaign/trials/random-chain-faults.js';
import { retestUnit } from '../../../../../host/diagnosis/retest-unit.js';
import { fitUnload } from '../../../../../host/diagnosis/scan/chains/unload-fit.js';
import { pull } from '../../../../../host/link/pull.js';
import { talkInProcess } from '../../../../../host/simulation/in-process-link.js';
import { buildUnit, runKeyCycles } from '../../../../../host/simulation/simulated-unit.js';

const upTo = (length) => Array.from({ length }, (_, index) => index);

function somePositions(random, count, length) {
  const left = upTo(length);
  return upTo(count)
    .map(() => left.splice(random.below(left.length), 1)[0])
    .sort((a, b) => a - b);
}

const placements = (count, length) =>
  count === 0 ? [[]] : upTo(length).flatMap((last) => placements(count - 1, last).map((rest) => [...rest, last]));

describe("the fit of a faulty chain's unload", () => {
  const BITS = { one: 1, and: (a, b) => a & b, or: (a, b) => a | b, sometimes: (_, faulty) => faulty };
  const LENGTH = 8;

  it('keeps exactly the places at which shifting gives that unload', () => {
    for (let seed = 0; seed < 120; seed++) {
      const [random, isFast, count] = [new Random(seed), seed % 2 === 0, 1 + (seed % 3)];
      const [loaded, captured] = upTo(2).map(() => upTo(LENGTH).map(() => random.below(2)));
      const unloadWith = (positions) => {
        const faults = positions.map((position) => ({
          kind: isFast ? 'chain-fast' : 'chain-slow',
          position,
          activation: 1,
        }));
        return unload(BITS, faults, { cells: loaded, lagging: loaded }, captured);
      };
      const seen = unloadWith(somePositions(random, count, LENGTH));
      const fitting = placements(count, LENGTH).filter((positions) => unloadWith(positions).join() === seen.join());
      expect(
        fitUnload(
          { isFast, loaded, captured, seen },
          upTo(count).map(() => upTo(LENGTH)),
        ),
      ).to.deep.equal(
        upTo(count).map((fault) => upTo(LENGTH).filter((at) => fitting.some((positions) => positions[fault] === at))),
      );
    }
  });
});

describe('thermometer patterns', () => {
  const LENGTH = 16;
  const planOf = (gates) => {
    const lines = upTo(2 * LENGTH).flatMap((at) => [`INPUT(in${at})`, `q${at} = DFF(d${at})`, `d${at} = ${gates(at)}`]);
    const circuit = parseBench('t', [...lines, 'OUTPUT(in0)'].join('\n'), 't');
    return withFlopChains(makePlan(circuit, { patterns: 8 }), 2);
  };
  const defectsAt = (plan, kind, chain, positions) =>
    positions.map((position) => ({ kind, cell: plan.stumps.chains[chain][position], activation: 1 }));

  const diagnosisOf = (plan, defects, method = 'chain-thermometer') =>
    talkInProcess(runKeyCycles(buildUnit(plan, { defects }), 1), async (client) => {
      const { dump } = await pull(client);
      return (await retestUnit(plan, dump, client, { method })).diagnosis;
    });
  const placesInFirstChain = ({ defects }) =>
    defects
      .filter(({ scanPath }) => scanPath.chain === 0)
      .map(({ suspects }) => suspects[0].sites.map(({ position }) => position));

  it('let the planner and the method itself locate several fast cells in a counter, which mostly keeps its value', async () => {
    const lines = upTo(LENGTH).flatMap((at) => [
      `c${at} = ${at === 0 ? 'BUF(in0)' : `AND(q${at - 1}, c${at - 1})`}`,
      `d${at} = XOR(q${at}, c${at})`,
      `q${at} = DFF(d${at})`,
    ]);
    const circuit = parseBench('t', ['INPUT(in0)', 'OUTPUT(in0)', ...lines.reverse()].join('\n'), 't');
    const plan = withFlopChains(makePlan(circuit, { patterns: 8 }), 1);
    for (const method of ['likelihood', 'chain-thermometer']) {
      for (const positions of [
        [9, 13],
        [3, 8, 10, 14],
      ]) {
        const places = placesInFirstChain(await diagnosisOf(plan, defectsAt(plan, 'chain-fast', 0, positions), method));
        positions.forEach((position, fault) =>
          expect(places[fault], method).to.include(position).and.have.length.below(3),
        );
      }
    }
  });

  for (const kind of ['chain-fast', 'chain-slow']) {
    it(`narrow ${kind} cells that feed no sound chain to one or two places`, async () => {
      const plan = planOf((at) => `XOR(q${at}, in${at})`);
      for (const positions of [[7], [2, 3, 15], [4, 6, 7, 11, 13]]) {
        const diagnosis = await diagnosisOf(plan, defectsAt(plan, kind, 0, positions));
        positions.forEach((position, fault) => expect(placesInFirstChain(diagnosis)[fault]).to.include(position));
        const step = diagnosis.retest.steps.find(({ purpose }) => purpose === 'apply thermometer patterns');
        expect(step.suspects).to.be.at.most(2 * positions.length);
      }
    });

    it(`keep every ${kind} cell in its suspect, also beside a stuck chain that feeds it`, async () => {
      for (let seed = 0; seed < 8; seed++) {
        const random = new Random(seed, kind);
        const flop = () => `q${random.below(2 * LENGTH)}`;
        const plan = planOf(
          (at) => `${random.pick(['NAND', 'NOR', 'XOR'])}(${flop()}, ${at % 3 ? flop() : `in${at}`})`,
        );
        const positions = somePositions(random, 1 + (seed % 5), LENGTH);
        const stuck = defectsAt(plan, 'chain-stuck-at-1', 1, somePositions(random, seed % 2, LENGTH));
        const places = placesInFirstChain(await diagnosisOf(plan, [...defectsAt(plan, kind, 0, positions), ...stuck]));
        positions.forEach((position, fault) => expect(places[fault], `seed ${seed}`).to.include(position));
      }
    });
  }
});
