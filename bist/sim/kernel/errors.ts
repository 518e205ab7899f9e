// A stem's row lists, for each lane in which flipping the stem is observed, the syndrome (error signature) that results.
import { boundEffects } from './doubt';
import { applyFactors } from './factors';
import { PackedGate } from './gate';
import {
  chosenCount,
  chosenStems,
  group,
  rowLengths,
  rows,
  rowStarts,
  rowsUsed,
  signatures,
  stems,
  wantedLanes,
  weights,
} from './memory';
import { scatter } from './misr';
import { propagate } from './propagate';
import { Register, register } from './registers';
import { LANES, u32At, Word } from './word';

/** An entry is a u32 lane and a u64 error. */
const ENTRY_BYTES: usize = 12;
/** As STEMS_A_TASK in ../simulator.ts. */
const STEMS_A_TASK: u32 = 64;

/** The later stem whose row gives the rest of the present stem's syndromes, in the lanes of `Known`. */
let reusedStem: u32 = 0;

export function addToSignatures(lanes: Word, capture: u32): void {
  scatter(lanes, load<u64>(weights + 8 * capture));
}

/** Takes over `flip` if the stem's row is ready. Another thread may still be at it, and then simulation goes on. */
export function reuseRow(stem: u32, flip: Word): void {
  if (!atomic.load<u32>(rowStarts + 4 * stem)) return;
  reusedStem = stem;
  register(Register.Known).copy(flip);
  flip.clear();
}

function addReusedRow(seen: Word): void {
  const known = register(Register.Known);
  if (known.isEmpty()) return;
  let entry = rows + ENTRY_BYTES * u32At(rowStarts, reusedStem);
  for (let left = u32At(rowLengths, reusedStem); left > 0; left--, entry += ENTRY_BYTES) {
    const lane = load<u32>(entry);
    if (known.has(lane)) store<u64>(signatures + 8 * lane, load<u64>(signatures + 8 * lane) ^ load<u64>(entry, 4));
  }
  seen.or(seen, known);
}

/** Moves the non-zero signatures into a new row, which leaves `signatures` clear for the next stem. */
function publishRow(stem: u32, seen: Word): void {
  let room: u32 = 0;
  for (let part: u32 = 0; part < (LANES as u32) / 64; part++) room += popcnt(seen.bits(part)) as u32;
  const start = atomic.add<u32>(rowsUsed, room);
  let length: u32 = 0;
  for (let part: u32 = 0; part < (LANES as u32) / 64; part++) {
    for (let bits = seen.bits(part); bits; bits &= bits - 1) {
      const lane = 64 * part + (ctz(bits) as u32);
      const error = load<u64>(signatures + 8 * lane);
      if (!error) continue;
      const entry = rows + ENTRY_BYTES * (start + length++);
      store<u32>(entry, lane);
      store<u64>(entry, error, 4);
      store<u64>(signatures + 8 * lane, 0);
    }
  }
  store<u32>(rowLengths + 4 * stem, length);
  atomic.store<u32>(rowStarts + 4 * stem, start);
}

/** Makes the rows of one task's share of `chosenStems`. The last stems go first, so that earlier ones can reuse them. */
export function makeRows(task: u32): void {
  const end = chosenCount - STEMS_A_TASK * task;
  const size = min(STEMS_A_TASK, end);
  for (let member: u32 = 0; member < size; member++) {
    const stem = PackedGate.at(u32At(chosenStems, end - 1 - member)).stem;
    store<u32>(group + 4 * member, stem);
    Word.at(wantedLanes, stem).copy(register(Register.Valid));
  }
  boundEffects(size, true);
  memory.fill(signatures, 0, 8 * LANES);
  for (let member: u32 = 0; member < size; member++) {
    const stem = u32At(group, member);
    register(Register.Known).clear();
    propagate(u32At(stems, stem), register(Register.Valid), true);
    applyFactors(register(Register.Seen));
    addReusedRow(register(Register.Seen));
    publishRow(stem, register(Register.Seen));
  }
}
