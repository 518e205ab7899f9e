import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Chronicler } from '../../../host/simulation/scenario/chronicle.js';
import { readScenario } from '../../../host/simulation/scenario/read-scenario.js';
import { runScenario } from '../../../host/simulation/scenario/run-scenario.js';
import { useBrowser } from '../../support/browser.js';
import { bisd } from '../../support/cli.js';
import { scratchFolder } from '../../support/environment.js';

const NETLIST = 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\nq = DFF(y)\n<i>/n = NAND(a, q)\ny = XOR(<i>/n, b)\n';
const SCENARIO = `
title: <i>Short</i> life
circuit: core.bench
plan: { patterns: 64, session-length: 16, key-on-budget: 0.012ms }
drive: [{ key-cycles: 6 }]
defects: [{ inject: 'stuck-at-0:<i>/n', onset: 4 }]
expect: { verdict: pass }
`;

/** Makes any import of the chart and layout libraries fail. */
const WITHOUT_CHARTS = {
  'ban.mjs': `import { register } from 'node:module'; register('./hook.mjs', import.meta.url);`,
  'hook.mjs': `export const resolve = (name, context, next) => next(/vega|dagre/.test(name) ? 'banned' : name, context);`,
};

describe('--html', () => {
  const open = useBrowser();
  const cwd = scratchFolder();
  const diagnose = ['diagnose', 'life.dump', '--plan', 'life.plan'];
  let run;
  before(() => {
    writeFileSync(join(cwd, 'core.bench'), NETLIST);
    writeFileSync(join(cwd, 'life.yaml'), SCENARIO);
    run = bisd(['run', 'life.yaml', '--out', '.', '--html', 'run.html', '--json'], { cwd });
  });

  it('writes the page of a scenario, and leads with its failure', async function () {
    expect(run.status).to.equal(1);
    expect(JSON.parse(run.stdout).passed).to.equal(false);
    const { page, complaints } = await open(this, readFileSync(join(cwd, 'run.html'), 'utf8'));
    expect(await page.locator('h1').allInnerTexts()).to.deep.equal(['SCENARIO FAILED', 'PERMANENT DEFECT']);
    expect(await page.locator('main').innerText())
      .to.include('stuck-at-0:<i>/n appears')
      .and.include('<i>Short</i>');
    expect(await page.locator('i').count()).to.equal(0);
    expect(complaints).to.deep.equal([]);
  });

  it('maps each session of a scenario to the key cycle in which it ran', async () => {
    const chronicler = new Chronicler(4, 6);
    await runScenario(await readScenario(join(cwd, 'life.yaml'), {}), { chronicler });
    expect(
      chronicler.columns.map((column) => [0, 1, 2, 3].map((session) => column.markOf(session)).join(' ')),
    ).to.deep.equal([
      'passed passed not-recorded not-recorded',
      'not-recorded not-recorded passed passed',
      'passed passed not-recorded not-recorded',
      'not-recorded not-recorded mismatched not-recorded',
      'not-recorded not-recorded mismatched not-recorded',
      'not-recorded not-recorded failed not-recorded',
    ]);
    expect(chronicler.tests).to.deep.equal({ failed: [6], incomplete: [1, 3, 4, 5], passed: [2] });
  });

  it('does not pass a unit whose failing session waits for its next slot', () => {
    writeFileSync(join(cwd, 'early.yaml'), SCENARIO.replace('key-cycles: 6', 'key-cycles: 4'));
    expect(bisd(['run', 'early.yaml'], { cwd }).stdout).to.include('TEST INCOMPLETE');
  });

  it('loads the chart and layout libraries only for a page', () => {
    const options = { cwd, env: { NODE_OPTIONS: '--import ./ban.mjs' } };
    for (const [file, text] of Object.entries(WITHOUT_CHARTS)) writeFileSync(join(cwd, file), text);
    expect(bisd(diagnose, options).stdout).to.match(/^PERMANENT DEFECT/);
    expect(bisd(['tune', '--chain-length', 9, '--transient-rate', '1/ms'], options).status).to.equal(0);
    expect(bisd([...diagnose, '--html', 'unit.html'], options).stderr).to.include('banned');
  });

  it('refuses to write the page over an input', () => {
    expect(bisd(['run', 'life.yaml', '--html', 'core.bench'], { cwd }).status).to.equal(2);
    expect(readFileSync(join(cwd, 'core.bench'), 'utf8')).to.equal(NETLIST);
  });
});
