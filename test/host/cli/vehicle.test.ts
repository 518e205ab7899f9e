import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readDump } from '../../../host/files/dump-file.js';
import { canCapture, doipCapture, recordingRelay } from '../../support/capture.js';
import { bisdJson } from '../../support/cli.js';
import { EXAMPLE_CIRCUIT, needTool, PYTHON, ROOT, scratchFolder, skipUnless } from '../../support/environment.js';
import { serialCable, start, startBisd, stopAll } from '../../support/processes.js';

const KEY = 'a key for these tests only';

describe("a unit behind the vehicle's protocols", () => {
  let folder;
  let units = 0;
  const at = (name) => join(folder, name);

  before(() => {
    folder = scratchFolder();
    writeFileSync(at('key'), KEY);
    bisdJson(['plan', EXAMPLE_CIRCUIT, '--patterns', 1024, '-o', at('plan')]);
    const defect = ['--inject', 'stuck-at-0:injection/timer3/n14', '--key-cycles', 2];
    bisdJson(['selftest', '--plan', at('plan'), '--nvm', at('nvm'), ...defect, '-o', at('direct.dump')]);
  });

  afterEach(stopAll);

  /** Starts a copy of the defective unit, and gives its port. */
  async function startUnit(port, ...flags) {
    const nvm = at(`${++units}.nvm`);
    copyFileSync(at('nvm'), nvm);
    const args = [
      '--plan',
      at('plan'),
      '--nvm',
      nvm,
      '--key',
      at('key'),
      '--inject',
      'stuck-at-0:injection/timer3/n14',
    ];
    return (
      await startBisd(['ecu', ...args, '--key-cycles', 0, '--port', port, ...flags]).prints(/^ready on (\S+)/)
    )[1];
  }

  async function run(command, port, ...args) {
    const { status, stdout, stderr } = await startBisd([command, '--port', port, ...args, '--json'], { cwd: folder })
      .ended;
    expect(status, stderr).to.equal(0);
    return JSON.parse(stdout);
  }

  async function onCable(context, prefix) {
    const { unitEnd, hostEnd } = await serialCable(context);
    await startUnit(prefix + unitEnd);
    return prefix + hostEnd;
  }

  async function scapyVisit(context, ...where) {
    const hasModules = spawnSync(PYTHON, ['-c', 'import can, serial, scapy']).status === 0;
    skipUnless(context, hasModules, 'python3-scapy, python3-can or python3-serial is not installed');
    const { status, stdout, stderr } = await start(PYTHON, [
      join(ROOT, 'test/proto/clients/stock_tester.py'),
      ...where,
      KEY,
    ]).ended;
    expect(status, stderr).to.equal(0);
    expect(JSON.parse(stdout)).to.deep.equal({
      serial: 'SIM-1',
      codes: { '060649': 0xaf },
      freezeFrame: { temperatureC: 25, supplyMv: 13_800 },
      lockedClear: 0x33,
      test: 2,
      codesAfterTest: { '060649': 0xaf },
      unlockedClear: 'cleared',
      codesAfterClear: {},
    });
  }

  /** Every host command that talks to a unit but `watch`, with a retest of the defect. */
  async function visit(port) {
    const [dump, key] = [`visit-${units}.dump`, ['--key', 'key']];
    expect(await run('status', port)).to.include({ locked: true });
    await run('pull', port, '-o', dump);
    const { retest } = await run('diagnose', port, dump, '--plan', 'plan', ...key);
    expect(retest.ending).to.equal('complete');
    expect(await run('test', port, ...key)).to.include({ result: 'failed' });
    expect(await run('clear', port, '--yes', ...key)).to.include({ cleared: true });
  }

  /** Gives the UDS services of the requests that tshark finds, once it has found no packet at fault. */
  function servicesIn(capture, ...decodeAs) {
    writeFileSync(at('visit.pcap'), capture);
    const fields = ['uds.sid', 'uds.reply', '_ws.malformed', '_ws.expert.message'].flatMap((field) => ['-e', field]);
    const table = execFileSync('tshark', ['-n', '-r', at('visit.pcap'), ...decodeAs, '-T', 'fields', ...fields], {
      stdio: 'pipe',
    });
    const rows = table
      .toString()
      .split('\n')
      .map((row) => row.split('\t'));
    expect(rows.flatMap((row) => row.slice(2)).filter(Boolean)).to.deep.equal([]);
    const count = (isReply) =>
      rows.flatMap(([, replies = '']) => replies.split(',')).filter((one) => one && Number(one) === isReply).length;
    expect(count(1)).to.equal(count(0)).and.be.above(50);
    return [
      ...new Set(
        rows
          .flatMap(([services]) => services.split(','))
          .filter(Boolean)
          .map(Number),
      ),
    ];
  }

  it('gives the same fail memory by serial, TCP, DoIP and CAN', async function () {
    const ports = [
      onCable(this, ''),
      startUnit('tcp://127.0.0.1:0'),
      startUnit('doip://127.0.0.1:0'),
      onCable(this, 'slcan:'),
    ];
    for (const [index, port] of (await Promise.all(ports)).entries()) {
      await run('pull', port, '-o', `${index}.dump`);
      expect(readFileSync(at(`${index}.dump`)).equals(readFileSync(at('direct.dump'))), port).to.be.true;
    }
    expect(readDump(at('direct.dump')).memory.records).to.have.length(50);
  });

  it("serves Scapy's own DoIP socket, even when that is slow to read", async function () {
    await scapyVisit(this, 'doip', new URL(await startUnit('doip://127.0.0.1:0')).port);
  });

  it('serves Scapy and every command over DoIP, in packets that tshark finds well formed', async function () {
    needTool(this, 'tshark');
    const relay = await recordingRelay(new URL(await startUnit('doip://127.0.0.1:0')).port, 1);
    await scapyVisit(this, 'doip', relay.port);
    await run('test', `doip://127.0.0.1:${relay.port}`, '--key', 'key');
    await visit(`doip://127.0.0.1:${relay.port}`);
    expect(servicesIn(doipCapture(relay.chunks))).to.include.members([0x10, 0x14, 0x19, 0x22, 0x27, 0x31]);
  });

  it('serves Scapy and every command over CAN, in frames that tshark finds well formed', async function () {
    needTool(this, 'tshark');
    const relay = await recordingRelay(Number(/\d+$/.exec(await startUnit('slcan:tcp://127.0.0.1:0'))));
    await scapyVisit(this, 'slcan', `socket://127.0.0.1:${relay.port}`);
    await run('test', `slcan:tcp://127.0.0.1:${relay.port}`, '--key', 'key');
    await visit(`slcan:tcp://127.0.0.1:${relay.port}`);
    const decodeAs = ['-d', 'can.subdissector,iso15765', '-d', 'iso15765.subdissector,uds'];
    expect(servicesIn(canCapture(relay.chunks), ...decodeAs)).to.include.members([0x10, 0x14, 0x19, 0x22, 0x27, 0x31]);
  });
});
