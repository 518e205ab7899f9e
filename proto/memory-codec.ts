/** An image is an encoded `Dump` message: what a unit serves in pages, and what a dump file holds. */
import protobuf from 'protobufjs/minimal.js';
import { statusFromWire, statusToWire } from './casp-codec.js';
import { bisd as wire } from './generated/link.js';
import { decodeRecord, encodeRecord, recordFromWire, recordToWire } from './record-codec.js';
import {
  RECORD_KINDS,
  scanRecordLists,
  taggedRecords,
  type RecordKind,
  type RecordOfKind,
  type ScanRecordKind,
  type TaggedRecord,
} from './record-kinds.js';
import { logFromWire, logToWire } from './log-codec.js';
import type { Dump, OverflowSignature, SessionOutcome, UnitMemory, UnknownRecord } from './unit-memory.js';
import { rangeFromWire, rangeToWire } from './window-codec.js';
import {
  fromUint64,
  identityFromWire,
  MalformedError,
  orNothing,
  summaryFromWire,
  summaryToWire,
  toUint64,
  whole,
} from './wire-values.js';

/** The fullest memory, with 65,535 records and 2^20 sessions, takes about half of this. */
export const MAX_IMAGE_BYTES = 12 * 2 ** 20;
const MAX_SESSIONS = 2 ** 20;
/** Records, overflow signatures, ranges of the window and test summaries together. */
const MAX_ENTRIES = 2 ** 17;
/** The largest window takes less than half of this. One byte makes a signature, so bytes are counted before decoding. */
const MAX_WINDOW_BYTES = 2 ** 20;
const WINDOW_FIELD = 12;

export const OUTCOMES: readonly SessionOutcome[] = ['not-recorded', 'passed', 'retried', 'failed'];

function packOutcomes(sessions: readonly SessionOutcome[]): Uint8Array {
  const packed = new Uint8Array(Math.ceil(sessions.length / 4));
  sessions.forEach((outcome, session) => (packed[session >> 2] |= OUTCOMES.indexOf(outcome) << (2 * (session & 3))));
  return packed;
}

function unpackOutcomes(packed: Uint8Array, count: number): SessionOutcome[] {
  if (count > MAX_SESSIONS) throw new MalformedError(`${count} sessions exceed the limit of ${MAX_SESSIONS}`);
  if (packed.length !== Math.ceil(count / 4)) throw new MalformedError(`its outcomes do not fit its ${count} sessions`);
  return Array.from({ length: count }, (_, session) => OUTCOMES[(packed[session >> 2] >> (2 * (session & 3))) & 3]);
}

function overflowToWire({ sessions, signature }: OverflowSignature): wire.OverflowSignature.$Properties {
  const sessionSteps = sessions.map((session, index) => whole(index === 0 ? session : session - sessions[index - 1]));
  return { sessionSteps, signature: toUint64(signature) };
}

function overflowFromWire(decoded: wire.OverflowSignature.$Properties): OverflowSignature {
  const { sessionSteps, signature } = new wire.OverflowSignature(decoded);
  if (sessionSteps.includes(0, 1)) throw new MalformedError('an overflow signature holds a session twice');
  let session = 0;
  return { sessions: sessionSteps.map((step) => (session += step)), signature: fromUint64(signature) };
}

export function encodeImage({ identity, memory, retests = [] }: Dump): Uint8Array {
  return wire.Dump.encode({
    identity,
    keyCycle: whole(memory.keyCycle),
    completedTests: whole(memory.completedTests),
    capacity: whole(memory.capacity),
    overflowCount: whole(memory.overflowCount),
    sessionCount: memory.sessions.length,
    sessionOutcomes: packOutcomes(memory.sessions),
    records: [...taggedRecords(memory, RECORD_KINDS).map(encodeRecord), ...memory.unknownRecords]
      .sort((a, b) => a.id - b.id)
      .map(recordToWire),
    overflowSignatures: memory.overflowSignatures.map(overflowToWire),
    window: memory.window?.ranges.map(rangeToWire),
    log: memory.log && logToWire(memory.log),
    history: memory.history.map(summaryToWire),
    retests: [...retests],
    blocks: memory.casp?.blocks.map(statusToWire),
    lostFindings: memory.casp?.lostFindings,
  }).finish();
}

/** Protobuf messages merge when they are joined, so the image stays as the unit sent it. */
export const appendRetest = (image: Uint8Array, retest: Uint8Array): Uint8Array =>
  Buffer.concat([image, wire.Dump.encode({ retests: [retest] }).finish()]);

/** Two bytes make an empty entry, so entries are counted before an object is built for each. */
function checkSize(image: Uint8Array): void {
  if (image.length > MAX_IMAGE_BYTES) throw new MalformedError(`it exceeds the limit of ${MAX_IMAGE_BYTES} bytes`);
  const reader = protobuf.Reader.create(image);
  let windowBytes = 0;
  for (let fields = 0; reader.pos < reader.len; fields++) {
    if (fields > MAX_ENTRIES) throw new MalformedError(`it exceeds the limit of ${MAX_ENTRIES} entries`);
    const tag = reader.uint32();
    const start = reader.pos;
    reader.skipType(tag & 7, 0, tag >>> 3);
    if (tag >>> 3 === WINDOW_FIELD) windowBytes += reader.pos - start;
  }
  if (windowBytes > MAX_WINDOW_BYTES)
    throw new MalformedError(`its window exceeds the limit of ${MAX_WINDOW_BYTES} bytes`);
}

function checkSessions({ records, overflowSignatures, history, sessions }: UnitMemory): void {
  const named = [
    ...records.map((record) => record.session),
    ...overflowSignatures.flatMap((overflow) => overflow.sessions.slice(-1)),
    ...history.map((test) => test.firstSession + test.sessionCount - 1),
  ];
  const stray = named.find((session) => session >= sessions.length);
  if (stray !== undefined) throw new MalformedError(`it names session ${stray}, but has only ${sessions.length}`);
}

type Records = Pick<UnitMemory, 'records' | `${ScanRecordKind}Records` | 'unknownRecords' | 'casp'>;

/** Sorts the records by kind. One that cannot be read must not cost the readout of the others, so it is kept as it came. */
function recordsFromWire({ records, blocks, lostFindings }: wire.Dump): Records {
  const known: TaggedRecord[] = [];
  const unknownRecords: UnknownRecord[] = [];
  for (const encoded of records.map(recordFromWire)) {
    const tagged = decodeRecord(encoded);
    const lacksBlock = tagged?.kind === 'block' && tagged.record.block >= blocks.length;
    if (tagged && !lacksBlock) known.push(tagged);
    else unknownRecords.push(encoded);
  }
  const listOf = <Kind extends RecordKind>(kind: Kind): RecordOfKind[Kind][] =>
    known.filter((tagged) => tagged.kind === kind).map(({ record }) => record as RecordOfKind[Kind]);
  return {
    records: listOf('fail'),
    ...scanRecordLists(listOf),
    unknownRecords,
    ...(blocks.length > 0 && { casp: { blocks: blocks.map(statusFromWire), findings: listOf('block'), lostFindings } }),
  };
}

function decode(image: Uint8Array): Dump {
  checkSize(image);
  const dump = wire.Dump.decode(image);
  // A kind of test that only newer firmware runs is left out here, and stays in the image.
  const history = dump.history.flatMap((test) => orNothing(() => summaryFromWire(test)) ?? []);
  const memory: UnitMemory = {
    keyCycle: dump.keyCycle,
    completedTests: dump.completedTests,
    capacity: dump.capacity,
    overflowCount: dump.overflowCount,
    ...recordsFromWire(dump),
    sessions: unpackOutcomes(dump.sessionOutcomes, dump.sessionCount),
    overflowSignatures: dump.overflowSignatures.map(overflowFromWire),
    ...(dump.window.length > 0 && { window: { ranges: dump.window.map(rangeFromWire) } }),
    ...(dump.log && { log: logFromWire(dump.log) }),
    history,
    ...(history.length < dump.history.length && { skippedTests: dump.history.length - history.length }),
  };
  checkSessions(memory);
  return {
    identity: identityFromWire(dump.identity),
    memory,
    ...(dump.retests.length > 0 && { retests: dump.retests }),
  };
}

/** Throws a MalformedError, and nothing else, on bytes that are no image. */
export function decodeImage(image: Uint8Array): Dump {
  try {
    return decode(image);
  } catch (error) {
    throw error instanceof MalformedError ? error : new MalformedError('it is not valid protobuf', { cause: error });
  }
}
