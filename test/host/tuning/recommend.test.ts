import { expect } from 'chai';
import fc from 'fast-check';
import { parseReference } from '../../../bist/stumps/settings.js';
import { recommend } from '../../../host/tuning/recommend.js';
import { axesFor, subjectOfNumbers, subjectOfPlan } from '../../../host/tuning/subject.js';
import { sweep } from '../../../host/tuning/sweep.js';
import { SMALL_PLAN } from '../../support/findings.js';

const SUBJECT = subjectOfNumbers({ patterns: 10_000, windowPatterns: 0 }, { shifts: 1122, upsetRate: 0.01 });
const rowsFor = (axes = {}) => sweep(SUBJECT, axesFor(SUBJECT, axes, true));
const ROWS = rowsFor();

describe('the recommendation', () => {
  it('is the setting with the least memory that keeps every limit, whenever there is one', () => {
    const between = (min, max) => fc.integer({ min, max });
    const isCheapest = (exponent, maxTime, maxMemory) => {
      const maxFalseReject = 10 ** -exponent;
      const keeping = ROWS.filter(
        (row) => row.falseRejectRate <= maxFalseReject && row.worstCaseTimeMs <= maxTime && row.totalBytes <= maxMemory,
      );
      const { row, unmet } = recommend(ROWS, { maxFalseReject, maxTime, maxMemory }, 'signature');
      if (keeping.length === 0) return unmet.length > 0 && unmet.every(({ best, limit }) => best > limit);
      return keeping.includes(row) && keeping.every(({ totalBytes }) => totalBytes >= row.totalBytes);
    };
    fc.assert(fc.property(between(0, 6), between(500, 4000), between(1000, 20_000), isCheapest), { seed: 1 });
  });

  it('spends the time and memory that it is given on fewer false rejects, if those are not limited', () => {
    const { row } = recommend(ROWS, { maxMemory: 6300 }, 'signature');
    expect(row).to.include({ sessions: 2000, attempts: 3, reference: 'shadow:8' });
  });

  it('counts the signature window in the worst time and in the memory, unless a session is one pattern', () => {
    const subject = { ...SUBJECT, settings: { ...SUBJECT.settings, windowPatterns: 200 } };
    const axes = axesFor(SUBJECT, { sessions: [1000, 10_000] }, false);
    const [own, plain] = [subject, SUBJECT].map((tuned) => sweep(tuned, axes));
    // 20 loads of 1,122 cycles and 200 patterns of 1,123, at 20 MHz.
    expect(own[0].worstCaseTimeMs - plain[0].worstCaseTimeMs).to.be.closeTo(12.352, 1e-9);
    expect(own[0].totalBytes - plain[0].totalBytes).to.be.within(1000, 1200);
    expect(own[1]).to.deep.equal(plain[1]);
  });

  it('blames only the limit that no setting can keep', () => {
    const { unmet } = recommend(ROWS, { maxTime: 100, maxMemory: 5000, maxFalseReject: 0.01 }, 'signature');
    expect(unmet).to.have.length(1);
    expect(unmet[0]).to.deep.include({ name: 'maxTime', given: [] });
    expect(unmet[0].best).to.be.closeTo(561.556, 0.001);
  });

  it('names both of two limits that exclude each other, with values that would do', () => {
    const limits = { maxTime: 1e4, maxMemory: 3300, maxFalseReject: 1e-5 };
    const { unmet } = recommend(ROWS, limits, 'signature');
    expect(unmet.map(({ name }) => name)).to.deep.equal(['maxMemory', 'maxFalseReject']);
    for (const { name, best } of unmet)
      expect(recommend(ROWS, { ...limits, [name]: best }, 'signature')).to.have.key('row');
  });

  it('does not buy memory or fewer false rejects with a reference that overlooks errors', () => {
    const rows = rowsFor({ references: ['shadow:1', 'shadow:8'].map(parseReference) });
    expect(recommend(rows, { maxFalseReject: 0.01 }, 'signature').row.reference).to.equal('shadow:8');
  });

  it("never offers a session that is too long for the plan's time budget", () => {
    // 30 cycles hold a load of 5 shifts, and 4 patterns of 6 cycles.
    const settings = { ...SMALL_PLAN.settings, keyOnBudgetMs: 0.0015 };
    const subject = subjectOfPlan({ ...SMALL_PLAN, settings }, {}, 1);
    expect(sweep(subject, axesFor(subject, {}, false)).map((row) => row.sessionLength)).to.deep.equal([4, 2, 1]);
    expect(() => sweep(subject, axesFor(subject, { sessions: [12] }, false))).to.throw(RangeError, 'would never run');
  });

  it('passes over a cheaper setting only if it locates defects measurably worse', () => {
    const [cheap, dear] = rowsFor({ sessions: [10, 100], attempts: [2] });
    const alone = (row, value) => ({ ...row, resolution: { alone: { value, low: value - 0.1, high: value + 0.1 } } });
    const chosen = (value) =>
      recommend([alone(cheap, value), alone(dear, 0.8)], { maxFalseReject: 1 }, 'signature').row;
    expect([chosen(0.7).sessions, chosen(0.5).sessions]).to.deep.equal([10, 100]);
  });
});
