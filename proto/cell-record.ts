/** A scan chain that failed the cell tests, in a dump and in flash. */
import { bisd as wire } from './generated/link.js';
import { lifeFromWire, lifeToWire } from './record-life.js';
import type { RecordLife } from './unit-memory.js';
import { MalformedError, whole } from './wire-values.js';

/** By their numbers. */
const STEPS = [
  'ones',
  'zeros',
  'pairs',
  'hold-high',
  'hold-low',
  'slow',
  'lopsided',
  'enable',
  'reset-high',
  'reset-low',
] as const;

export interface CellRecord extends RecordLife {
  /** From the same count as the ids of fail records. */
  readonly id: number;
  readonly chain: number;
  /** From the latest slot in which the chain failed, in their order. Never empty. */
  readonly failedSteps: readonly {
    readonly step: (typeof STEPS)[number];
    readonly wrongBits: number;
    readonly firstWrong: number;
  }[];
}

export function encodeCellRecord(record: CellRecord): Uint8Array {
  const failures = STEPS.map((own) => record.failedSteps.find(({ step }) => step === own));
  return wire.CellRecord.encode({
    chain: whole(record.chain),
    wrongBits: failures.map((failure) => whole(failure?.wrongBits ?? 0)),
    firstWrong: failures.map((failure) => whole(failure?.firstWrong ?? 0)),
    ...lifeToWire(record),
  }).finish();
}

/** Throws if `body` is no cell record. */
export function decodeCellRecord(id: number, body: Uint8Array): CellRecord {
  const record = wire.CellRecord.decode(body);
  const { chain, wrongBits, firstWrong } = record;
  if (wrongBits.length !== STEPS.length || firstWrong.length !== STEPS.length || !wrongBits.some(Boolean))
    throw new MalformedError(`a cell record must give ${STEPS.length} steps, of which one has failed`);
  const failedSteps = STEPS.map((step, at) => ({ step, wrongBits: wrongBits[at], firstWrong: firstWrong[at] }));
  return { id, chain, failedSteps: failedSteps.filter((one) => one.wrongBits > 0), ...lifeFromWire(record) };
}
