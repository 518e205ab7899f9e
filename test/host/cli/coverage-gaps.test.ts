import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { diagnose, readDump, readPlan } from '../../../host/index.js';
import { bisd, bisdJson } from '../../support/cli.js';
import { scratchFile } from '../../support/netlists.js';

const TOP = `module top (input clk, a, output y);
  ram memory (a, q); DFFR_X1 spare (.CK(clk), .RN(\`RESET), .D(q), .Q(p)); and (y, p, a); endmodule`;
const GAPS = [
  { kind: 'black-box', names: ['memory'] },
  { kind: 'dead-register', names: ['spare'] },
];

describe('logic that a coverage figure does not stand for', () => {
  let design, cwd;
  before(() => {
    const top = scratchFile('top.v', TOP);
    design = [top, scratchFile('ram.v', 'module ram (input a, output q); endmodule'), '--define', "RESET=1'b0"];
    cwd = dirname(top);
  });
  const expectWarnings = (text) => expect(text).to.match(/warning:? +black box memory: .*\s*.*dead register spare: /i);
  function expectBoth(args) {
    expectWarnings(bisd(args, { cwd }).stdout);
    expect(bisdJson(args, { cwd }).coverageGaps).to.deep.equal(GAPS);
  }

  it('is named by grade and dictionary', () => {
    expectBoth(['grade', ...design, '--patterns', '8']);
    expectBoth(['dictionary', ...design, '--modules', '1', '--pairs', '4']);
  });

  it('is named by plan and its page, and from the saved plan by show, diagnose and the library', async () => {
    expectWarnings(
      bisd(['plan', ...design, '--patterns', '8', '-o', 'p.plan', '--top-up', '--html', 'p.html'], { cwd }).stdout,
    );
    expectWarnings(readFileSync(join(cwd, 'p.html'), 'utf8'));
    expectBoth(['show', 'p.plan']);
    bisd(['selftest', '--plan', 'p.plan', '-o', 'p.dump', '--silicon', design[0], '--netlist', ...design.slice(1)], {
      cwd,
    });
    expectBoth(['diagnose', 'p.dump', '--plan', 'p.plan']);
    const { coverageGaps } = await diagnose(readPlan(join(cwd, 'p.plan')), readDump(join(cwd, 'p.dump')));
    expect(coverageGaps).to.deep.equal(GAPS);
  });

  it('is named by run and tune', () => {
    const scenario = { circuit: design[0], netlists: [design[1]], define: [design[3]], plan: { patterns: 8 } };
    expectBoth(['run', scratchFile('s.yaml', JSON.stringify(scenario))]);
    bisd(['plan', ...design, '--patterns', '64', '-o', 't.plan'], { cwd });
    expectBoth(['tune', '--plan', 't.plan', '--transient-rate', '0.1/ms', '--defects', '0']);
  });

  it('refuses a malformed macro as wrong usage, and names WGL patterns', () => {
    expect(bisd(['grade', design[0], '--patterns', '8', '-D', '1=2']).status).to.equal(2);
    expect(bisd(['grade', ...design, '--vectors', scratchFile('p.txt', 'waveform scan\n')]).stderr).to.include('WGL');
  });
});
