import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readText } from '../../../bist/input/read-file.js';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { planFromBytes, planToBytes } from '../../../host/files/plan-file.js';
import { lastResult } from '../../../host/report/dump-summary.js';
import { pullInProcess } from '../../../host/simulation/in-process-link.js';
import { buildUnit, runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { bisdJson } from '../../support/cli.js';
import { scratchFolder, sharedCircuit } from '../../support/environment.js';
import { scratchFile } from '../../support/netlists.js';

/** Plans a netlist, and returns a function that tests one chip and diagnoses it. */
function bench(netlist, ...planFlags) {
  const [plan, dump] = ['x.plan', 'x.dump'].map((name) => join(scratchFolder(), name));
  bisdJson(['plan', netlist, '-o', plan, '--patterns', 512, ...planFlags]);
  return (...chipFlags) => {
    bisdJson(['selftest', '--plan', plan, '-o', dump, ...chipFlags]);
    return bisdJson(['diagnose', dump, '--plan', plan]);
  };
}

const firstSites = ({ defects }) => defects[0].suspects[0].sites;

describe('a design of library cells, from netlist to diagnosis', () => {
  it('passes on a healthy chip, and shows a gate tied off in --silicon under its instance: ibex', function () {
    const netlist = sharedCircuit(this, 'verilog/ibex_sky130hd.v');
    const diagnose = bench(netlist);
    const tied = readText(netlist).replace(/(_20000_ \([^;]*\.[XY])\(([^)]+)\)(\s*\);)/, "$1()$3 assign $2 = 1'b1;");
    expect(diagnose().verdict).to.equal('pass');
    expect(firstSites(diagnose('--silicon', scratchFile('ibex.v', tied))).map(({ instance }) => instance)).to.include(
      '_20000_',
    );
  });

  it('shows an injected defect under its instance, pin, cell and module: ri5cy', function () {
    const diagnose = bench(sharedCircuit(this, 'verilog/ri5cy_nangate45_scan_hier.v.gz'));
    const site = firstSites(diagnose('--inject', 'stuck-at-1:load_store_unit_i/U100/ZN')).find(
      ({ pin, instance }) => instance === 'load_store_unit_i/U100' && pin === 'ZN',
    );
    expect(site).to.include({ module: 'load_store_unit_i' });
    expect(site.cell).to.match(/_X\d$/);
  });

  it('passes on a healthy chip, for every public Verilog and BLIF file', async function () {
    for (const folder of ['verilog', 'blif'].map((name) => sharedCircuit(this, name))) {
      for (const name of readdirSync(folder)) {
        const plan = makePlan(await readNetlist(join(folder, name)), { patterns: 64 });
        const { memory } = await pullInProcess(runKeyCycles(buildUnit(planFromBytes(name, planToBytes(plan))), 1));
        expect(lastResult(memory), name).to.equal('passed');
      }
    }
  });

  it('tells untestable faults from those that the vectors merely miss', () => {
    // y is a, whatever b is. So no test shows b or its pin at either value, nor n, its pin or the AND's other pin at 0.
    const netlist = scratchFile('x.v', 'module x (input a, b, output y); and (n, a, b); or (y, a, n); endmodule');
    const { missed } = bisdJson(['grade', netlist, '--vectors', scratchFile('v', '10\n01'), '--test-coverage']);
    expect(missed).to.deep.equal({ untestable: 7, testable: 0, aborted: 0 });
    expect(bisdJson(['grade', netlist, '--vectors', scratchFile('v', '01'), '--test-coverage']).missed).to.include({
      untestable: 7,
      testable: 3,
    });
  });

  it("reads --silicon with the plan's top module", () => {
    const netlist = scratchFile(
      'x.v',
      `module small (input a, output y); not (y, a); endmodule
       module large (input a, b, output z); small u (a, n); and (z, n, b); endmodule`,
    );
    expect(bench(netlist, '--top', 'small')('--silicon', netlist).verdict).to.equal('pass');
  });
});
