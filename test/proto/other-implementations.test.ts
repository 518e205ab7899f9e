import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { LinkServer } from '../../ecu/firmware/link/link-server.js';
import { toJson } from '../../host/cli/output.js';
import { readDump } from '../../host/files/dump-file.js';
import { listen } from '../../host/simulation/serve-unit.js';
import { encodeFrame } from '../../proto/framing.js';
import { encodeImage } from '../../proto/memory-codec.js';
import { encodeReply, encodeRequest, eventToWire } from '../../proto/messages.js';
import { needTool, PYTHON, ROOT, scratchFolder, skipUnless } from '../support/environment.js';
import { FakeUnit, fullMemory, IDENTITY, SAMPLE_DUMP } from '../support/fake-unit.js';
import { serialCable, start, stopAll } from '../support/processes.js';

const CLIENTS = join(import.meta.dirname, 'clients');
const SCHEMAS = ['-I', 'proto', 'proto/link.proto', 'proto/dump.proto'];

describe('the protocol as documented', () => {
  afterEach(stopAll);

  it('shows a true example of a frame', () => {
    const [, frame] = /^frame +(.*)$/m.exec(readFileSync(join(ROOT, 'docs/reference/protocol.md'), 'utf8'));
    expect(encodeFrame(encodeRequest(1, { identify: {} })).toString('hex')).to.equal(frame.replaceAll(' ', ''));
  });

  it('lets a Python host pull the same records over a serial line, save a dump, unlock and clear', async function () {
    needTool(this, 'protoc');
    const hasModules = spawnSync(PYTHON, ['-c', 'import serial, google.protobuf']).status === 0;
    skipUnless(this, hasModules, 'python3-serial or python3-protobuf is not installed');
    const { folder, unitEnd, hostEnd } = await serialCable(this);
    execFileSync('protoc', [`--python_out=${folder}`, ...SCHEMAS], { cwd: ROOT });

    const unit = new FakeUnit(fullMemory({ signatureBits: 64 }));
    const { unknownRecords, sessions } = SAMPLE_DUMP.memory;
    unit.change({ unknownRecords, sessions: unit.memory().sessions.toSpliced(0, sessions.length, ...sessions) });
    const before = unit.dump();
    const { serving } = await listen(new LinkServer(unit, { key: Buffer.from('a shared key') }), unitEnd, 115_200);
    const served = serving.subscribe();
    const file = join(folder, 'python.dump');
    const args = [join(CLIENTS, 'host.py'), hostEnd, file, 'a shared key'];
    const { status, stdout, stderr } = await start(PYTHON, args, { env: { PYTHONPATH: folder } }).ended;
    served.unsubscribe();

    expect(status, stderr).to.equal(0);
    const { records, overflowSignatures, sessions: outcomes } = before.memory;
    const expected = { records, unknownRecords, sessions: outcomes, overflowSignatures };
    expect(JSON.parse(stdout)).to.deep.equal(JSON.parse(toJson(expected)));
    expect(readDump(file)).to.deep.equal(before);
    expect(unit.memory().records).to.deep.equal([]);
  });

  it('compiles with nanopb into static buffers that carry every byte', function () {
    needTool(this, 'nanopb_generator.py');
    needTool(this, 'gcc');
    const folder = scratchFolder();
    execFileSync('nanopb_generator.py', ['-q', '-D', folder, ...SCHEMAS], { cwd: ROOT });
    const sources = [join(CLIENTS, 'static-buffers.c'), 'link.pb.c', 'dump.pb.c'];
    execFileSync('gcc', ['-Wall', '-Werror', '-I.', ...sources, '-lprotobuf-nanopb', '-o', 'echo'], { cwd: folder });
    for (const header of ['link.pb.h', 'dump.pb.h']) {
      expect(readFileSync(join(folder, header), 'utf8')).not.to.match(/pb_callback_t|POINTER/);
    }

    const longName = 'x'.repeat(64);
    const identity = { unit: longName, firmware: longName, planFingerprint: longName };
    const event = { kind: 'mismatch', keyCycle: 3, timeMs: 2 ** 40, session: 0, signature: 2n ** 64n - 1n };
    const range = { firstPattern: 4088, keyCycle: 9, signatures: Array(8).fill(2n ** 64n - 1n) };
    const window = { ranges: Array(32).fill(range) };
    const messages = [
      ['request', encodeRequest(16_383, { unlock: Buffer.alloc(32, 0xa5) })],
      ['request', encodeRequest(2, { clear: { revision: 9, size: 3000, checksum: 0xffffffff } })],
      ['request', encodeRequest(16_383, { write: { offset: 2 ** 18, data: Buffer.alloc(224, 7) } })],
      ['request', encodeRequest(3, { perform: { size: 9, checksum: 1, unit: longName } })],
      ['reply', encodeReply(16_383, { page: Buffer.alloc(240, 1) })],
      ['reply', encodeReply(1, { hello: { protocolVersion: 1, identity } })],
      ['reply', encodeReply(0, { event: eventToWire(1, event) })],
      ['dump', encodeImage({ identity: IDENTITY, memory: { ...fullMemory({ signatureBits: 64 }), window } })],
    ];
    for (const [kind, input] of messages) {
      expect(execFileSync(join(folder, 'echo'), [kind], { input })).to.deep.equal(Buffer.from(input));
    }
  });
});
