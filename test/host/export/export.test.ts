import { expect } from 'chai';
import { parseBench } from '../../../bist/netlist/bench.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { CELL_TESTS } from '../../../bist/stumps/scan-hardware.js';
import { checkExportable, exportedFiles } from '../../../host/export/export.js';
import { readFunctionalView } from '../../../host/export/functional-view.js';
import { readWritten, refusalOf, scratchFile } from '../../support/netlists.js';

const BENCH = `INPUT(a"b)
INPUT(a_b)
INPUT(lbist_clock)
INPUT(lbist_clock_)
OUTPUT(n)
q = DFF(n)
n = AND(a"b, a_b, lbist_clock, lbist_clock_, q)`;

const circuit = parseBench('x.bench', BENCH, 'x');
const planOf = (choices) => makePlan(circuit, { patterns: 8, chains: 4, ...choices });

describe('an export', () => {
  it('gives no net or pin the name of another, when it has to change a name', async () => {
    const files = exportedFiles(planOf(), await readFunctionalView(scratchFile('x.bench', BENCH), {}, circuit));
    expect(files.get('lbist_core.v')).to.include('and (n, a_b_, a_b, lbist_clock__, lbist_clock_, q);');
    expect(files.get('testbench.v')).to.include(".a_b_(1'd0), .a_b(1'd0), .lbist_clock__(1'd0), .lbist_clock_(1'd0)");
  });

  it('is refused, by name, for each option that has no RTL', () => {
    expect(() => checkExportable(planOf({ sharedCompactor: 2 }))).to.throw('no RTL yet for --shared-compactor.');
    expect(() => checkExportable(planOf({ cellTests: CELL_TESTS[0] }))).to.throw('no RTL yet for --cell-tests.');
  });

  it('is refused for more golden signatures than a ROM should hold', () => {
    const plan = planOf({ sessionLength: 1 });
    const withSessions = (patterns) => ({ ...plan, settings: { ...plan.settings, patterns } });
    expect(() => checkExportable(withSessions(65_536))).not.to.throw();
    expect(() => checkExportable(withSessions(65_537))).to.throw('limit of 65,536 for a ROM');
  });

  it('is refused for a tri-state or bidirectional port', async () => {
    for (const direction of ['output', 'inout']) {
      const text = `module x (input a, en, ${direction} pad, output y); bufif1 (pad, a, en); not (y, pad); endmodule`;
      const planned = await readWritten('x.v', text);
      expect(await refusalOf(() => readFunctionalView(scratchFile('x.v', text), {}, planned))).to.include(
        'x.v: has the tri-state or bidirectional port "pad"',
      );
    }
  });
});
