/** The numbers of UDS, and those that bisd has chosen within it. See docs/reference/uds.md. */

/** The longest request or response, which is the most that ISO-TP carries in classical CAN frames. */
export const MAX_UDS_BYTES = 4095;

export const Service = {
  diagnosticSessionControl: 0x10,
  ecuReset: 0x11,
  clearDiagnosticInformation: 0x14,
  readDtcInformation: 0x19,
  readDataByIdentifier: 0x22,
  securityAccess: 0x27,
  routineControl: 0x31,
  testerPresent: 0x3e,
} as const;

/** A positive response starts with its service plus this. */
export const POSITIVE_OFFSET = 0x40;
/** A negative response is this, the service, and a response code. */
export const NEGATIVE_RESPONSE = 0x7f;

export const ResponseCode = {
  serviceNotSupported: 0x11,
  subFunctionNotSupported: 0x12,
  incorrectMessageLength: 0x13,
  busyRepeatRequest: 0x21,
  conditionsNotCorrect: 0x22,
  requestSequenceError: 0x24,
  requestOutOfRange: 0x31,
  securityAccessDenied: 0x33,
  invalidKey: 0x35,
  exceededNumberOfAttempts: 0x36,
  requiredTimeDelayNotExpired: 0x37,
  generalProgrammingFailure: 0x72,
  responsePending: 0x78,
  serviceNotSupportedInActiveSession: 0x7f,
} as const;
export type ResponseCode = (typeof ResponseCode)[keyof typeof ResponseCode];

export const RoutineControl = { start: 0x01, requestResults: 0x03 } as const;

export const Routine = { tunnel: 0xf000, selfTest: 0xf001 } as const;

/** A whole number in so many bytes, big-endian. One that does not fit becomes the largest that does. */
export function unsigned(value: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  bytes.writeUIntBE(Math.min(value, 256 ** length - 1), 0, length);
  return bytes;
}

/** Joins the parts of a message. A number is one byte. */
export const bytesOf = (...parts: readonly (number | Uint8Array)[]): Buffer =>
  Buffer.concat(parts.map((part) => (typeof part === 'number' ? Buffer.of(part) : part)));

export const hex = (value: number, digits: number): string => value.toString(16).toUpperCase().padStart(digits, '0');
