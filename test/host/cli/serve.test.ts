import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect } from 'chai';
import { readDump } from '../../../host/files/dump-file.js';
import { writePlan } from '../../../host/files/plan-file.js';
import { isClear } from '../../../host/link/clear.js';
import { encodeDump } from '../../../proto/dump-file.js';
import { DEFECT, KEY, workbench } from '../../support/bench-units.js';
import { useChromium } from '../../support/browser.js';
import { serialCable, stopAll, until } from '../../support/processes.js';
import { startWorkshop } from '../../support/workshop-page.js';

const TABLET = { viewport: { width: 768, height: 1024 }, hasTouch: true };

describe("the workshop's page", () => {
  const launch = useChromium();
  let bench, workshop, page, strays;

  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const follow = (name) => page.getByRole('link', { name, exact: true }).click();
  const says = (text) => page.getByText(text).first().waitFor();

  /** Waits for a screen, which must fit a tablet and its fingers. */
  async function shows(name) {
    await page.getByRole('heading', { name, exact: true, level: 1 }).waitFor();
    const misfits = await page.evaluate(() => {
      const targets = [...document.querySelectorAll('button, .button, input')].filter((one) => one.offsetHeight > 0);
      const small = targets.filter((one) => one.offsetHeight < 44).map((one) => one.outerHTML);
      return document.documentElement.scrollWidth > innerWidth ? ['too wide'] : small;
    });
    expect(misfits, name).to.deep.equal([]);
  }

  async function read(port) {
    await page.goto(workshop.url);
    await page.locator('#port:focus').waitFor();
    await page.keyboard.insertText(port);
    await press('Read the unit');
  }

  async function giveKey(key) {
    await page.getByLabel('Key', { exact: true }).fill(key);
    await press('Try again');
  }

  before(async () => {
    bench = await workbench();
    workshop = await startWorkshop(bench.folder, '--plan', 'plans', '--out', 'out');
  });

  after(() => (bench.close(), stopAll()));

  describe('in Chromium', () => {
    beforeEach(async function () {
      [page, strays] = [await (await launch(this)).newPage(TABLET), []];
      page.setDefaultTimeout(60_000);
      page.on('request', (request) => request.url().startsWith(workshop.url) || strays.push(request.url()));
      page.on('pageerror', (error) => strays.push(error.message));
      page.on('console', (message) => /Content Security/.test(message.text()) && strays.push(message.text()));
    });

    afterEach(async () => {
      await page?.close();
      expect(strays ?? []).to.deep.equal([]);
    });

    it('leads from the port to the action by keyboard, and on through key, retest, print and clear', async () => {
      const { unit, port } = await bench.start('ECU-1', { defect: DEFECT, port: 'doip://127.0.0.1:0' });
      await page.goto(workshop.url);
      await page.locator('#port:focus').waitFor();
      await page.keyboard.type(`${port}\n`);
      await shows('Replace the unit');
      await page.reload();
      await says('Defect in injection/timer3');

      while (!(await page.evaluate(() => document.activeElement.textContent === 'Retest')))
        await page.keyboard.press('Tab');
      await page.keyboard.press('Enter');
      await shows('This unit needs its key');
      await giveKey('another key');
      await shows('Wrong key');
      await page.reload();
      await press('Try again');
      await shows('This unit needs its key');
      await page.getByLabel('Or its file').setInputFiles(bench.at('key'));
      await press('Try again');
      await says('of wire time, run to its end');
      expect(readDump(bench.at('out/ECU-1.2.dump')).retests).to.have.length(1);

      await page.evaluate(() => addEventListener('beforeprint', () => (document.title = 'printed')));
      await press('Print');
      await page.waitForFunction(() => document.title === 'printed');
      expect(await page.locator('details').evaluateAll((parts) => parts.map(({ open }) => open)))
        .to.include(true)
        .and.not.include(false);
      await page.emulateMedia({ media: 'print' });
      expect(await page.getByRole('button').count()).to.equal(0);
      await page.emulateMedia({ media: 'screen' });

      unit.runKeyCycle();
      await follow('Clear…');
      await shows('Clear unit ECU-1?');
      await press('Clear the fail memory');
      await shows('The unit holds something that is not saved');
      expect(isClear(unit.memory())).to.be.false;
      await press('Read the unit');
      await says('1 more key cycle');
      await follow('Clear…');
      await press('Clear the fail memory');
      await says('The fail memory was cleared');
      expect(isClear(unit.memory())).to.be.true;
      await press('Read again');
      await shows('Test again');
    });

    it("shows a test's progress, through a reload and beside other pages, and can be stopped", async () => {
      // At this clock the test would take minutes.
      const flashed = bench.planWith({ clockHz: 100 });
      writePlan(bench.at('plans/slow.plan'), flashed);
      const { unit, port } = await bench.start('ECU-2', { keyCycles: 0, flashed });
      const runTest = unit.runTest.bind(unit);
      let release;
      const released = new Promise((resolve) => (release = resolve));
      unit.runTest = () => released.then(runTest);
      await read(port);
      await shows('Test again');
      await press('Run a test');
      await giveKey(KEY);
      await says('By its plan, the test takes about');
      const share = await page.getByRole('progressbar').evaluate((bar) => bar.value);
      await page.waitForFunction((before) => document.querySelector('progress').value > before, share);
      await page.reload();
      await shows('Testing the unit');

      await follow('Read a unit');
      await press('Read the unit');
      await shows('Other work is still going on');
      await follow('Show its progress');
      await press('Stop');
      await shows('Stopped');
      await press('Try again');
      await says('By its plan');
      release();
      await shows('Keep the unit');
      await says('PASSED: 128 sessions ran');
    });

    it('has a way on from an unplugged cable and from a missing plan', async function () {
      const cable = await serialCable(this);
      await cable.unplug();
      await read(`slcan:${cable.hostEnd}`);
      await shows('The unit cannot be reached');
      await serialCable(this, cable.folder);
      await bench.start('ECU-3', { flashed: bench.otherPlan, port: `slcan:${cable.unitEnd}` });
      await press('Try again');
      await shows('No plan for this unit');
      writePlan(bench.at('plans/other.plan'), bench.otherPlan);
      await press('Look for the plan again');
      await shows('Keep the unit');
    });

    it('has a way on from a busy unit, and leaves alone a unit that has taken its place', async () => {
      const first = await bench.start('ECU-4');
      await read(first.port);
      // This is how the link server knows that another host's experiment is running.
      first.server.experiment = new Promise(() => undefined);
      await press('Run a test');
      await giveKey(KEY);
      await shows('The unit is busy');
      first.unplug();
      const { unit } = await bench.start('ECU-5', { port: first.port });
      const before = unit.revision();
      await press('Try again');
      await shows('Another unit is connected');
      expect(unit.revision()).to.equal(before);
      await press('Read the unit');
      await says('Unit ECU-5');
    });

    it("gives an inconsistent dump's own advice, and says when a visit's notes cannot be read", async () => {
      const { unit } = await bench.start('ECU-6');
      const history = unit.memory().history.map((slice) => ({ ...slice, failed: 1, result: 'failed' }));
      const dump = { identity: unit.identity, memory: { ...unit.memory(), history } };
      writeFileSync(bench.at('out/ECU-6.dump'), encodeDump(dump));
      writeFileSync(bench.at('out/ECU-6.json'), '{');
      await page.goto(`${workshop.url}visits/ECU-6`);
      await says('ECU-6.json:1: is not valid JSON');
      await press('Diagnose');
      await says('INCONSISTENT DUMP. Do not release the unit');
    });

    it('opens a saved dump once, finds it by serial number, and keeps its text as text', async () => {
      const name = '</header><img src=x>"\'';
      const { unit } = await bench.start(name, { defect: DEFECT });
      async function open(buffer) {
        await page.goto(workshop.url);
        await page.getByLabel('Saved dump').setInputFiles({ name: '<img src=y>.dump', mimeType: 'text/html', buffer });
        await press('Open the dump');
      }
      await open(Buffer.from('no dump'));
      await says('<img src=y>.dump: is not a bisd dump');
      for (let times = 0; times < 2; times++) {
        await open(encodeDump({ identity: unit.identity, memory: unit.memory() }));
        await shows('Replace the unit');
        expect(await page.getByText(name).count()).to.equal(2);
      }
      await page.getByLabel('Serial number').fill('><IMG');
      await press('Find');
      await shows('Visits of “><IMG”');
      expect(await page.getByRole('cell').getByRole('link').allTextContents()).to.deep.equal([name]);
    });
  });

  describe('to any other client', () => {
    let port;
    const filed = () => readdirSync(bench.at('out')).filter((name) => name.startsWith('ECU-9'));

    before(async () => ({ port } = await bench.start('ECU-9')));

    it('refuses a foreign Host or Origin, and any change without its token', async () => {
      const { host, hostname } = new URL(workshop.url);
      expect(hostname).to.equal('127.0.0.1');
      const refusals = [
        await workshop.ask('/', { headers: { host: host.replace('127.0.0.1', 'rebound.example') } }),
        await workshop.ask('/', { headers: { origin: 'http://other.example' } }),
        await workshop.post('/read', { port }, { origin: 'null' }),
        await workshop.post('/read', { port }, { origin: 'http://127.0.0.1:1' }),
        await workshop.post('/read', { port }, { 'sec-fetch-site': 'same-site' }),
        await workshop.post('/read', { port, token: '0'.repeat(32) }),
        await workshop.post('/read', { port }, { 'content-type': 'multipart/form-data' }),
      ];
      expect(refusals.map(({ status }) => status)).to.deep.equal(Array(7).fill(403));
      expect((await workshop.ask(`/read?port=${port}`)).status).to.equal(404);
      expect(filed()).to.be.empty;
      const { headers } = await workshop.post('/read', { port }, { origin: `http://${host}` });
      expect(headers['content-security-policy']).to.include("frame-ancestors 'none'");
      await until(() => filed().includes('ECU-9.html'));
    });

    it('limits what it takes in, whether or not the length is announced', async () => {
      const body = Buffer.alloc(2 ** 24 + 2 ** 15);
      const lengths = [{}, { 'transfer-encoding': 'chunked' }].map((more) => ({ connection: 'keep-alive', ...more }));
      for (const headers of lengths) expect((await workshop.ask('/open', { body, headers })).status).to.equal(413);
      expect((await workshop.post('/read', { port: 'x'.repeat(2 ** 17) }, lengths[0])).status).to.equal(413);
    });

    it('serves the files of its visits, and no other', async () => {
      const { unit } = await bench.start('ECU-8');
      const dump = encodeDump({ identity: unit.identity, memory: unit.memory() });
      for (const name of ['outside.dump', 'out/ECU-8.dump']) writeFileSync(bench.at(name), dump);
      symlinkSync(bench.at('outside.dump'), bench.at('out/link.dump'));
      symlinkSync(bench.at('key'), bench.at('out/ECU-8.html'));
      expect((await workshop.ask('/files/ECU-8.dump')).bytes).to.deep.equal(readFileSync(bench.at('outside.dump')));
      const names = [
        '../outside.dump',
        '..%2Foutside.dump',
        '..\\outside.dump',
        'link.dump',
        'ECU-8.html',
        '../key',
        '%00.dump',
      ];
      for (const name of names) expect((await workshop.ask(`/files/${name}`)).status, name).to.equal(404);
    });
  });
});
