import {
  firstValueFrom,
  race,
  Subject,
  take,
  timer,
  type SchedulerLike,
  type Subscriber,
  type Subscription,
} from 'rxjs';
import type { Line } from '../../../proto/framing.js';
import {
  ADDRESS_BYTES,
  DiagnosticNack,
  DOIP_VERSION,
  DoipDecoder,
  encodeDoip,
  HeaderNack,
  PayloadType,
  RoutingResult,
  TESTER_ADDRESSES,
  type BadHeader,
  type DoipMessage,
} from '../../../proto/vehicle/doip.js';
import { isTunnelRequest } from '../../../proto/vehicle/tunnel.js';
import { bytesOf, unsigned } from '../../../proto/vehicle/uds.js';
import type { LinkServer } from '../link/link-server.js';
import { MAX_BACKLOG_BYTES } from '../link/transmitter.js';
import type { RoutedSocket, RoutingTable } from './routing-table.js';
import { UdsServer } from './uds-server.js';

/** How long a new connection has to activate routing, an active one may be silent, and an alive check may take. */
const ACTIVATION_MS = 2000;
const INACTIVITY_MS = 300_000;
const ALIVE_CHECK_MS = 500;
/**
 * Some testers lose a response that arrives in one read with its acknowledgement. The tunnel's hosts do not. The pause is
 * repeated, up to so many times, while the tester is known not to have read the acknowledgement.
 */
const PAUSE_AFTER_ACK_MS = 30;
const MAX_PAUSES = 60;
/** Time for a last refusal to leave before its connection is closed. */
const LINGER_MS = 100;
const MAX_WAITING_MESSAGES = 256;

/** The default one, and that for emission-related diagnostics. */
const ACTIVATION_TYPES = [0x00, 0x01];
const FUNCTIONAL_ADDRESS = 0xe400;
const ACKNOWLEDGED = 0x00;

/** The messages that a tester may send, with the lengths that their payloads may have. */
const FITS: Partial<Record<number, (length: number) => boolean>> = {
  [PayloadType.headerNack]: () => true,
  [PayloadType.activateRouting]: (length) => length === 7 || length === 11,
  [PayloadType.aliveCheck]: (length) => length === 0,
  [PayloadType.alive]: (length) => length === 2,
  [PayloadType.diagnostic]: (length) => length > ADDRESS_BYTES,
};

interface Parts {
  readonly server: LinkServer;
  /** The unit's logical address. */
  readonly address: number;
  readonly routing: RoutingTable;
  readonly line: Line;
  /** Whether the tester is known not to have read all that it was sent. */
  readonly isTesterBehind?: () => boolean;
  /** The socket serves until this is unsubscribed, and completes it to have the connection closed. */
  readonly owner: Subscriber<never>;
}

/** One tester's TCP connection. Its messages are answered one after another, in the order of their coming. */
export class DoipSocket implements RoutedSocket {
  private readonly decoder = new DoipDecoder();
  private readonly scheduler: SchedulerLike;
  private readonly uds: UdsServer;
  private readonly signsOfLife = new Subject<'alive'>();
  private version: number = DOIP_VERSION;
  /** Its logical address, once routing is active. */
  private tester?: number;
  private deadline?: Subscription;
  private isClosing = false;
  private waiting = 0;
  private lastTurn = Promise.resolve();

  constructor(private readonly parts: Parts) {
    this.scheduler = parts.server.scheduler;
    this.uds = new UdsServer(parts.server, parts.owner);
    this.closeIn(ACTIVATION_MS);
    parts.owner.add(() => {
      this.stopServing();
      this.deadline?.unsubscribe();
    });
  }

  receive(chunk: Uint8Array): void {
    if (this.isClosing) return;
    if (this.tester !== undefined) this.closeIn(INACTIVITY_MS);
    for (const message of this.decoder.push(chunk)) {
      this.signsOfLife.next('alive');
      if (this.waiting < MAX_WAITING_MESSAGES) this.enqueue(message);
      else this.send(PayloadType.headerNack, HeaderNack.outOfMemory);
    }
  }

  async checkAlive(): Promise<void> {
    const answer = firstValueFrom(race(this.signsOfLife.pipe(take(1)), timer(ALIVE_CHECK_MS, this.scheduler)), {
      defaultValue: undefined,
    });
    this.send(PayloadType.aliveCheck);
    if ((await answer) !== 'alive') this.close();
  }

  private enqueue(message: DoipMessage | BadHeader): void {
    this.waiting++;
    this.lastTurn = this.lastTurn
      .then(() => (this.isClosing ? undefined : this.answer(message)))
      .catch((error: unknown) => this.parts.owner.error(error))
      .finally(() => this.waiting--);
  }

  private answer(message: DoipMessage | BadHeader): Promise<void> | void {
    this.version = message.version;
    if ('nack' in message) return this.refuseHeader(message.nack);
    const { type, payload } = message;
    const fits = FITS[type];
    if (!fits) return this.refuseHeader(HeaderNack.unknownPayloadType);
    if (!fits(payload.length)) return this.refuseHeader(HeaderNack.invalidPayloadLength);
    if (type === PayloadType.activateRouting) return this.activateRouting(payload.readUInt16BE(0), payload[2]);
    if (type === PayloadType.diagnostic) return this.diagnose(payload);
    if (type === PayloadType.aliveCheck) this.send(PayloadType.alive, unsigned(this.parts.address, 2));
  }

  private refuseHeader(nack: number): void {
    this.send(PayloadType.headerNack, nack);
    if (nack === HeaderNack.incorrectPattern || nack === HeaderNack.invalidPayloadLength) this.close();
  }

  private async activateRouting(tester: number, type: number): Promise<void> {
    const result = await this.routingResult(tester, type);
    this.send(PayloadType.routingResult, unsigned(tester, 2), unsigned(this.parts.address, 2), result, Buffer.alloc(4));
    if (result === RoutingResult.activated) {
      this.tester = tester;
      this.closeIn(INACTIVITY_MS);
    } else this.close();
  }

  private async routingResult(tester: number, type: number): Promise<number> {
    if (tester < TESTER_ADDRESSES.first || tester > TESTER_ADDRESSES.last) return RoutingResult.unknownTester;
    if (!ACTIVATION_TYPES.includes(type)) return RoutingResult.unknownActivationType;
    if (this.tester !== undefined)
      return tester === this.tester ? RoutingResult.activated : RoutingResult.socketHasAnotherTester;
    await this.parts.routing.makeRoomFor(tester);
    return this.isClosing ? RoutingResult.noFreeSocket : this.parts.routing.add(tester, this);
  }

  private diagnose(payload: Buffer): Promise<void> | void {
    const [source, target] = [payload.readUInt16BE(0), payload.readUInt16BE(2)];
    const from = (address: number): Buffer => bytesOf(unsigned(address, 2), unsigned(source, 2));
    if (source !== this.tester) {
      this.send(PayloadType.diagnosticNack, from(target), DiagnosticNack.invalidSource);
      return this.close();
    }
    const { address } = this.parts;
    if (target !== address && target !== FUNCTIONAL_ADDRESS)
      return this.send(PayloadType.diagnosticNack, from(target), DiagnosticNack.unknownTarget);

    const request = payload.subarray(ADDRESS_BYTES);
    this.send(PayloadType.diagnosticAck, from(target), ACKNOWLEDGED);
    const response = this.uds.respond(request, target !== address);
    if (!response) return;
    const respond = (): void => this.send(PayloadType.diagnostic, from(address), response);
    if (isTunnelRequest(request)) return respond();
    return this.pauseAfterAck().then(respond);
  }

  /** A tester that has sent a further message is not waiting for this response, and is not waited for. */
  private async pauseAfterAck(): Promise<void> {
    let pauses = 0;
    do await firstValueFrom(timer(PAUSE_AFTER_ACK_MS, this.scheduler));
    while (++pauses < MAX_PAUSES && this.waiting === 1 && this.parts.isTesterBehind?.());
  }

  /** A tester that sends without reading loses its connection. */
  private send(type: number, ...parts: readonly (number | Uint8Array)[]): void {
    const { line } = this.parts;
    if (line.backlog() >= MAX_BACKLOG_BYTES) this.close();
    if (!this.isClosing) line.send(encodeDoip(this.version, type, ...parts));
  }

  private closeIn(ms: number): void {
    if (this.isClosing) return;
    this.deadline?.unsubscribe();
    this.deadline = this.scheduler.schedule(() => this.parts.owner.complete(), ms);
  }

  private close(): void {
    this.closeIn(LINGER_MS);
    this.stopServing();
  }

  private stopServing(): void {
    this.isClosing = true;
    this.parts.routing.remove(this);
    this.signsOfLife.complete();
  }
}
