import { expect } from 'chai';
import { Random } from '../../../bist/random.js';
import { LinkError } from '../../../host/link/link-error.js';
import { pull } from '../../../host/link/pull.js';
import { encodeFrame, FrameDecoder, MAX_FRAME_BYTES } from '../../../proto/framing.js';
import { encodeImage } from '../../../proto/memory-codec.js';
import { decodeReply, encodeReply } from '../../../proto/messages.js';
import { FakeUnit, fullMemory } from '../../support/fake-unit.js';
import { failureOf, noise, VirtualLink } from '../../support/virtual-link.js';

const pulled = async (link, options) => (await link.talk(pull, options)).dump;
const pullCounting = async (client) => ({ ...(await pull(client)), ...client.traffic });
const offsetsRead = (link) => link.requests.filter((request) => request.read).map(({ read }) => read.offset);

/** Does something once, when the host first asks for the page at `offset`. */
function atOffset(link, offset, happen) {
  link.onRequest = (request) => {
    if (request.read?.offset !== offset) return;
    link.onRequest = () => undefined;
    happen();
  };
}

/** Makes the unit send other replies than it meant to, in intact frames. */
function rewriteReplies(link, rewrite) {
  link.toHost = (frame) => {
    const reply = decodeReply(new FrameDecoder().push(frame)[0]);
    const body = rewrite(reply);
    return [body ? encodeFrame(encodeReply(reply.sequence, body)) : frame];
  };
}

async function noisyPulls(count, probability, { ways = undefined, timeoutMs = undefined } = {}) {
  const outcomes = { exact: 0, wrong: 0, refused: 0, retries: 0 };
  for (let seed = 0; seed < count; seed++) {
    const link = new VirtualLink({ unit: new FakeUnit(fullMemory({ seed })) });
    link.toUnit = noise(new Random(seed, 'to unit'), probability, ways);
    link.toHost = noise(new Random(seed, 'to host'), probability, ways);
    try {
      const { image, retries } = await link.talk(pullCounting, { timeoutMs });
      outcomes[image.equals(encodeImage(link.unit.dump())) ? 'exact' : 'wrong']++;
      outcomes.retries += retries;
    } catch (error) {
      expect(error).to.be.instanceOf(LinkError);
      outcomes.refused++;
    }
  }
  return outcomes;
}

describe('a pull', () => {
  it('moves a full 50-entry memory in at most 4 KB, both directions together, in frames within the cap', async () => {
    const link = new VirtualLink();
    link.toHost = (frame) => (expect(frame.length).to.be.at.most(MAX_FRAME_BYTES), [frame]);
    expect(await pulled(link)).to.deep.equal(link.unit.dump());
    expect(link.wireBytes).to.be.within(2000, 4000);
  });

  describe('on a noisy line', () => {
    it('is exact 1,000 times with one byte in 1,000 corrupted or dropped', async () => {
      const { exact, retries } = await noisyPulls(1000, 1 / 1000);
      expect(exact).to.equal(1000);
      expect(retries).to.be.above(3000);
    });

    it('is exact or a clean error at one in 20', async () => {
      expect((await noisyPulls(200, 1 / 20)).wrong).to.equal(0);
    });

    it('is exact even at one in 20, given a long timeout', async () => {
      expect((await noisyPulls(10, 1 / 20, { timeoutMs: 120_000 })).exact).to.equal(10);
    });

    it('gets through one in 100, bytes doubled too, by asking for shorter pages', async () => {
      const { exact, wrong } = await noisyPulls(50, 1 / 100, { ways: ['corrupt', 'drop', 'double'] });
      expect(exact).to.be.at.least(48);
      expect(wrong).to.equal(0);
    });

    it('needs no retry for frames that are split, merged, repeated or mixed with boot text', async () => {
      const link = new VirtualLink();
      const bootText = Buffer.from('U-Boot 2024.01\r\nDRAM: 64 KiB\r\n'.repeat(20));
      link.toUnit = (frame) => [...frame].map((byte) => Buffer.of(byte));
      link.toHost = (frame) => [Buffer.concat([bootText, frame, frame, bootText])];
      const { dump, retries } = await link.talk(pullCounting);
      expect(dump).to.deep.equal(link.unit.dump());
      expect(retries).to.equal(0);
    });

    it('takes no late reply for the answer to a later request', async () => {
      const link = new VirtualLink();
      let previous = Buffer.alloc(0);
      link.toHost = (frame) => [previous, (previous = frame)];
      expect(await pulled(link)).to.deep.equal(link.unit.dump());
    });

    it('waits for a full page at 1,200 baud', async () => {
      const link = new VirtualLink({ baud: 1200 });
      expect(await pulled(link)).to.deep.equal(link.unit.dump());
      expect(new Set(offsetsRead(link)).size).to.equal(offsetsRead(link).length);
    });
  });

  describe('from a unit that does not hold still', () => {
    it('gives the memory as it was when the read began', async () => {
      const link = new VirtualLink();
      const before = link.unit.dump();
      atOffset(link, 480, () => link.unit.change(fullMemory({ seed: 2 })));
      expect(await pulled(link)).to.deep.equal(before);
    });

    it('resumes where it was after a reset that left the memory alone', async () => {
      const link = new VirtualLink();
      atOffset(link, 480, () => link.reset());
      expect(await pulled(link)).to.deep.equal(link.unit.dump());
      expect(offsetsRead(link).filter((offset) => offset === 0)).to.have.length(1);
    });

    it('starts again after a reset that changed the memory', async () => {
      const link = new VirtualLink();
      atOffset(link, 480, () => (link.unit.change(fullMemory({ seed: 2 })), link.reset()));
      expect(await pulled(link)).to.deep.equal(link.unit.dump());
    });

    it('never mixes two units that happen to be at the same revision', async () => {
      const link = new VirtualLink();
      const other = new FakeUnit(fullMemory({ seed: 2 }));
      other.identity = { ...other.identity, unit: 'brake-0043' };
      atOffset(link, 480, () => ((link.unit = other), link.reset()));
      expect((await failureOf(pulled(link))).message).to.include('brake-0043, which has taken the place of');
    });

    it('gives up on a unit that resets into a new memory for ever', async () => {
      const link = new VirtualLink();
      link.onRequest = (request) => request.read && (link.unit.change({}), link.reset());
      expect((await failureOf(pulled(link))).message).to.include('changed under 5 reads in a row');
    });
  });

  describe('on a broken cable', () => {
    it('resumes when an unplugged adapter returns', async () => {
      const link = new VirtualLink();
      atOffset(link, 480, () => link.unplug(5000));
      expect(await pulled(link)).to.deep.equal(link.unit.dump());
      expect(link.clock.now()).to.be.at.least(5000);
      expect(offsetsRead(link).filter((offset) => offset === 0)).to.have.length(1);
    });

    it('says so when the adapter stays away', async () => {
      const link = new VirtualLink();
      atOffset(link, 480, () => link.unplug());
      expect((await failureOf(pulled(link))).message).to.match(/^cable: the line was lost.*no such device/);
    });

    it('reports a dead line within 10 s at any baud rate', async () => {
      for (const baud of [1200, 9600, 115_200]) {
        const link = new VirtualLink({ baud });
        link.toUnit = () => [];
        expect((await failureOf(pulled(link))).message).to.include('no answer within 8 s');
        expect(link.clock.now()).to.be.below(10_000);
      }
    });

    it('suspects the baud rate when only garbage comes back', async () => {
      const link = new VirtualLink();
      link.toHost = (frame) => [Buffer.from(frame.map((byte) => byte ^ 0x55))];
      expect((await failureOf(pulled(link))).message).to.include('Check --baud');
    });
  });

  describe('from faulty or newer firmware', () => {
    const cases = {
      'speaks protocol 2': (reply) => reply.hello && { hello: { protocolVersion: 2 } },
      'announces 4 GiB of memory': (reply) => reply.snapshot && { snapshot: { size: 2 ** 32 - 1 } },
      'sent an empty page': (reply) => reply.page && { page: Buffer.alloc(0) },
      'changed under 5 reads': (reply) => reply.page && { page: Buffer.alloc(240, 1) },
      'still working after 2 min': (reply) => reply.snapshot && { working: {} },
      'with reason 99': (reply) => reply.snapshot && { refusal: { reason: 99 } },
    };
    for (const [message, rewrite] of Object.entries(cases)) {
      it(`ends with "${message}"`, async () => {
        const link = new VirtualLink();
        rewriteReplies(link, rewrite);
        expect((await failureOf(pulled(link))).message).to.include(message);
      });
    }

    it('keeps a record of an unknown kind as raw bytes, and a name too long for a frame whole', async () => {
      const link = new VirtualLink();
      link.unit.identity = { ...link.unit.identity, unit: 'Bremssteuergerät '.repeat(30) };
      link.unit.change({ unknownRecords: [{ id: 3, kind: 77, bytes: new Uint8Array(700).fill(9) }] });
      expect(await pulled(link)).to.deep.equal(link.unit.dump());
    });
  });
});
