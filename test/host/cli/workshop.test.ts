import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { interval, Subscription } from 'rxjs';
import { LinkServer } from '../../../ecu/firmware/link/link-server.js';
import { readDump, writeDump } from '../../../host/files/dump-file.js';
import { listen } from '../../../host/simulation/serve-unit.js';
import { BISD, bisd, bisdJson } from '../../support/cli.js';
import { needTool, ROOT, scratchFolder } from '../../support/environment.js';
import { FakeUnit, SAMPLE_DUMP } from '../../support/fake-unit.js';
import { serialCable, start, startBisd, stopAll } from '../../support/processes.js';
import { scriptedUnit } from '../../support/scripted-unit.js';

describe('the workshop commands', () => {
  let unit, folder, port, background;
  const at = (name) => join(folder, name);
  const run = (command, ...args) => startBisd([command, '--port', port, ...args], { cwd: folder }).ended;

  async function serve({ path = 'tcp://127.0.0.1:0', key = undefined } = {}) {
    const listener = await listen(new LinkServer(unit, { key: key && Buffer.from(key) }), path, 115_200);
    background.add(listener.serving.subscribe());
    port = listener.path;
  }

  function expectFailure({ status, stderr }, message, expectedStatus = 1) {
    expect(stderr).to.include(message);
    expect(status).to.equal(expectedStatus);
  }

  beforeEach(() => {
    [unit, folder, background] = [new FakeUnit(), scratchFolder(), new Subscription()];
  });

  afterEach(() => (background.unsubscribe(), stopAll()));

  it('say what contradicts in a memory, give no pass for it, and still save it', async () => {
    const real = scriptedUnit({}, () => 0);
    const passed = await real.runTest();
    unit.change({ ...real.memory(), overflowCount: 3 });
    unit.runTest = () => Promise.resolve(passed);
    await serve();
    const found = /INCONSISTENT DUMP.*\n.*3 wrong signatures found no room/;
    expect((await run('test')).stdout)
      .to.match(found)
      .and.include('INCOMPLETE: ')
      .and.not.include('PASSED');
    expect((await run('pull', '-o', 'unit.dump')).stdout).to.match(found);
    expect(readDump(at('unit.dump'))).to.deep.equal(unit.dump());
    unit.change({ overflowCount: 0 });
    expect((await run('test')).stdout).to.include('PASSED: ');
  });

  describe('pull', () => {
    it('may be repeated, but replaces a different dump only with --force', async () => {
      await serve();
      const first = unit.dump();
      expect(JSON.parse((await run('pull', '-o', 'unit.dump', '--json')).stdout)).to.include({ records: 50 });
      expect((await run('pull', '-o', 'unit.dump')).status).to.equal(0);
      unit.change({ records: [] });
      expectFailure(await run('pull', '-o', 'unit.dump'), 'unit.dump: already exists');
      expect(readDump(at('unit.dump'))).to.deep.equal(first);
      await run('pull', '-o', 'unit.dump', '--force');
      expect(readDump(at('unit.dump'))).to.deep.equal(unit.dump());
    });

    it('resumes when a serial cable is pulled and put back', async function () {
      const cable = await serialCable(this);
      await serve({ path: cable.unitEnd });
      port = cable.hostEnd;
      const memory = unit.memory();
      let replugged;
      unit.memory = () => ((replugged ??= cable.unplug().then(() => serialCable(this, cable.folder))), memory);
      const { stdout, stderr } = await run('pull', '-o', 'unit.dump', '--json');
      await replugged;
      expect(JSON.parse(stdout).traffic.retries, stderr).to.be.above(0);
      expect(readDump(at('unit.dump'))).to.deep.equal(unit.dump());
    });

    it('names the port and the cause, and leaves no file, when there is no unit', async function () {
      writeFileSync(at('notes.txt'), 'notes');
      await serve();
      background.unsubscribe();
      const causes = {
        [port]: 'connection refused',
        [at('ttyUSB9')]: 'no such device',
        [at('notes.txt')]: 'is not a serial device',
        [(await serialCable(this)).hostEnd]: 'no answer within 400 ms',
      };
      for (port of Object.keys(causes)) {
        expectFailure(await run('pull', '-o', 'unit.dump', '--timeout', '400ms'), `${port}: ${causes[port]}`);
      }
      expect(readdirSync(folder)).to.deep.equal(['notes.txt']);
      expect(readFileSync(at('notes.txt'), 'utf8')).to.equal('notes');
    });

    it('takes an address without a port number for wrong usage', async () => {
      port = 'tcp://127.0.0.1';
      expectFailure(await run('pull', '-o', 'unit.dump'), 'tcp://HOST:PORT', 2);
    });
  });

  describe('clear', () => {
    it('saves the memory first, inside the current folder whatever the unit is called, and may be repeated', async () => {
      unit.identity = { ...unit.identity, unit: '../brake/7' };
      const before = unit.dump();
      await serve();
      const { file } = JSON.parse((await run('clear', '--yes', '--json')).stdout);
      expect(readDump(at(file))).to.deep.equal(before);
      expect(unit.memory().records).to.deep.equal([]);
      expect(await run('clear', '--yes')).to.include({ status: 0, stdout: 'The memory is clear already.\n' });
      expect(readdirSync(folder)).to.deep.equal([file]);
    });

    it('counts the records of the scan path among those that it clears', async () => {
      const recordsOf = (sample) => readDump(join(ROOT, `test/samples/version-1-${sample}.dump`)).memory;
      unit.change({ chainRecords: recordsOf('chain').chainRecords, cellRecords: recordsOf('cells').cellRecords });
      await serve();
      expect(JSON.parse((await run('clear', '--yes', '--json')).stdout)).to.include({ records: 52 });
    });

    it('refuses without a terminal or --yes, without the key, and with a dump that lacks a record', async () => {
      await serve({ key: 'the right key' });
      writeFileSync(at('unit.key'), 'the right key\r\n');
      writeDump(at('old.dump'), {
        ...unit.dump(),
        memory: { ...unit.memory(), records: unit.memory().records.slice(1) },
      });
      writeDump(at('new.dump'), unit.dump());
      expectFailure(await run('clear', '--key', 'unit.key'), 'Pass --yes', 2);
      expectFailure(await run('clear', '--yes'), 'the unit is locked');
      expectFailure(await run('clear', '--yes', '--key', 'unit.key', '--dump', 'old.dump'), 'old.dump: does not hold');
      expect(unit.memory().records).to.have.length(50);
      expect((await run('clear', '--yes', '--key', 'unit.key', '--dump', 'new.dump')).status).to.equal(0);
      expect(unit.memory().records).to.deep.equal([]);
    });

    it('asks on a terminal, and takes only yes for an answer', async function () {
      needTool(this, 'script');
      await serve();
      for (const [answer, recordsLeft] of Object.entries({ '\n': 50, '\x04': 50, 'y\n': 0 })) {
        const command = `"${process.execPath}" "${BISD}" clear --port ${port}`;
        const terminal = start('script', ['-qec', command, '/dev/null'], { cwd: folder });
        await terminal.prints(/\[y\/N\]/);
        terminal.stdin.write(answer);
        expect((await terminal.ended).status).to.equal(recordsLeft === 0 ? 0 : 1);
        expect(unit.memory().records).to.have.length(recordsLeft);
      }
    });
  });

  it('watch writes one JSON document up to Ctrl-C, while another host tests the unit', async () => {
    await serve();
    background.add(interval(20).subscribe((keyCycle) => unit.events.next({ kind: 'key-on', keyCycle, timeMs: 0 })));
    const watcher = startBisd(['watch', '--port', port, '--json']);
    await watcher.prints(/key-on[^]*key-on/);
    expect((await run('test')).stdout).to.include('FAILED: 512 sessions ran, 2 failed, 1 passed on a retry');
    const { status, stdout } = await watcher.stop('SIGINT');
    expect(status).to.equal(0);
    expect(JSON.parse(stdout).events[1]).to.include({ kind: 'key-on' });
  });

  it('status tells who is there and whether a key is needed', async () => {
    await serve({ key: 'a key' });
    const status = JSON.parse((await run('status', '--json')).stdout);
    expect(status).to.deep.include({ identity: unit.identity, records: 50, locked: true });
  });

  it('ports lists only devices that exist', () => {
    expect(bisdJson(['ports']).ports.filter(({ path }) => !existsSync(path))).to.deep.equal([]);
  });

  it("show prints a dump without its plan, and a unit's name as plain text on one line", () => {
    writeDump(at('unit.dump'), { ...SAMPLE_DUMP, identity: { ...SAMPLE_DUMP.identity, unit: 'a\x1b[2J\nb' } });
    const { stdout } = bisd(['show', at('unit.dump')]);
    expect(stdout).to.include('Unit a\\u001b[2J\\nb, firmware');
    expect(stdout).to.match(/6 +2 +0xfedcba9876543210 +permanent/);
    expect(bisdJson(['show', at('unit.dump')]).memory.unknownRecords[0].bytes).to.equal('0001feff');
  });

  it('show prints a plan as plan did, and refuses any other file by name', () => {
    writeFileSync(at('and.bench'), 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n');
    const planned = bisdJson(['plan', at('and.bench'), '-o', at('and.plan')]);
    expect(bisdJson(['show', at('and.plan')])).to.deep.equal({ kind: 'plan', ...planned });
    expectFailure(bisd(['show', at('and.bench')]), 'and.bench: is not a bisd plan or dump');
  });
});
