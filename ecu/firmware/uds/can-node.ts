import { Observable } from 'rxjs';
import type { Line } from '../../../proto/framing.js';
import { IsoTp, singleFrameMessage } from '../../../proto/vehicle/iso-tp.js';
import {
  ACKNOWLEDGEMENT,
  encodeSlcan,
  FUNCTIONAL_ID,
  openCommands,
  SlcanDecoder,
  type CanSettings,
  type SlcanItem,
} from '../../../proto/vehicle/slcan.js';
import type { LinkServer } from '../link/link-server.js';
import { MAX_BACKLOG_BYTES } from '../link/transmitter.js';
import { UdsServer } from './uds-server.js';

/**
 * Answers UDS on a CAN bus for as long as it is subscribed to. `line` leads to a serial CAN adapter, or straight to a
 * tester, which then takes this unit for its adapter.
 */
export function serveCan(server: LinkServer, line: Line, settings: CanSettings): Observable<never> {
  return new Observable((subscriber) => {
    const send = (bytes: Buffer): void => {
      if (line.backlog() < MAX_BACKLOG_BYTES) line.send(bytes);
    };
    const uds = new UdsServer(server, subscriber);
    const isoTp = new IsoTp((data) => send(encodeSlcan({ id: settings.responseId, data })), server.scheduler);
    const decoder = new SlcanDecoder();

    function answer(request: Buffer | undefined, isFunctional: boolean): void {
      const response = request && uds.respond(request, isFunctional);
      if (response) isoTp.send(response);
    }

    function receive(item: SlcanItem): void {
      if (item === 'command') send(ACKNOWLEDGEMENT);
      if (typeof item === 'string') return;
      if (item.id === settings.requestId) answer(isoTp.receive(item.data), false);
      else if (item.id === FUNCTIONAL_ID) answer(singleFrameMessage(item.data), true);
    }

    subscriber.add(() => isoTp.stop());
    send(openCommands(settings.bitrate));
    return line.received.subscribe({
      next: (chunk) => decoder.push(chunk).forEach(receive),
      complete: () => subscriber.complete(),
    });
  });
}
