/**
 * The routine that carries the link's own messages through UDS. A UDS server sends nothing unasked, so each response
 * says whether more is to come, and the host then polls for it.
 */
import { bytesOf, POSITIVE_OFFSET, Routine, RoutineControl, Service, unsigned } from './uds.js';

/** The service, the sub-function and the routine's identifier. */
const HEADER_BYTES = 4;
const IDENTIFIER = unsigned(Routine.tunnel, 2);

export interface TunnelStatus {
  /** A test or an experiment is running, events are being watched, or messages are waiting. */
  readonly isMoreToCome: boolean;
  /** Encoded `Reply` messages. */
  readonly messages: readonly Uint8Array[];
}

export const tunnelRequest = (message: Uint8Array): Buffer =>
  bytesOf(Service.routineControl, RoutineControl.start, IDENTIFIER, message);

export const TUNNEL_POLL = bytesOf(Service.routineControl, RoutineControl.requestResults, IDENTIFIER);

const isTunnel = (message: Buffer, service: number): boolean =>
  message[0] === service && message.subarray(2, HEADER_BYTES).equals(IDENTIFIER);

export const isTunnelRequest = (request: Buffer): boolean => isTunnel(request, Service.routineControl);

/** What follows the header in the routine's response. */
export const encodeTunnelStatus = ({ isMoreToCome, messages }: TunnelStatus): Buffer =>
  bytesOf(Number(isMoreToCome), ...messages.flatMap((message) => [message.length, message]));

/** Gives nothing for any other response, or a malformed one. */
export function decodeTunnelResponse(response: Buffer): TunnelStatus | undefined {
  if (!isTunnel(response, Service.routineControl + POSITIVE_OFFSET)) return undefined;
  const messages: Buffer[] = [];
  let at = HEADER_BYTES + 1;
  for (; at < response.length; at += 1 + response[at]) messages.push(response.subarray(at + 1, at + 1 + response[at]));
  return at === response.length ? { isMoreToCome: response[HEADER_BYTES] !== 0, messages } : undefined;
}
