/**
 * Every byte that a unit keeps for its self-test, with each field packed to the width that it needs. The simulated flash
 * is larger, since it holds a journal of changes in two banks.
 */
import { storedBytes } from '../casp/cost.js';
import { FINDINGS_KEPT, testCount, type BlockProgram, type CaspProgram } from '../casp/program.js';
import { FLUSH_BITS, MOST_CHAIN_RECORDS } from '../scan/flush.js';
import { CELL_STEPS, cellSequenceOf, countBitsOf } from '../scan/internal/sequence.js';
import { layoutOf, type PathLayout } from '../scan/reconfigurable/layout.js';
import { CONFIRMATION_RUNS } from '../stumps/confirmation.js';
import { timingOf, type ScanTiming } from '../stumps/cost.js';
import { referenceBits } from '../stumps/golden-signatures.js';
import { prpgOf, seedBits } from '../stumps/prpg.js';
import { sessionCount, windowCapacity, type PlanSettings } from '../stumps/settings.js';
import { mostWindowRanges, mostWindowSessions } from '../stumps/window-cost.js';
import type { Plan } from './plan.js';

/** The entries of its history that a unit keeps. */
export const HISTORY_LENGTH = 16;

/** What `plan --json` prints as `memory`. The total is the sum of the other fields. */
export interface OnChipMemory {
  /** The golden signatures, as far as they are compared. */
  readonly referenceBytes: number;
  readonly seedBytes: number;
  /** The fail records, the outcome of each session, and the overflow signatures. */
  readonly failMemoryBytes: number;
  /** The signatures of single patterns that are taken once a defect is confirmed, and the PRPG's state for their sessions. */
  readonly windowBytes: number;
  readonly chainRecordBytes: number;
  /** The path records, the cell records and the mask of a shared compactor, if the plan has those options. */
  readonly scanHardwareBytes: number;
  /** For blocks that are tested while driving: their tests, dictionaries, findings and schedule. */
  readonly caspBytes: number;
  /** The counters, the position of a test with the PRPG's snapshots, the history, and what records need to be debounced and aged. */
  readonly stateBytes: number;
  readonly totalBytes: number;
}

/** What the memory depends on, besides the settings. */
export interface ChipShape extends ScanTiming {
  readonly prpgWidth: number;
  /** Of all the seeds together. */
  readonly seedBits: number;
  readonly paths?: PathLayout;
  readonly casp?: CaspProgram;
}

export const chipShapeOf = (plan: Pick<Plan, 'settings' | 'stumps' | 'casp'>): ChipShape => ({
  ...timingOf(plan.stumps),
  prpgWidth: prpgOf(plan.stumps).width,
  seedBits: seedBits(plan.stumps),
  paths: layoutOf(plan),
  casp: plan.casp,
});

// The widths of fields, in bytes.
const [FLAGS, CHAIN, KEY_CYCLE, ID, COUNT, TIME, DOUBLE] = [1, 2, 3, 4, 4, 5, 8];
/** The time, the temperature and the supply voltage. */
const FREEZE_FRAME = TIME + 1 + 2;
/** What every record has: its id, status, occurrences, first and last key cycle, and freeze frame. */
const RECORD = ID + FLAGS + COUNT + 2 * KEY_CYCLE + FREEZE_FRAME;

const bytes = (bits: number): number => Math.ceil(bits / 8);

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** A record also holds the chain, the fault with its count and share, and the response. */
export const CHAIN_RECORDS_BYTES = MOST_CHAIN_RECORDS * (RECORD + CHAIN + 3 + bytes(FLUSH_BITS));

/** A record for every partition: its first chain, its numbers of paths and settings, and two verdicts a byte. */
export const pathRecordsBytes = ({ partitions, settings }: PathLayout): number =>
  sum(partitions.map(({ size }) => RECORD + CHAIN + 1 + 2 + bytes(4 * settings.length * size)));

/** A record also holds the chain and, for each step, the number of wrong bits and the cycle of the first. */
export function cellRecordsBytes(settings: PlanSettings, shifts: number): number {
  const sequence = cellSequenceOf(settings, shifts);
  return sequence ? MOST_CHAIN_RECORDS * (RECORD + CHAIN + bytes(2 * countBitsOf(sequence) * CELL_STEPS.length)) : 0;
}

export const compactorMaskBytes = (settings: PlanSettings): number =>
  settings.sharedCompactor ? bytes(settings.chains) : 0;

/** Under `parity` a record also holds the MISR's start, and the room of the overflow signatures is kept but not used. */
function failMemoryBytes(settings: PlanSettings): number {
  const [sessions, signature] = [sessionCount(settings), bytes(settings.misrWidth)];
  const record = RECORD + bytes(Math.log2(sessions)) + (settings.reference.scheme === 'parity' ? 2 : 1) * signature;
  // A session has two bits for its outcome, and one that says whether it is in an overflow signature.
  return settings.failMemory * record + bytes(3 * sessions) + settings.overflowSignatures * signature;
}

function windowBytes(settings: PlanSettings, prpgWidth: number): number {
  const capacity = windowCapacity(settings);
  if (capacity === 0) return 0;
  const [session, count] = [bytes(Math.log2(sessionCount(settings) + 1)), bytes(Math.log2(capacity + 1))];
  // A range has its session, its length and its key cycle.
  const ranges = mostWindowRanges(settings) * (session + count + KEY_CYCLE);
  // The windows begun; and the latest one's key cycle, room and next session, and whether it is outdated.
  const progress = 1 + KEY_CYCLE + count + session + FLAGS;
  return capacity * bytes(settings.misrWidth) + ranges + progress + mostWindowSessions(settings) * bytes(prpgWidth);
}

function stateBytes(settings: PlanSettings, { prpgWidth, paths }: ChipShape): number {
  const [session, signature] = [bytes(Math.log2(sessionCount(settings) + 1)), bytes(settings.misrWidth)];
  // The revision, whole tests and overflows; the last id; key cycles and tested ones; the time; and short tests left.
  const counters = 3 * COUNT + ID + 2 * KEY_CYCLE + TIME + 1;
  // A session that is suspended keeps its start, and the wrong signature of each run but the one that settles it.
  const hasConfirmation = settings.rule === 'signature' && settings.attempts > 1;
  const runs = settings.attempts + (hasConfirmation ? CONFIRMATION_RUNS : 0);
  // A session is compared once the next one's first pattern is loaded, so the PRPG's state is kept for both.
  const position = session + FLAGS + runs * signature + 2 * bytes(prpgWidth);
  const history = HISTORY_LENGTH * (KEY_CYCLE + FLAGS + 4 * session);
  // Every record ages from the key cycle of its last occurrence, and a fail record counts its occurrences in a row.
  const scanRecords = MOST_CHAIN_RECORDS * (settings.cellTests ? 2 : 1) + (paths?.partitions.length ?? 0);
  return counters + position + history + settings.failMemory * (KEY_CYCLE + COUNT) + scanRecords * KEY_CYCLE;
}

function blockStateBytes({ name, spares }: BlockProgram): number {
  const status = Buffer.byteLength(name) + FLAGS + spares.length + 3 * COUNT + KEY_CYCLE + 3 * DOUBLE;
  const schedule = 4 * DOUBLE + FLAGS + ID + COUNT + spares.length;
  return status + schedule;
}

/** Its id, block, key cycle, freeze frame and remedy; a bit a test; a count a module and the cycles; the spares tried. */
const findingBytes = (block: BlockProgram): number =>
  ID +
  1 +
  KEY_CYCLE +
  FREEZE_FRAME +
  FLAGS +
  bytes(testCount(block)) +
  (block.dictionary.moduleEnds.length + 1) * COUNT +
  block.spares.length;

function caspBytes({ blocks }: CaspProgram): number {
  // The lost findings, the driving time, and the next block in turn.
  const scheduler = COUNT + DOUBLE + 1;
  const findings = FINDINGS_KEPT * Math.max(...blocks.map(findingBytes));
  return sum(blocks.map((block) => storedBytes(block) + blockStateBytes(block))) + findings + scheduler;
}

/** The one count of memory behind every total, limit and recommendation. */
export function onChipMemory(settings: PlanSettings, shape: ChipShape): OnChipMemory {
  const { prpgWidth, seedBits, shifts, paths, casp } = shape;
  const last = sessionCount(settings) - 1;
  const parts = {
    referenceBytes: bytes(last * referenceBits(settings, 0) + referenceBits(settings, last)),
    seedBytes: bytes(seedBits),
    failMemoryBytes: failMemoryBytes(settings),
    windowBytes: windowBytes(settings, prpgWidth),
    chainRecordBytes: CHAIN_RECORDS_BYTES,
    scanHardwareBytes:
      (paths ? pathRecordsBytes(paths) : 0) + cellRecordsBytes(settings, shifts) + compactorMaskBytes(settings),
    caspBytes: casp ? caspBytes(casp) : 0,
    stateBytes: stateBytes(settings, shape),
  };
  return { ...parts, totalBytes: sum(Object.values(parts)) };
}
