import { Observable } from 'rxjs';
import type { Line } from '../../../proto/framing.js';
import {
  DOIP_VERSION,
  DoipDecoder,
  encodeDoip,
  HeaderNack,
  MAX_PAYLOAD_BYTES,
  PayloadType,
  type BadHeader,
  type DoipMessage,
} from '../../../proto/vehicle/doip.js';
import { bytesOf, unsigned } from '../../../proto/vehicle/uds.js';
import type { LinkServer } from '../link/link-server.js';
import { DoipSocket } from './doip-socket.js';
import { MAX_TESTERS, RoutingTable } from './routing-table.js';

/** A control unit on the bench knows no vehicle, and all zeros say so. */
const VIN = Buffer.alloc(17);
const EID_BYTES = 6;
const NO_FURTHER_ACTION = 0x00;
const SYNCHRONISED = 0x00;
const NODE = 0x01;
const READY = 0x01;

/** The length of the payload of each query. */
const QUERY_BYTES: Partial<Record<number, number>> = {
  [PayloadType.identify]: 0,
  [PayloadType.identifyByEid]: EID_BYTES,
  [PayloadType.identifyByVin]: VIN.length,
  [PayloadType.askStatus]: 0,
  [PayloadType.askPowerMode]: 0,
};

/** Answering any of these, even with a refusal, could keep two entities talking to each other for ever. */
const ANSWERS: readonly number[] = [
  PayloadType.headerNack,
  PayloadType.identity,
  PayloadType.status,
  PayloadType.powerMode,
];

const refusal = ({ version, nack }: BadHeader): Buffer => encodeDoip(version, PayloadType.headerNack, nack);

/** The unit as a node of a vehicle's IP network. Testers find it by UDP, and talk to it by TCP. */
export class DoipEntity {
  private readonly routing = new RoutingTable();
  private readonly eid = Buffer.alloc(EID_BYTES);

  constructor(
    private readonly server: LinkServer,
    private readonly address: number,
  ) {
    this.eid.set(server.deviceId?.subarray(0, EID_BYTES) ?? []);
  }

  /** Answers on a TCP connection for as long as it is subscribed to, and completes when that is to be closed. */
  serve(line: Line, isTesterBehind?: () => boolean): Observable<never> {
    return new Observable((subscriber) => {
      const { server, address, routing } = this;
      const socket = new DoipSocket({ server, address, routing, line, isTesterBehind, owner: subscriber });
      return line.received.subscribe({ next: (chunk) => socket.receive(chunk), complete: () => subscriber.complete() });
    });
  }

  /** The answer to a UDP datagram, if it gets one. */
  answerDatagram(datagram: Uint8Array): Buffer | undefined {
    const message = new DoipDecoder().push(datagram).at(0);
    if (!message) return refusal({ version: DOIP_VERSION, nack: HeaderNack.invalidPayloadLength });
    if ('nack' in message) return refusal(message);
    const { version, type, payload } = message;
    if (ANSWERS.includes(type)) return undefined;
    if (QUERY_BYTES[type] === undefined) return refusal({ version, nack: HeaderNack.unknownPayloadType });
    if (QUERY_BYTES[type] !== payload.length) return refusal({ version, nack: HeaderNack.invalidPayloadLength });
    return this.answerQuery(message);
  }

  private answerQuery({ version, type, payload }: DoipMessage): Buffer | undefined {
    if (type === PayloadType.askPowerMode) return encodeDoip(version, PayloadType.powerMode, READY);
    if (type === PayloadType.askStatus)
      return encodeDoip(
        version,
        PayloadType.status,
        NODE,
        MAX_TESTERS,
        this.routing.size,
        unsigned(MAX_PAYLOAD_BYTES, 4),
      );
    if (type !== PayloadType.identify && !payload.equals(this.eid)) return undefined;
    // The entity is a group of its own.
    const identity = bytesOf(VIN, unsigned(this.address, 2), this.eid, this.eid, NO_FURTHER_ACTION, SYNCHRONISED);
    return encodeDoip(version, PayloadType.identity, identity);
  }
}
