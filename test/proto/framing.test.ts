import { expect } from 'chai';
import fc from 'fast-check';
import { encodeFrame, FrameDecoder, MAX_FRAME_BYTES, MAX_MESSAGE_BYTES } from '../../proto/framing.js';
import { decodeReply, decodeRequest, encodeReply, eventFromWire } from '../../proto/messages.js';
import { mutationsOf } from '../support/mutations.js';

const byte = fc.oneof(fc.constant(0), fc.nat(255));
const messages = fc.array(byte, { minLength: 1, maxLength: MAX_MESSAGE_BYTES, size: 'max' }).map(Buffer.from);

describe('framing', () => {
  it('carries the check value that the CRC-32 catalogues give for "123456789"', () => {
    expect(encodeFrame(Buffer.from('123456789')).toString('hex')).to.equal('000e3132333435363738392639f4cb00');
  });

  it('gives back every message, wherever the stream is cut and whatever lies between frames', () => {
    const parts = fc.array(fc.tuple(fc.uint8Array({ maxLength: 600, size: 'max' }), messages), { maxLength: 4 });
    const property = fc.property(parts, fc.integer({ min: 1, max: 700 }), (sent, chunkLength) => {
      const stream = Buffer.concat(sent.flatMap(([junk, message]) => [junk, encodeFrame(message)]));
      const decoder = new FrameDecoder();
      const found = [];
      for (let at = 0; at < stream.length; at += chunkLength) {
        found.push(...decoder.push(stream.subarray(at, at + chunkLength)));
      }
      expect(found).to.deep.equal(sent.map(([, message]) => message));
    });
    fc.assert(property, { seed: 1 });
  });

  it('fills the cap with the longest message, and refuses a longer one', () => {
    const longest = Buffer.alloc(MAX_MESSAGE_BYTES, 1);
    expect(encodeFrame(longest)).to.have.length(MAX_FRAME_BYTES);
    expect(new FrameDecoder().push(encodeFrame(longest))).to.deep.equal([longest]);
    expect(() => encodeFrame(Buffer.alloc(MAX_MESSAGE_BYTES + 1))).to.throw(RangeError);
  });

  it('never takes a mutated frame for another message', () => {
    const message = Buffer.from(encodeReply(300, { page: Buffer.from('a page\0with\0\0zeros') }));
    const property = fc.property(mutationsOf(encodeFrame(message)), (frame) =>
      new FrameDecoder().push(frame).every((found) => found.equals(message)),
    );
    fc.assert(property, { seed: 1, numRuns: 5000 });
  });

  it('holds nothing of an endless frame, and finds the next', () => {
    const decoder = new FrameDecoder();
    const flood = Buffer.alloc(2 ** 20, 0x41);
    const before = process.memoryUsage().arrayBuffers;
    for (let count = 0; count < 16; count++) decoder.push(flood);
    expect(process.memoryUsage().arrayBuffers - before).to.be.below(2 ** 20);
    expect(decoder.push(encodeFrame(Buffer.of(7)))).to.deep.equal([Buffer.of(7)]);
  });
});

describe('the message decoders', () => {
  it('give a message or nothing for random and mutated bytes', () => {
    const event = encodeReply(0, { event: { number: 5, kind: 3, slot: 1, signature: 99, result: 2 } });
    const inputs = fc.oneof(messages, mutationsOf(event), fc.constant(Buffer.alloc(MAX_MESSAGE_BYTES, 0x7b)));
    const outcomes = new Set();
    for (const bytes of fc.sample(inputs, { seed: 1, numRuns: 5000 })) {
      decodeRequest(bytes);
      const reply = decodeReply(bytes);
      outcomes.add(reply?.event ? typeof eventFromWire(reply.event) : 'no event');
    }
    expect([...outcomes]).to.have.members(['object', 'undefined', 'no event']);
  });
});
