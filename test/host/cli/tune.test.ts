import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { writePlan } from '../../../host/files/plan-file.js';
import { useBrowser } from '../../support/browser.js';
import { BISD, bisd, bisdJson } from '../../support/cli.js';
import { EXAMPLE_CIRCUIT, scratchFolder } from '../../support/environment.js';
import { SMALL_PLAN } from '../../support/findings.js';
import { RESISTANT_BENCH } from '../../support/resistant-circuit.js';

const words = (text) => text.split(' ');
const NUMBERS = words('tune --patterns 10000 --chain-length 1122 --clock 20MHz --transient-rate 0.01/ms --attempts 2');

/** Gives a printed command to a shell, as a user who pastes it does. */
function paste(command, cwd) {
  const script = `bisd() { "$NODE" "$BISD" "$@"; }; ${command} --json`;
  return JSON.parse(
    execFileSync('sh', ['-c', script], { cwd, env: { NODE: process.execPath, BISD }, encoding: 'utf8' }),
  );
}

describe('bisd tune', () => {
  const open = useBrowser();
  const cwd = scratchFolder();
  const plan = "<i>it's.plan";
  const fromPlan = ['tune', '--plan', plan, '--transient-rate', '0.5/ms'];
  before(() => {
    const flags = words(
      '--patterns 500 --chains 20 --seed 7 --misr-width 24 --clock 12.5MHz --key-off-budget 50ms --max-seeds 4',
    );
    bisdJson(['plan', EXAMPLE_CIRCUIT, '-o', plan, ...flags], { cwd });
  });

  it('gives a row for each number of sessions, from bare numbers', () => {
    const { rows, recommendation } = bisdJson([...NUMBERS, '--sessions', '10,100']);
    expect(
      rows.map((row) => [row.sessions, row.passProbability.toFixed(4), row.expectedTimeMs.toFixed(1)]),
    ).to.deep.equal([
      [10, '0.1299', '378.5'],
      [100, '0.7419', '513.0'],
    ]);
    expect(recommendation).to.equal(null);
  });

  it('rounds a test up to whole sessions, and says so', () => {
    const { stdout } = bisd([...NUMBERS, ...words('--sessions 300 --reference full --max-false-reject 50%')]);
    expect(stdout).to.include('300 sessions of 34 patterns').and.include('rounded up to 10,200 patterns');
    expect(stdout).to.include(
      'bisd plan NETLIST -o PLAN --session-length 34 --attempts 2 --reference full --patterns 10200',
    );
  });

  it('prints a command that makes the promised plan and keeps the other settings', () => {
    const limits = words('--max-false-reject 1e-4 --max-memory 4700B --sessions 21,63,126 --defects 0');
    const { recommendation: promised } = bisdJson([...fromPlan, ...limits], { cwd });
    const made = paste(promised.command, cwd);
    const { sessionLength, attempts, reference } = promised;
    const before = bisdJson(['show', plan], { cwd });
    expect(made.settings).to.deep.equal({ ...before.settings, sessionLength, attempts, reference });
    expect(made).to.deep.include({ sessions: promised.sessions, coverage: before.coverage });
    expect(made.memory.totalBytes).to.equal(promised.totalBytes).and.be.at.most(4700);

    const again = words(`--transient-rate 0.5/ms --defects 0 --simulate --runs 200 --sessions ${made.sessions}`);
    const [row] = bisdJson(['tune', '--plan', "<i>it's.tuned.plan", ...again], { cwd }).rows;
    expect(row.falseRejectRate).to.equal(promised.falseRejectRate).and.be.at.most(1e-4);
    expect(row.simulated.agrees).to.equal(true);
  });

  it('revises a plan only in ways that keep its patterns', () => {
    const { status, stderr } = bisd(['plan', plan, '-o', 'other.plan', '--chains', 3], { cwd });
    expect(stderr).to.include('For --chains, start from the netlist');
    expect(status).to.equal(2);
  });

  it('promises from bare numbers the time that a circuit with such chains takes', () => {
    const numbers = words('tune --patterns 100 --chain-length 62 --transient-rate 0/ms --sessions 7 --max-time 1s');
    const { recommendation } = bisdJson(numbers);
    const made = paste(recommendation.command.replace('NETLIST', `'${EXAMPLE_CIRCUIT}'`), cwd);
    expect(made).to.include({ shiftsPerPattern: 62, sessions: 7 });
    expect(made.testTimeMs).to.be.closeTo(recommendation.expectedTimeMs, 1e-9);
  });

  it('measures that a one-bit reference on a single session loses defects', () => {
    writePlan(join(cwd, 'small.plan'), SMALL_PLAN);
    const sweep = words(
      'tune --plan small.plan --transient-rate 0/ms --sessions 1 --reference shadow:1,full --defects 20',
    );
    const [oneBit, full] = bisdJson(sweep, { cwd }).rows.map(({ resolution }) => resolution.located.value);
    expect(oneBit).to.be.below(0.8);
    expect(full).to.be.above(0.8);
  });

  it('takes a group of defect kinds by the name that its help gives the default', () => {
    const few = [...fromPlan, ...words('--sessions 16 --attempts 2 --reference full --defects 2')];
    expect(bisdJson([...few, '--defect-kinds', 'stuck-at'], { cwd })).to.deep.equal(bisdJson(few, { cwd }));
  });

  it('says which limit cannot be met', () => {
    const { status, stdout } = bisd([...NUMBERS, ...words('--max-time 500ms --max-memory 8KiB --window 0')]);
    expect(status).to.equal(0);
    expect(stdout).to.include('--max-time 500 ms cannot be met: the best is 1.157 s.').and.not.include('bisd plan');
  });

  it('writes the same rows as CSV, and as charts in a page that loads nothing', async function () {
    const flags = words('--sessions 25,125 --defects 2 --runs 20 --max-false-reject 1% --csv t.csv --html t.html');
    const { rows, recommendation } = bisdJson([...fromPlan, ...flags], { cwd });
    const [header, ...lines] = readFileSync(join(cwd, 't.csv'), 'utf8')
      .trim()
      .split('\r\n')
      .map((line) => line.split(','));
    const rates = lines.map((line) => Number(line[header.indexOf('falsePermanentRate.attempts')]));
    expect(rates).to.deep.equal(rows.map((row) => row.falsePermanentRate.attempts));

    const { page, complaints } = await open(this, readFileSync(join(cwd, 't.html'), 'utf8'));
    expect(await page.locator('pre').innerText()).to.equal(recommendation.command);
    expect(await page.locator('.pairs svg').count()).to.be.at.least(5);
    expect(await page.locator('tr:has(mark)').count()).to.equal(2);
    expect(await page.locator('i').count()).to.equal(0);
    expect(complaints).to.deep.equal([]);
  });

  it("honours a plan's slot budgets, and counts their flushes and reloading", () => {
    const rowWith = (flags) => bisdJson([...fromPlan, ...words(`--sessions 63 --defects 0 ${flags}`)], { cwd }).rows[0];
    const [whole, sliced] = [rowWith('--attempts 2'), rowWith('--key-on-budget 0.2ms --key-off-budget none')];
    expect([whole.keyCycles, sliced.keyCycles]).to.deep.equal([1, 9]);
    expect(whole.slotOverheadMs).to.equal(bisdJson(['show', plan], { cwd }).flush.timeMs);
    expect(sliced.expectedTimeMs - whole.expectedTimeMs).to.be.above(8 * whole.slotOverheadMs);
  });

  describe('with a netlist', () => {
    const designing = words(
      'tune core.bench -o core.plan --upset-rate 0.1/ms --key-on-budget 2ms --coverage 95% --defects 3',
    );
    before(() => writeFileSync(join(cwd, 'core.bench'), RESISTANT_BENCH));

    it('writes the recommended plan, and a page with the trade-offs', async function () {
      const { rows, recommendation } = bisdJson([...designing, ...words('--max-rom 200B --html d.html')], { cwd });
      const made = bisdJson(['show', 'core.plan'], { cwd });
      expect(made.testPoints.count).to.equal(recommendation.testPoints);
      expect(made.memory.totalBytes).to.equal(recommendation.totalBytes);
      const { page, complaints } = await open(this, readFileSync(join(cwd, 'd.html'), 'utf8'));
      expect(await page.locator('.pairs svg').count()).to.equal(2);
      expect(await page.locator('td:first-child').count()).to.equal(2 * rows.length);
      expect(complaints).to.deep.equal([]);
    });

    it('fails, and names the budget that binds, if no design reaches the target', () => {
      const { status, stdout } = bisd([...designing, ...words('--max-rom 4B --test-points 6')], { cwd });
      expect(stdout).to.include('No test fits into these budgets').and.include('ROM (--max-rom) binds');
      expect(status).to.equal(1);
    });
  });

  for (const [flags, cause] of [
    ['--chain-length 9 --transient-rate 1/ms --coverage 90%', /--coverage needs a netlist/],
    ['core.bench --transient-rate 1/ms --sessions 8', /--sessions does not go with a netlist/],
    ['--transient-rate 1/ms', /give --plan PLAN, or .* --chain-length/],
    ['--chain-length 9 --transient-rate 0.01', /rate with its unit/],
    ['--chain-length 9 --transient-rate 1/ms --sessions 5000', /5,000 sessions are more than the 4,096 patterns/],
    ['--chain-length 9 --transient-rate 1/ms --sessions 1,,2', /whole number from 1/],
    ['--chain-length 9 --transient-rate 1/ms --reference shadow:40', /from 1 to 32 bits/],
    ['--chain-length 9 --transient-rate 1/ms --clock 0Hz', /clock must be/],
    ['--chain-length 9 --transient-rate 1/ms --min-resolution 80%', /needs defects to diagnose/],
    ['--chain-length 9 --transient-rate 1e12/ms --simulate', /at most 1,000,000 upsets/],
    ['--plan a.plan --transient-rate 1/ms --chain-length 9', /cannot be used with/],
    ['--plan a.plan --transient-rate 1/ms --csv a.plan', /named twice/],
  ]) {
    it(`refuses ${flags}`, () => {
      const { status, stderr } = bisd(['tune', ...words(flags)]);
      expect(stderr).to.match(cause);
      expect(status).to.equal(2);
    });
  }
});
