/** The sub-functions of ReadDTCInformation. Each gives what follows the sub-function in its response. */
import { bytesOf, ResponseCode, unsigned } from '../../../proto/vehicle/uds.js';
import { refuse, requireLength } from './negative-response.js';
import type { TroubleCode } from './trouble-codes.js';

type Report = (data: Buffer, codes: readonly TroubleCode[]) => Buffer;

const AVAILABLE_STATUS_BITS = 0xff;
const SAE_J2012_FORMAT = 0x00;
const DTC_BYTES = 3;
const SNAPSHOT_RECORD = 0x01;
const ALL_RECORDS = 0xff;

const withStatus = ({ code, status }: TroubleCode): Buffer => bytesOf(unsigned(code, DTC_BYTES), status);

function matching(mask: Buffer, codes: readonly TroubleCode[]): TroubleCode[] {
  requireLength(mask, 1);
  return codes.filter(({ status }) => status & mask[0]);
}

function snapshotOf({ keyCycle, timeMs, temperatureC, supplyMv }: NonNullable<TroubleCode['freezeFrame']>): Buffer {
  const values: [identifier: number, value: Buffer][] = [
    [0xfd10, unsigned(keyCycle, 4)],
    [0xfd11, unsigned(timeMs, 6)],
    [0xfd12, unsigned(temperatureC & 0xffff, 2)],
    [0xfd13, unsigned(supplyMv, 2)],
  ];
  return bytesOf(values.length, ...values.flatMap(([identifier, value]) => [unsigned(identifier, 2), value]));
}

/** A report of one code's numbered records, which count from 1. A record that is not stored is left out. */
const recordReport =
  (recordsOf: (code: TroubleCode) => readonly (Buffer | undefined)[]): Report =>
  (data, codes) => {
    requireLength(data, DTC_BYTES + 1);
    const code = codes.find((own) => own.code === data.readUIntBE(0, DTC_BYTES));
    const [wanted, records] = [data[DTC_BYTES], code ? recordsOf(code) : []];
    if (!code || wanted === 0 || (wanted !== ALL_RECORDS && wanted > records.length))
      return refuse(ResponseCode.requestOutOfRange);
    const numbered = records.flatMap((record, index) =>
      record && [ALL_RECORDS, index + 1].includes(wanted) ? [index + 1, record] : [],
    );
    return bytesOf(withStatus(code), ...numbered);
  };

const countByStatusMask: Report = (mask, codes) =>
  bytesOf(AVAILABLE_STATUS_BITS, SAE_J2012_FORMAT, unsigned(matching(mask, codes).length, 2));

const listByStatusMask: Report = (mask, codes) =>
  bytesOf(AVAILABLE_STATUS_BITS, ...matching(mask, codes).map(withStatus));

const listSnapshots: Report = (data, codes) => {
  requireLength(data, 0);
  const stored = codes.filter(({ freezeFrame }) => freezeFrame);
  return bytesOf(...stored.flatMap(({ code }) => [unsigned(code, DTC_BYTES), SNAPSHOT_RECORD]));
};

const readSnapshot = recordReport(({ freezeFrame }) => [freezeFrame && snapshotOf(freezeFrame)]);

const readExtendedData = recordReport(({ occurrences, records, overflow }) =>
  [occurrences, records, overflow].map((count) => unsigned(count, 4)),
);

const listSupported: Report = (data, codes) => {
  requireLength(data, 0);
  return bytesOf(AVAILABLE_STATUS_BITS, ...codes.map(withStatus));
};

export const DTC_REPORTS: Partial<Record<number, Report>> = {
  0x01: countByStatusMask,
  0x02: listByStatusMask,
  0x03: listSnapshots,
  0x04: readSnapshot,
  0x06: readExtendedData,
  0x0a: listSupported,
};
