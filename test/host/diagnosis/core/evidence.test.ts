import { expect } from 'chai';
import { parseChipDefect } from '../../../../bist/chip/chip-defect.js';
import { formatSite } from '../../../../bist/faults/site.js';
import { misrOf } from '../../../../bist/stumps/misr.js';
import { Silicon } from '../../../../ecu/hardware/silicon.js';
import { passOf } from '../../../../host/diagnosis/core/evidence.js';
import { TimeLimit } from '../../../../host/diagnosis/core/time-limit.js';
import { locateBySignatures } from '../../../../host/diagnosis/logic/signatures/locate.js';
import { flushCandidates, positionsOf } from '../../../../host/diagnosis/scan/chains/candidate.js';
import { narrowBySignatures } from '../../../../host/diagnosis/scan/chains/signatures.js';
import { readPlan } from '../../../../host/files/plan-file.js';
import { releasedFile } from '../../../support/released-results.js';

describe('signatures over ranges of patterns that are no sessions', () => {
  const plan = readPlan(releasedFile('sessions.plan'));
  // Sessions have 8 patterns. Some of these ranges are longer than a word of lanes, and one crosses from block to block.
  const RANGES = [
    ...Array.from({ length: 30 }, (_, index) => ({ first: 3 + 13 * index, count: 13 })),
    { first: 400, count: 5 },
    { first: 411, count: 45 },
    { first: 501, count: 22 },
  ];

  /** What a tester would read from the simulated silicon, if it could start and stop at any pattern. */
  function dutWith(defects, ranges = RANGES) {
    const [golden, faulty] = [[], defects].map((own) => {
      const silicon = new Silicon(plan, 1);
      silicon.setDefects(own);
      const signatures = silicon.respond(0, plan.settings.patterns, '');
      return ({ first, count }) => misrOf(plan.stumps).fold(0n, signatures.slice(first, first + count));
    });
    const observations = ranges.map((range) => {
      const pass = passOf('connected-unit', { ...range, factor: 1n }, plan.settings.misrWidth);
      const syndrome = golden(range) ^ faulty(range);
      return syndrome === 0n ? pass : { ...pass, kind: 'record', syndrome, repeated: true };
    });
    return {
      plan,
      threads: 1,
      timeLimit: new TimeLimit(),
      memory: { records: [], sessions: [], history: [] },
      evidence: { observations, carried: [], superseded: [], window: [] },
    };
  }

  /** The same signatures, said to be those of ranges one pattern later. */
  const displaced = (dut) => {
    const moved = (one) => ({ ...one, ranges: one.ranges.map((range) => ({ ...range, first: range.first + 1 })) });
    return { ...dut, evidence: { ...dut.evidence, observations: dut.evidence.observations.map(moved) } };
  };

  for (const [model, site] of [
    ['stuck-at-1', 'left_speed/n276'],
    ['slow-to-rise', 'right_speed/n63'],
  ]) {
    it(`locate ${model}:${site}`, () => {
      const dut = dutWith([parseChipDefect(plan.circuit, `${model}:${site}`)]);
      const { defects } = locateBySignatures(dut);
      expect(defects).to.have.length(1);
      const [first] = defects[0].suspects;
      expect(first.sites.map((one) => `${one.model ?? first.model}:${formatSite(one)}`))
        .to.include(`${model}:${site}`)
        .and.have.length.below(6);
      expect(first).not.to.have.property('activation');
      // Only a defect that may be active in any patterns can fit the displaced signatures.
      const others = locateBySignatures(displaced(dut)).defects;
      expect(others.filter(({ suspects }) => suspects[0].activation === undefined)).to.be.empty;
    });
  }

  it('locate a slow cell of a chain', () => {
    const dut = dutWith([{ kind: 'chain-slow', cell: plan.stumps.chains[2][17], activation: 1 }], RANGES.slice(-4));
    const [anywhere] = flushCandidates(plan, 2, { kind: 'chain-slow', count: 1, activation: 1 });
    expect(positionsOf(narrowBySignatures(dut, anywhere))).to.deep.equal([17]);
    expect(narrowBySignatures(displaced(dut), anywhere)).to.equal(undefined);
  });
});
