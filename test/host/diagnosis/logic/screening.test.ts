import { expect } from 'chai';
import { readNetlist } from '../../../../bist/netlist/readers/read-netlist.js';
import { makePlan } from '../../../../bist/plan/plan.js';
import { Random } from '../../../../bist/random.js';
import { readEvidence } from '../../../../host/diagnosis/core/fail-memory.js';
import { LaneMap } from '../../../../host/diagnosis/core/lane-map.js';
import { Replay } from '../../../../host/diagnosis/core/replay.js';
import { SignatureMultiplet } from '../../../../host/diagnosis/logic/signatures/multiplet.js';
import { sessionSpansOf, solvingStems } from '../../../../host/diagnosis/logic/signatures/screening.js';
import { drawDefects } from '../../../../host/simulation/random-defects.js';
import { buildUnit, runKeyCycles } from '../../../../host/simulation/simulated-unit.js';
import { EXAMPLE_CIRCUIT } from '../../../support/environment.js';

const MIX = { kinds: ['stuck-at-0', 'slow-to-rise'], count: 2, placement: 'uniform', branches: true, activations: [1] };

describe('the fault-free simulation that units share', () => {
  for (const choices of [{}, { sessionLength: 11, misrWidth: 64 }, { sessionLength: 1, misrWidth: 16 }]) {
    it(`is not made for one unit, and later gives the stems that simulation gives: ${JSON.stringify(choices)}`, async () => {
      const plan = makePlan(await readNetlist(EXAMPLE_CIRCUIT), { patterns: 700, ...choices });
      const [replay, random] = [Replay.of(plan, 1), new Random(1)];
      const shared = Array.from({ length: 14 }, () => {
        const unit = runKeyCycles(buildUnit(plan, { defects: drawDefects(plan.circuit, MIX, random) }), 1);
        const records = readEvidence(plan, unit.memory()).observations.filter(({ kind }) => kind === 'record');
        const sample = new SignatureMultiplet(replay, LaneMap.of(plan, records.slice(-10)), []);
        const stems = sessionSpansOf(replay).solvingStems(sample);
        if (stems) expect(stems).to.deep.equal(solvingStems(replay, sample));
        return stems?.length > 0;
      });
      expect(shared.slice(0, 3)).not.to.include(true);
      expect(shared.filter(Boolean)).to.have.length.above(4);
    });
  }
});
