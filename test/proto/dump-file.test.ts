import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { readDump } from '../../host/files/dump-file.js';
import { describeDump } from '../../host/report/dump-summary.js';
import { FormatError, seal } from '../../proto/container.js';
import { decodeDump, encodeDump, sealImage } from '../../proto/dump-file.js';
import { encodeImage } from '../../proto/memory-codec.js';
import { ROOT } from '../support/environment.js';
import { fullMemory, IDENTITY, SAMPLE_DUMP } from '../support/fake-unit.js';
import { mutationsOf } from '../support/mutations.js';

const dumpWith = (changes) => ({ identity: IDENTITY, memory: { ...SAMPLE_DUMP.memory, ...changes } });
const reopened = (dump) => decodeDump('unit.dump', encodeDump(dump));
const opening = (bytes) => () => decodeDump('unit.dump', bytes);

describe('a dump file', () => {
  it('of version 1 still opens', () => {
    expect(readDump(join(ROOT, 'test/samples/version-1.dump'))).to.deep.equal(SAMPLE_DUMP);
  });

  it('holds any record and any session outcomes exactly', () => {
    const count = fc.nat(2 ** 32 - 1);
    const signature = fc.bigInt(0n, 2n ** 64n - 1n);
    const plain = (model) => fc.record(model, { noNullPrototype: true });
    const record = plain({
      id: count,
      session: fc.constant(0),
      signature,
      startSignature: signature,
      classification: fc.constantFrom('transient', 'intermittent', 'permanent'),
      status: fc.nat(255),
      occurrences: count,
      firstKeyCycle: count,
      lastKeyCycle: count,
      conditions: plain({ timeMs: fc.maxSafeNat(), temperatureC: fc.integer(), supplyMv: count }),
    });
    const outcomes = fc.array(fc.constantFrom('not-recorded', 'passed', 'retried', 'failed'), { minLength: 1 });
    const property = fc.property(record, outcomes, (only, sessions) => {
      const dump = dumpWith({ records: [only], sessions, overflowSignatures: [], history: [] });
      expect(reopened(dump)).to.deep.equal(dump);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('holds the fullest memory that a plan allows', () => {
    const bytes = encodeDump(dumpWith(fullMemory({ records: 65_535, sessions: 2 ** 20, signatureBits: 64 })));
    const { memory } = decodeDump('unit.dump', bytes);
    expect([memory.records.length, memory.sessions.length]).to.deep.equal([65_535, 2 ** 20]);
  });

  it('is not written with a number that would wrap', () => {
    for (const keyCycle of [-1, 1.5, 2 ** 32]) expect(() => encodeDump(dumpWith({ keyCycle }))).to.throw(RangeError);
  });

  it('is refused, by name and cause, when cut at any length or altered in any byte', () => {
    const bytes = encodeDump(SAMPLE_DUMP);
    for (let at = 0; at < bytes.length; at++) {
      const altered = Buffer.from(bytes);
      altered[at] ^= 0x10;
      expect(opening(altered)).to.throw(FormatError, at < 16 ? /^unit.dump: / : /^unit.dump: was altered/);
      expect(opening(bytes.subarray(0, at))).to.throw(
        FormatError,
        at < 8 ? /^unit.dump: / : /^unit.dump: is cut short/,
      );
    }
  });

  it('is refused when it is newer, or a plan', () => {
    const image = encodeImage(SAMPLE_DUMP);
    expect(opening(seal('dump', 3, image))).to.throw('unit.dump: is a version 3 dump');
    expect(opening(seal('plan', 1, image))).to.throw('unit.dump: is a plan, not a dump');
  });

  it('keeps a fail record that it cannot read, and reads the others', () => {
    const unknownRecords = [{ id: 9, kind: 0, bytes: Uint8Array.of(0x20, 7) }];
    expect(reopened(dumpWith({ unknownRecords }))).to.deep.equal(dumpWith({ unknownRecords }));
  });

  it('opens with a field and a kind of test that only newer firmware knows', () => {
    const [newField, newTest] = [Buffer.of(0x7a, 1, 0xff), Buffer.of(0x52, 2, 0x10, 9)];
    const bytes = sealImage(Buffer.concat([encodeImage(SAMPLE_DUMP), newField, newTest]));
    expect(decodeDump('unit.dump', bytes)).to.deep.equal(dumpWith({ skippedTests: 1 }));
  });

  it('is refused when a valid checksum covers impossible content', () => {
    const refusal = (...image) => expect(opening(sealImage(Buffer.concat(image))));
    refusal(encodeImage(dumpWith({ sessions: ['passed'] }))).to.throw(/names session \d+, but has only 1/);
    refusal(Buffer.of(0x30, 0xff, 0xff, 0xff, 0xff, 0x0f)).to.throw('sessions exceed the limit');
    refusal(Buffer.alloc(2 ** 23, Buffer.of(0x42, 0))).to.throw('limit of 131072 entries');
    const ranges = [{ firstPattern: 0, keyCycle: 1, signatures: Array(2 ** 17).fill(2n ** 63n) }];
    refusal(encodeImage(dumpWith({ window: { ranges } }))).to.throw('its window exceeds the limit');
    refusal(Buffer.alloc(2 ** 20, 0x7b)).to.throw('not valid protobuf');
  });

  it('opens and prints, or is refused, whatever bytes a valid checksum covers', () => {
    const images = fc.oneof(fc.uint8Array({ maxLength: 200 }), mutationsOf(encodeImage(SAMPLE_DUMP)));
    let opened = 0;
    for (const image of fc.sample(images, { seed: 1, numRuns: 5000 })) {
      try {
        const dump = decodeDump('unit.dump', sealImage(image));
        describeDump(dump);
        encodeDump(dump);
        opened++;
      } catch (error) {
        expect(error).to.be.instanceOf(FormatError);
      }
    }
    expect(opened).to.be.within(100, 4900);
  });
});
