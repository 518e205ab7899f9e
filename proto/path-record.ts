/** What the flushes through the reconfigurable paths of one partition gave, in a dump, in flash and on the bench. */
import { CHAIN_FAULTS } from './chain-record.js';
import { bisd as wire } from './generated/link.js';
import { lifeFromWire, lifeToWire } from './record-life.js';
import type { RecordLife } from './unit-memory.js';
import { MalformedError, whole } from './wire-values.js';

/** By their codes. */
const VERDICTS = ['passed', ...CHAIN_FAULTS, 'chain-mixed', 'unsteady', 'crossed'] as const;
type Verdict = (typeof VERDICTS)[number];
const [MOST_PATHS, MOST_SETTINGS] = [16, 4096];

export interface PathRecord extends RecordLife {
  /** From the same count as the ids of fail records. */
  readonly id: number;
  readonly firstChain: number;
  /** From the latest slot in which the partition failed: a row for each setting, with a verdict for each path. */
  readonly verdicts: readonly (readonly Verdict[])[];
}

/** Two to a byte, the first in the lower half. */
export function packVerdicts(verdicts: readonly Verdict[]): Uint8Array {
  const packed = new Uint8Array(Math.ceil(verdicts.length / 2));
  verdicts.forEach((verdict, index) => (packed[index >> 1] |= VERDICTS.indexOf(verdict) << (4 * (index & 1))));
  return packed;
}

export function unpackVerdicts(packed: Uint8Array, count: number): Verdict[] {
  if (packed.length !== Math.ceil(count / 2))
    throw new MalformedError(`${packed.length} bytes are not ${count} verdicts`);
  return Array.from({ length: count }, (_, index) => {
    const code = (packed[index >> 1] >> (4 * (index & 1))) & 15;
    if (code >= VERDICTS.length) throw new MalformedError(`there is no path verdict ${code}`);
    return VERDICTS[code];
  });
}

export function encodePathRecord(record: PathRecord): Uint8Array {
  const { firstChain, verdicts } = record;
  return wire.PathRecord.encode({
    firstChain: whole(firstChain),
    pathCount: verdicts[0].length,
    settingCount: verdicts.length,
    verdicts: packVerdicts(verdicts.flat()),
    ...lifeToWire(record),
  }).finish();
}

/** Throws if `body` is no path record. */
export function decodePathRecord(id: number, body: Uint8Array): PathRecord {
  const record = wire.PathRecord.decode(body);
  const [paths, settings] = [whole(record.pathCount, 2, MOST_PATHS), whole(record.settingCount, 1, MOST_SETTINGS)];
  const all = unpackVerdicts(record.verdicts, paths * settings);
  const verdicts = Array.from({ length: settings }, (_, setting) => all.slice(setting * paths, (setting + 1) * paths));
  return { id, firstChain: record.firstChain, verdicts, ...lifeFromWire(record) };
}
