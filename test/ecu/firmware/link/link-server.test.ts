import { expect } from 'chai';
import fc from 'fast-check';
import { Subject } from 'rxjs';
import { LinkServer } from '../../../../ecu/firmware/link/link-server.js';
import { encodeFrame, FrameDecoder, MAX_MESSAGE_BYTES } from '../../../../proto/framing.js';
import { decodeReply, encodeRequest, Reason } from '../../../../proto/messages.js';
import { unlockProof } from '../../../../proto/unlock-proof.js';
import { FakeUnit } from '../../../support/fake-unit.js';
import { mutationsOf } from '../../../support/mutations.js';
import { VirtualClock } from '../../../support/virtual-link.js';

const KEY = Buffer.from('0123456789abcdef');

describe('the link server', () => {
  let unit, clock, server, host;

  /** A line to the server, driven one message at a time. */
  function connect() {
    const received = new Subject();
    const line = { replies: [], unsent: 0, failure: undefined };
    const send = (frame) => line.replies.push(decodeReply(new FrameDecoder().push(frame)[0]));
    server
      .serve({ received, send, backlog: () => line.unsent })
      .subscribe({ error: (error) => (line.failure = error) });
    let sequence = 0;
    line.feed = (message) => received.next(encodeFrame(message));
    line.ask = (body) => {
      const before = line.replies.length;
      line.feed(encodeRequest(++sequence, body));
      expect(line.replies.slice(before).map((reply) => reply.sequence)).to.deep.equal([sequence]);
      return line.replies.at(-1);
    };
    line.unlock = (key) => line.ask({ unlock: unlockProof(key, line.ask({ challenge: {} }).challenge) });
    line.isLocked = () => line.ask({ status: {} }).status.locked;
    return line;
  }

  beforeEach(() => {
    unit = new FakeUnit();
    clock = new VirtualClock();
    server = new LinkServer(unit, { key: KEY, scheduler: clock });
    host = connect();
  });

  it('lets anyone read, but only the holder of the key clear and test', () => {
    const { snapshot } = host.ask({ snapshot: {} });
    expect(host.ask({ read: { revision: snapshot.revision } }).page).to.have.length(240);
    expect(host.ask({ clear: snapshot }).refusal.reason).to.equal(Reason.LOCKED);
    expect(host.ask({ runTest: {} }).refusal.reason).to.equal(Reason.LOCKED);
    expect(unit.testsRun).to.equal(0);
    expect(host.unlock(KEY).body).to.equal('done');
    expect(host.ask({ clear: snapshot }).body).to.equal('done');
    expect(host.ask({ runTest: {} }).body).to.equal('working');
  });

  it('takes an answer only once, and only for its own challenge', () => {
    const unlock = unlockProof(KEY, host.ask({ challenge: {} }).challenge);
    host.ask({ unlock });
    host.ask({ lock: {} });
    expect(host.ask({ unlock }).refusal.reason).to.equal(Reason.NO_CHALLENGE);
    host.ask({ challenge: {} });
    expect(host.ask({ unlock }).refusal.reason).to.equal(Reason.WRONG_KEY);
    expect(host.isLocked()).to.equal(true);
  });

  it('allows one answer a challenge, within 10 s', () => {
    for (const spend of [() => host.ask({ unlock: Buffer.alloc(0) }), () => clock.advance(10_000)]) {
      const unlock = unlockProof(KEY, host.ask({ challenge: {} }).challenge);
      spend();
      expect(host.ask({ unlock }).refusal.reason).to.equal(Reason.NO_CHALLENGE);
    }
  });

  it('delays every line for 10 s after the third wrong key, and after each one more', () => {
    const other = connect();
    const unlock = unlockProof(KEY, other.ask({ challenge: {} }).challenge);
    const wrong = () => host.unlock(Buffer.from('wrong')).refusal.waitMs;
    expect([wrong(), wrong(), wrong()]).to.deep.equal([0, 0, 10_000]);
    expect(other.ask({ unlock }).refusal.reason).to.equal(Reason.DELAYED);
    clock.advance(9000);
    expect(connect().ask({ challenge: {} }).refusal).to.include({ reason: Reason.DELAYED, waitMs: 1000 });
    clock.advance(1000);
    expect(wrong()).to.equal(10_000);
    clock.advance(10_000);
    expect(host.unlock(KEY).body).to.equal('done');
    expect(wrong()).to.equal(0);
  });

  it('locks again after 10 s, on request and for the next host, and never unlocks another line', () => {
    for (const relock of [
      () => clock.advance(10_000),
      () => host.ask({ lock: {} }),
      () => host.ask({ identify: {} }),
    ]) {
      host.unlock(KEY);
      expect([host.isLocked(), connect().isLocked()]).to.deep.equal([false, true]);
      relock();
      expect(host.isLocked()).to.equal(true);
    }
  });

  it('can be read during a test, but neither cleared nor tested', () => {
    unit.duringTest = () => new Promise(() => undefined);
    host.unlock(KEY);
    host.ask({ runTest: {} });
    const { snapshot } = host.ask({ snapshot: {} });
    expect(host.ask({ clear: snapshot }).refusal.reason).to.equal(Reason.BUSY);
    expect(host.ask({ runTest: {} }).refusal.reason).to.equal(Reason.BUSY);
  });

  it("refuses a clear with another memory's checksum, a read beyond the end and an unknown request", () => {
    host.unlock(KEY);
    const { revision, size, checksum } = host.ask({ snapshot: {} }).snapshot;
    expect(host.ask({ clear: { revision, size, checksum: checksum ^ 1 } }).refusal.reason).to.equal(Reason.STALE);
    expect(host.ask({ read: { revision, offset: size } }).refusal.reason).to.equal(Reason.OUT_OF_RANGE);
    host.feed(Buffer.of(0x08, 99, 0x7a, 0));
    expect(host.replies.at(-1).refusal.reason).to.equal(Reason.UNSUPPORTED);
  });

  it('sends events only while a host watches and the line keeps up', () => {
    const announce = (keyCycle) => unit.events.next({ kind: 'key-on', keyCycle, timeMs: 0 });
    announce(1);
    host.ask({ watch: {} });
    announce(2);
    host.unsent = 2 ** 20;
    announce(3);
    host.unsent = 0;
    clock.advance(5000);
    announce(4);
    expect(host.replies.flatMap((reply) => reply.event?.keyCycle ?? [])).to.deep.equal([2]);
  });

  it('stays up and locked on random and mutated messages in intact frames', () => {
    const { snapshot } = host.ask({ snapshot: {} });
    const bodies = [{ read: { revision: 7, offset: 9 } }, { clear: snapshot }, { challenge: {} }, { unlock: KEY }];
    const messages = fc.oneof(
      fc.uint8Array({ maxLength: MAX_MESSAGE_BYTES }),
      ...bodies.map((body) => mutationsOf(encodeRequest(300, body))),
    );
    for (const message of fc.sample(messages, { seed: 1, numRuns: 5000 })) host.feed(message);
    expect(host.failure).to.equal(undefined);
    expect(host.replies.length).to.be.above(100);
    expect([host.isLocked(), unit.revision(), unit.testsRun]).to.deep.equal([true, 7, 0]);
  });
});
