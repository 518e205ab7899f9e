import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readDump } from '../../../host/files/dump-file.js';
import { bisd, bisdJson } from '../../support/cli.js';
import { scratchFolder } from '../../support/environment.js';
import { serialCable, startBisd, stopAll } from '../../support/processes.js';

const ADDER = 'INPUT(a)\nINPUT(b)\nOUTPUT(sum)\ncarry = DFF(next)\nsum = XOR(a, b, carry)\nnext = AND(a, b)\n';
const DEFECT = ['--inject', 'stuck-at-0:sum'];

describe('bisd ecu and the workshop commands, as separate processes', () => {
  let cwd, plan, selftestDump;
  const json = (...args) => bisdJson(args, { cwd });

  async function startEcu(port, ...flags) {
    const ecu = startBisd(['ecu', '--plan', plan, '--nvm', 'unit.nvm', '--port', port, ...flags], { cwd });
    const [, address] = await ecu.prints(/^ready on (\S+) /);
    return { ...ecu, port: address };
  }

  before(() => {
    cwd = scratchFolder();
    writeFileSync(join(cwd, 'adder.bench'), ADDER);
    json('plan', 'adder.bench', '-o', (plan = join(cwd, 'adder.plan')));
    json('selftest', '--plan', plan, '-o', 'selftest.dump', '--key-cycles', 20, ...DEFECT);
    selftestDump = readFileSync(join(cwd, 'selftest.dump'));
  });

  beforeEach(() => (cwd = scratchFolder()));
  afterEach(stopAll);

  it('give over a serial line the very dump that selftest writes, 50 entries in at most 4 KB', async function () {
    const { unitEnd, hostEnd } = await serialCable(this);
    const ecu = await startEcu(unitEnd, '--key-cycles', 20, ...DEFECT);
    const { records, traffic } = json('pull', '--port', hostEnd, '-o', 'unit.dump');
    expect(readFileSync(join(cwd, 'unit.dump'))).to.deep.equal(selftestDump);
    expect(records).to.equal(50);
    expect(traffic.sent + traffic.received).to.be.at.most(4000);
    expect(await ecu.stop('SIGINT')).to.include({ status: 0, stderr: '' });
  });

  it('keep the memory over a power cut, and clear and test it over TCP only with the key', async () => {
    writeFileSync(join(cwd, 'unit.key'), '6f1d8a0c53b94e27a1c6d2f08b7e9354\n');
    await (await startEcu('tcp://127.0.0.1:0', '--key-cycles', 20, ...DEFECT)).stop('SIGKILL');
    const { port, stop } = await startEcu('tcp://127.0.0.1:0', '--key-cycles', 0, '--key', 'unit.key');

    expect(bisd(['test', '--port', port]).stderr).to.include('the unit is locked');
    const { file } = json('clear', '--port', port, '--key', 'unit.key', '--yes');
    expect(readFileSync(join(cwd, file))).to.deep.equal(selftestDump);
    expect(json('clear', '--port', port, '--key', 'unit.key', '--yes').cleared).to.equal(false);
    expect(json('test', '--port', port, '--key', 'unit.key')).to.include({ result: 'passed', sessionCount: 512 });
    json('pull', '--port', port, '-o', 'after.dump');
    expect(readDump(join(cwd, 'after.dump')).memory).to.deep.include({ records: [], completedTests: 1 });
    expect(await stop('SIGTERM')).to.include({ status: 0, stderr: '' });
  });

  it('let a host watch and test a unit that goes on running key cycles', async () => {
    const { port } = await startEcu('tcp://127.0.0.1:0', '--every', '20ms', ...DEFECT);
    expect(json('test', '--port', port)).to.include({ slot: 'on-demand', result: 'failed', sessionCount: 512 });
    const { events } = json('watch', '--port', port, '--count', 3);
    expect(events.map((event) => event.kind)).to.deep.equal(['key-on', 'test-started', 'mismatch']);
  });

  it('refuse a port that is in use before any key cycle runs', async () => {
    const { port } = await startEcu('tcp://127.0.0.1:0');
    const second = bisd(['ecu', '--plan', plan, '--nvm', 'other.nvm', '--port', port], { cwd });
    expect(second).to.include({ status: 1, stdout: '', stderr: `${port}: another program is using this port\n` });
    const unaged = json('selftest', '--plan', plan, '--nvm', 'other.nvm', '--key-cycles', 0, '-o', 'other.dump');
    expect(unaged.keyCycle).to.equal(0);
  });
});
