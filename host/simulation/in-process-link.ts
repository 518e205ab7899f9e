import { Duplex } from 'node:stream';
import { finalize, from, switchMap } from 'rxjs';
import { LinkServer } from '../../ecu/firmware/link/link-server.js';
import type { UnitServices } from '../../ecu/firmware/unit-services.js';
import type { Dump } from '../../proto/unit-memory.js';
import { DEFAULT_BAUD } from '../link/defaults.js';
import { openLine, type Port } from '../link/line.js';
import { LinkClient } from '../link/link-client.js';
import { pull } from '../link/pull.js';
import { streamBinding } from '../link/stream-binding.js';

const portOn = (connect: () => Duplex): Port => ({
  path: 'in-process link',
  baudRate: DEFAULT_BAUD,
  binding: streamBinding(connect),
});

/** Two streams joined back to back. Destroying either destroys both. */
function streamPair(): [Duplex, Duplex] {
  const endFacing = (other: () => Duplex): Duplex =>
    new Duplex({
      read: () => undefined,
      write: (chunk: Buffer, _encoding, done) => {
        other().push(chunk);
        done();
      },
      destroy: (error, done) => {
        other().destroy();
        done(error);
      },
    });
  const near: Duplex = endFacing(() => far);
  const far: Duplex = endFacing(() => near);
  return [near, far];
}

/** A port with `server` at its other end. Each opening is a new line, served until it is closed. */
function inProcessPort(server: LinkServer): Port {
  return portOn(() => {
    const [hostEnd, unitEnd] = streamPair();
    from(openLine(portOn(() => unitEnd)))
      .pipe(
        switchMap((line) => server.serve(line)),
        finalize(() => unitEnd.destroy()),
      )
      .subscribe();
    return hostEnd;
  });
}

/** Talks to a simulated unit through the real server, frames and client. */
export const talkInProcess = <Result>(
  services: UnitServices,
  use: (client: LinkClient) => Promise<Result>,
): Promise<Result> => LinkClient.using(inProcessPort(new LinkServer(services)), { firstSequence: 1 }, use);

export async function pullInProcess(services: UnitServices): Promise<Dump> {
  return (await talkInProcess(services, pull)).dump;
}
