import { filter, firstValueFrom, map, mergeMap, of, share, tap, timeout, type Observable } from 'rxjs';
import type { Line } from '../../proto/framing.js';
import {
  ADDRESS_BYTES,
  DiagnosticNack,
  DOIP_VERSION,
  DoipDecoder,
  encodeDoip,
  PayloadType,
  RoutingResult,
  type BadHeader,
  type DoipMessage,
} from '../../proto/vehicle/doip.js';
import { bytesOf, hex, unsigned } from '../../proto/vehicle/uds.js';
import { LinkError } from './link-error.js';
import type { DoipSettings } from './port-address.js';
import type { UdsChannel } from './uds-tunnel.js';

/** Unless one is given, a tester takes the first address from here on that no other is using. */
const FIRST_TESTER = 0x0e80;
const MOST_TESTERS = 16;
const DEFAULT_ACTIVATION = 0x00;
const ACTIVATION_MS = 5000;
/** The tester's address, the entity's, and the result. */
const RESULT_BYTES = 5;

export const NO_FREE_SOCKET = 'the unit is serving as many testers as it can. Try again when one has left.';

const ROUTING_FAILURES: Partial<Record<number, string>> = {
  [RoutingResult.unknownTester]: 'the unit does not know this tester. Add ?tester=ADDRESS to the port.',
  [RoutingResult.noFreeSocket]: NO_FREE_SOCKET,
  [RoutingResult.testerActiveElsewhere]: 'another tester is using this tester address',
};

/** One TCP connection to a DoIP entity. */
class DoipConnection {
  private readonly messages: Observable<DoipMessage>;

  constructor(
    private readonly path: string,
    private readonly line: Line,
    private readonly tester: number,
  ) {
    const decoder = new DoipDecoder();
    this.messages = line.received.pipe(
      mergeMap((chunk) => decoder.push(chunk)),
      map((message) => this.checked(message)),
      tap(({ type }) => type === PayloadType.aliveCheck && this.send(PayloadType.alive, unsigned(tester, 2))),
      share({ resetOnRefCountZero: false, resetOnError: false, resetOnComplete: false }),
    );
  }

  /** Gives the result and the entity's logical address. */
  async activateRouting(): Promise<{ result: number; entity: number }> {
    const results = this.messages.pipe(
      filter(({ type, payload }) => type === PayloadType.routingResult && payload.length >= RESULT_BYTES),
      timeout({ first: ACTIVATION_MS, with: () => of(undefined) }),
    );
    const answer = firstValueFrom(results, { defaultValue: undefined });
    this.send(PayloadType.activateRouting, unsigned(this.tester, 2), DEFAULT_ACTIVATION, Buffer.alloc(4));
    const payload = (await answer)?.payload;
    if (!payload) throw new LinkError(this.path, 'no answer to the routing activation. Is this a DoIP port?');
    return { result: payload[4], entity: payload.readUInt16BE(2) };
  }

  channelTo(unit: number): UdsChannel {
    const fromUnit = bytesOf(unsigned(unit, 2), unsigned(this.tester, 2));
    return {
      responses: this.messages.pipe(
        filter(
          ({ type, payload }) => type === PayloadType.diagnostic && fromUnit.equals(payload.subarray(0, ADDRESS_BYTES)),
        ),
        map(({ payload }) => payload.subarray(ADDRESS_BYTES)),
      ),
      wireMs: 0,
      send: (request) => this.send(PayloadType.diagnostic, unsigned(this.tester, 2), unsigned(unit, 2), request),
      close: () => this.line.close(),
    };
  }

  private send(type: number, ...parts: readonly (number | Uint8Array)[]): void {
    this.line.send(encodeDoip(DOIP_VERSION, type, ...parts));
  }

  /** Throws if the message is none, or refuses one of ours. */
  private checked(message: DoipMessage | BadHeader): DoipMessage {
    if ('nack' in message) throw new LinkError(this.path, 'what came back is not DoIP');
    const { type, payload } = message;
    if (type !== PayloadType.headerNack && type !== PayloadType.diagnosticNack) return message;
    const code = payload.at(type === PayloadType.headerNack ? 0 : ADDRESS_BYTES) ?? 0;
    throw new LinkError(
      this.path,
      type === PayloadType.diagnosticNack && code === DiagnosticNack.unknownTarget
        ? `no unit has the logical address 0x${hex(payload.readUInt16BE(0), 4)}. Name the right one with ?unit=ADDRESS.`
        : `a DoIP message was refused with payload type ${hex(type, 4)} and code ${hex(code, 2)}`,
    );
  }
}

/** UDS over DoIP, on a connection that `open` makes. Unless a unit is named, it is the entity that answers. */
export async function doipChannel(
  path: string,
  open: () => Promise<Line>,
  { unit, tester }: DoipSettings,
): Promise<UdsChannel> {
  for (let tries = 1; ; tries++) {
    const line = await open();
    const connection = new DoipConnection(path, line, tester ?? FIRST_TESTER + tries - 1);
    const { result, entity } = await connection.activateRouting().catch(async (error: unknown) => {
      await line.close();
      throw error;
    });
    if (result === RoutingResult.activated) return connection.channelTo(unit ?? entity);
    await line.close();
    if (result === RoutingResult.testerActiveElsewhere && tester === undefined && tries < MOST_TESTERS) continue;
    throw new LinkError(path, ROUTING_FAILURES[result] ?? `the unit refused routing, with code ${hex(result, 2)}`);
  }
}
