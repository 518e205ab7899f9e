import { ResponseCode } from '../../../proto/vehicle/uds.js';

/** A service throws this to refuse its request. */
export class NegativeResponse extends Error {
  constructor(readonly code: ResponseCode) {
    super(`refused with response code ${code}`);
  }
}

export function refuse(code: ResponseCode): never {
  throw new NegativeResponse(code);
}

export function requireLength(data: Buffer, length: number): void {
  if (data.length !== length) refuse(ResponseCode.incorrectMessageLength);
}
