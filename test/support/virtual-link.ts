import { Duplex } from 'node:stream';
import { map, Subject, VirtualTimeScheduler } from 'rxjs';
import { LinkServer } from '../../ecu/firmware/link/link-server.js';
import { LinkClient } from '../../host/link/link-client.js';
import { streamBinding } from '../../host/link/stream-binding.js';
import { deframe, encodeFrame, FrameDecoder } from '../../proto/framing.js';
import { decodeReply, decodeRequest, encodeReply, encodeRequest } from '../../proto/messages.js';
import { FakeUnit } from './fake-unit.js';

/** Time that jumps from one timer to the next whenever all else has settled. */
export class VirtualClock extends VirtualTimeScheduler {
  advance(ms) {
    this.maxFrames = this.frame + ms;
    this.flush();
    this.frame = this.maxFrames;
  }

  sleep(ms) {
    return new Promise((resolve) => this.schedule(resolve, ms));
  }

  async runUntil(promise) {
    let settled = false;
    promise.finally(() => (settled = true)).catch(() => undefined);
    for (await new Promise(setImmediate); !settled; await new Promise(setImmediate)) {
      if (this.actions.length === 0 || this.frame > 3.6e6) throw new Error('the link hangs');
      this.advance(this.actions[0].delay - this.frame);
    }
    return promise;
  }
}

/** Makes the unit on a line one whose firmware knows no boot id and no device id. */
function asOlderFirmware({ received, send, backlog }) {
  const olderRequest = (message) => {
    const request = decodeRequest(message);
    return encodeFrame(encodeRequest(request.sequence, { ...request, bootId: undefined }));
  };
  const olderReply = (frame) => {
    const reply = decodeReply(new FrameDecoder().push(frame)[0]);
    for (const part of [reply.hello, reply.event])
      Object.assign(part ?? {}, { bootId: undefined, deviceId: undefined });
    return encodeFrame(encodeReply(reply.sequence, reply));
  };
  return { received: received.pipe(deframe(), map(olderRequest)), send: (frame) => send(olderReply(frame)), backlog };
}

/** The real client and server, joined by a cable that a test can damage, in virtual time. */
export class VirtualLink {
  clock = new VirtualClock();
  /** Each turns the bytes that were sent into the chunks that arrive. */
  toUnit = (bytes) => [bytes];
  toHost = (bytes) => [bytes];
  /** Told of each intact request just before the unit is. */
  onRequest = () => undefined;
  requests = [];
  wireBytes = 0;
  #pluggedIn = true;
  #cable;
  #incoming = new Subject();
  #serving;
  #boots = 0;

  constructor({ unit = new FakeUnit(), key = undefined, baud = undefined, isOlder = false } = {}) {
    Object.assign(this, { unit, key, baud, isOlder });
    this.reset();
  }

  /** The unit loses all but its flash. */
  reset() {
    this.#serving?.unsubscribe();
    const send = this.#wire((bytes) => this.toHost(bytes).forEach((chunk) => this.#cable?.push(chunk)));
    const { key, clock: scheduler, unit } = this;
    const server = new LinkServer(unit, { key, scheduler, deviceId: unit.deviceId, bootId: ++this.#boots });
    const line = { received: this.#incoming, send, backlog: () => 0 };
    this.#serving = server.serve(this.isOlder ? asOlderFirmware(line) : line).subscribe();
  }

  unplug(ms) {
    this.#pluggedIn = false;
    this.#cable.destroy();
    this.#cable = undefined;
    if (ms !== undefined) this.clock.schedule(() => (this.#pluggedIn = true), ms);
  }

  /** Runs one host's conversation to its end. */
  talk(use, options = {}) {
    const port = { path: 'cable', baudRate: this.baud ?? 115_200, binding: streamBinding(() => this.#connect()) };
    return this.clock.runUntil(
      LinkClient.using(port, { firstSequence: 16_380, scheduler: this.clock, ...options }, use),
    );
  }

  /** With a baud rate, bytes queue up and take their time. */
  #wire(deliver) {
    let freeAt = 0;
    return (bytes) => {
      this.wireBytes += bytes.length;
      if (!this.baud) return deliver(bytes);
      freeAt = Math.max(freeAt, this.clock.now()) + (10_000 * bytes.length) / this.baud;
      this.clock.schedule(() => deliver(bytes), freeAt - this.clock.now());
    };
  }

  #connect() {
    if (!this.#pluggedIn) throw new Error('No such file or directory');
    const observer = new FrameDecoder();
    const send = this.#wire((bytes) => {
      for (const chunk of this.toUnit(bytes)) {
        for (const request of observer.push(chunk).map(decodeRequest)) {
          this.requests.push(request);
          this.onRequest(request);
        }
        this.#incoming.next(chunk);
      }
    });
    return (this.#cable = new Duplex({ read: () => undefined, write: (bytes, _, done) => done(void send(bytes)) }));
  }
}

/** Damages each byte with `probability`, in one of the given ways. */
export function noise(random, probability, ways = ['corrupt', 'drop']) {
  const damage = {
    corrupt: (byte) => [byte ^ (1 + random.below(255))],
    drop: () => [],
    double: (byte) => [byte, byte],
  };
  const gap = () => Math.floor(random.exponential(-Math.log(1 - probability)));
  let intact = gap();
  return (bytes) => {
    const arriving = [];
    for (const byte of bytes) {
      if (intact-- > 0) {
        arriving.push(byte);
      } else {
        arriving.push(...damage[random.pick(ways)](byte));
        intact = gap();
      }
    }
    return [Buffer.from(arriving)];
  };
}

/** The error that a promise must end with. */
export const failureOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('expected a failure')),
    (error) => error,
  );
