import { expect } from 'chai';
import { describeDiagnosis } from '../../../host/report/diagnosis-text.js';
import { SAMPLE_DUMP } from '../../support/fake-unit.js';
import { diagnosisOf, SMALL_PLAN, suspect, USUAL_DIAGNOSIS } from '../../support/findings.js';

const report = (diagnosis) => describeDiagnosis(diagnosis, SMALL_PLAN, SAMPLE_DUMP);

describe('the terminal report', () => {
  it('leads with the verdict and the action, then suspects by module and net, then history', () => {
    const lines = report(USUAL_DIAGNOSIS);
    expect(lines.slice(0, 9)).to.deep.equal([
      'PERMANENT DEFECT: replace the unit',
      '',
      'Defect in pwm/duty, first seen in key cycle 812',
      '  1. pwm/duty/n41  stuck-at-0  97%  explains 1 of 2 signatures',
      '     or pwm/n7>pwm/duty/n41 stuck-at-1',
      '  2. y             dominant     3%  explains 1 of 2 signatures',
      '     at U81/Z (XOR2_X1)',
      '     acts in an estimated 30% of the patterns that would detect it',
      '     the other net is one of: b',
    ]);
    expect(lines.at(-1)).to.match(/key cycle 813 +key-off +incomplete/);
  });

  it('never presents an incomplete test, or a session without a result, as a pass', () => {
    const lines = report(diagnosisOf([], { verdict: 'incomplete' }));
    expect(lines[0]).to.equal('TEST INCOMPLETE: run the whole test, then pull the memory again');
    expect(lines).to.include('No result is recorded for 1 of 7 sessions; that is not a pass.');
  });

  it('stays on one screen for hundreds of suspects with hundreds of sites', () => {
    const sites = Array.from({ length: 400 }, (_, index) => ({ net: `module${index}/n` }));
    const lines = report(diagnosisOf(Array(300).fill(suspect(sites))));
    expect(lines).to.have.length.below(45);
    expect(lines.join('\n')).to.include('or 398 other modules').and.include('396 more').and.include('295 less likely');
  });

  it('keeps a name with a line end on its own line', () => {
    const lines = report(diagnosisOf([suspect([{ net: 'n1\nPASS: keep the unit' }])]));
    expect(lines.join('\n')).not.to.match(/^PASS/m);
  });
});
