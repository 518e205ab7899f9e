import { Observable, Subject } from 'rxjs';
import { LinkServer } from '../../ecu/firmware/link/link-server.js';
import { UdsServer } from '../../ecu/firmware/uds/uds-server.js';
import { unlockProof } from '../../proto/unlock-proof.js';
import { VirtualClock } from './virtual-link.js';

export const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
export const spaced = (buffer) => buffer?.toString('hex').replace(/..(?!$)/g, '$& ');

/** Cuts a buffer at these offsets, each taken modulo its length. */
export function cutAt(buffer, offsets) {
  const cuts = [0, ...offsets.map((offset) => offset % (buffer.length + 1)).sort((a, b) => a - b), buffer.length];
  return cuts.slice(1).map((end, index) => buffer.subarray(cuts[index], end));
}

/** A tester that talks straight to the UDS front end, in hexadecimal and in virtual time. */
export function udsTester(
  unit,
  key = undefined,
  server = new LinkServer(unit, { key, scheduler: new VirtualClock() }),
) {
  let uds;
  new Observable((owner) => void (uds = new UdsServer(server, owner))).subscribe();
  const ask = (request, isFunctional = false) => spaced(uds.respond(bytes(request), isFunctional));
  const unlock = (own = key) => ask(`27 02 ${spaced(unlockProof(own, bytes(ask('27 01')).subarray(2)))}`);
  return { ask, unlock, server, clock: server.scheduler };
}

/** Has `serve` answer on a line whose far end is the test. */
export function plugInto(serve) {
  const [received, sent] = [new Subject(), []];
  const plug = {
    isOpen: true,
    backlog: 0,
    write: (chunk) => received.next(chunk),
    read: () => Buffer.concat(sent.splice(0)),
  };
  const line = { received, send: (chunk) => sent.push(chunk), backlog: () => plug.backlog };
  serve(line).subscribe({ complete: () => (plug.isOpen = false) });
  return plug;
}
