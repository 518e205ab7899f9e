import { expect } from 'chai';
import fc from 'fast-check';
import { DoipDecoder, encodeDoip, MAX_PAYLOAD_BYTES } from '../../../proto/vehicle/doip.js';
import { IsoTp } from '../../../proto/vehicle/iso-tp.js';
import { encodeSlcan, MAX_CAN_ID, SlcanDecoder } from '../../../proto/vehicle/slcan.js';
import { decodeTunnelResponse, encodeTunnelStatus } from '../../../proto/vehicle/tunnel.js';
import { bytes, cutAt, spaced } from '../../support/vehicle.js';
import { VirtualClock } from '../../support/virtual-link.js';

const buffers = (minLength, maxLength) => fc.uint8Array({ minLength, maxLength, size: 'max' }).map(Buffer.from);
const cuts = fc.array(fc.nat());
const check = (...parts) => fc.assert(fc.property(...parts), { seed: 1 });
const decodeAll = (decoder, chunks) => chunks.flatMap((chunk) => decoder.push(chunk));

describe('the DoIP decoder', () => {
  const payloads = fc.oneof(
    buffers(0, 40),
    fc.integer({ min: -1, max: 2 }).map((over) => Buffer.alloc(MAX_PAYLOAD_BYTES + over, 2)),
  );
  const messages = fc.record({ version: fc.integer({ min: 1, max: 3 }), type: fc.nat(0xffff), payload: payloads });

  it('finds each message however the stream is split or joined, and skips those that are too large', () =>
    check(fc.array(messages, { maxLength: 5 }), cuts, (sent, offsets) => {
      const stream = Buffer.concat(sent.map(({ version, type, payload }) => encodeDoip(version, type, payload)));
      const expected = sent.map((one) =>
        one.payload.length > MAX_PAYLOAD_BYTES ? { version: one.version, nack: 2 } : { ...one },
      );
      expect(decodeAll(new DoipDecoder(), cutAt(stream, offsets))).to.deep.equal(expected);
    }));

  it('reads any bytes alike however they are cut, and gives nothing after a wrong pattern', () =>
    check(
      fc.array(fc.oneof(buffers(0, 9), fc.constantFrom('02fd8001 00000003', '03fc0005 ffff').map(bytes))),
      cuts,
      (parts, offsets) => {
        const stream = Buffer.concat(parts);
        const found = new DoipDecoder().push(stream);
        expect(decodeAll(new DoipDecoder(), cutAt(stream, offsets))).to.deep.equal(found);
        expect(found.slice(0, -1).filter(({ nack }) => nack === 0)).to.be.empty;
      },
    ));
});

describe('the SLCAN decoder', () => {
  const frames = fc.record(
    { id: fc.oneof(fc.nat(0x7ff), fc.nat(MAX_CAN_ID)), data: buffers(0, 8) },
    { noNullPrototype: true },
  );

  it('finds each frame after any noise or half a line, however the stream is cut', () =>
    check(fc.array(fc.tuple(buffers(0, 60), frames)), cuts, (sent, offsets) => {
      const stream = Buffer.concat(sent.flatMap(([noise, frame]) => [noise, encodeSlcan(frame)]));
      const found = decodeAll(new SlcanDecoder(), cutAt(stream, offsets)).filter((item) => typeof item !== 'string');
      expect(found).to.deep.equal(sent.map(([, frame]) => frame));
    }));

  it('reads timestamps, bells and commands, and drops malformed lines', () => {
    const lines =
      't7e023e00ABCD\r\n\x07z\rO\rt7E02AA\rt7E09112233445566778899\rt8001AA\rT000007E01AA\rt7E01GG\rr7E00\r';
    expect(new SlcanDecoder().push(Buffer.from(lines))).to.deep.equal([
      { id: 0x7e0, data: bytes('3e 00') },
      'refusal',
      'command',
    ]);
  });
});

describe('ISO-TP', () => {
  function end() {
    const [clock, sent] = [new VirtualClock(), []];
    const isoTp = new IsoTp((frame) => sent.push(frame), clock);
    return {
      clock,
      isoTp,
      sent,
      give: (hex) => spaced(isoTp.receive(bytes(hex))),
      take: () => sent.splice(0).map(spaced),
    };
  }

  function carry(message, from, to) {
    from.isoTp.send(message);
    let received;
    while (from.sent.length > 0) {
      for (const frame of from.sent.splice(0)) received = to.isoTp.receive(frame);
      for (const frame of to.sent.splice(0)) from.isoTp.receive(frame);
    }
    return received;
  }

  it('carries any message, also after any frames that came before', () => {
    const junk = fc.tuple(fc.constantFrom(0, 2, 7, 0x10, 0x1f, 0x21, 0x22, 0x30, 0x31, 0xff), buffers(0, 7));
    check(
      fc.array(junk),
      fc.oneof(buffers(1, 15), buffers(1, 300), fc.constant(Buffer.alloc(4095, 1))),
      (frames, message) => {
        const [from, to] = [end(), end()];
        for (const [first, rest] of frames) to.isoTp.receive(Buffer.of(first, ...rest));
        to.take();
        expect(carry(message, from, to)).to.deep.equal(message);
      },
    );
  });

  it('gives no message of which a frame was lost, repeated or late', () => {
    const [first, second, third] = ['10 10 01 02 03 04 05 06', '21 07 08 09 0a 0b 0c 0d', '22 0e 0f 10 cc cc cc cc'];
    const { give, clock, take } = end();
    expect([first, second, third].map(give).at(-1)).to.have.length(3 * 16 - 1);
    expect(take()).to.deep.equal(['30 00 00 cc cc cc cc cc']);
    for (const frames of [
      [first, third, second, third],
      [first, second, second, third],
      [first, second, '22 0e'],
      ['08 01', '00', ''],
    ])
      expect(frames.map(give).filter(Boolean)).to.be.empty;
    [first, second].forEach(give);
    clock.advance(1001);
    expect(give(third)).to.be.undefined;
  });

  it('refuses a message above 4,095 bytes with an overflow', () => {
    const { give, take } = end();
    give('10 00 00 00 10 00 22 f1');
    expect(take()).to.deep.equal(['32 00 00 cc cc cc cc cc']);
  });

  it("keeps to the receiver's block size, separation time and wait", () => {
    const { isoTp, give, take, clock } = end();
    const headers = () => take().map((frame) => frame.slice(0, 2));
    isoTp.send(Buffer.alloc(34));
    give('31 00 00');
    clock.advance(900);
    give('30 02 0a');
    expect(headers()).to.deep.equal(['10', '21']);
    clock.advance(9);
    expect(headers()).to.deep.equal([]);
    clock.advance(500);
    expect(headers()).to.deep.equal(['22']);
    give('30 00 00');
    expect(headers()).to.deep.equal(['23', '24']);
  });

  it('stops sending after an overflow, a second of silence, or endless waiting', () => {
    for (const interrupt of [
      ({ give }) => give('32 00 00'),
      ({ clock }) => clock.advance(1001),
      ({ give }) => Array(17).fill('31 00 00').forEach(give),
    ]) {
      const sender = end();
      sender.isoTp.send(Buffer.alloc(20));
      interrupt(sender);
      sender.give('30 00 00');
      expect(sender.take()).to.have.length(1);
    }
  });
});

describe("the tunnel's response", () => {
  it('reads as it was written, and not at all when a message is cut short', () =>
    check(fc.boolean(), fc.array(buffers(1, 249), { minLength: 1 }), (isMoreToCome, messages) => {
      const response = Buffer.concat([bytes('71 03 f0 00'), encodeTunnelStatus({ isMoreToCome, messages })]);
      expect(decodeTunnelResponse(response)).to.deep.equal({ isMoreToCome, messages });
      expect(decodeTunnelResponse(response.subarray(0, -1))).to.be.undefined;
    }));
});
