import { boundEffects } from './doubt';
import {
  gradesTransitions,
  group,
  launchValues,
  notesFirstDetections,
  openFaults,
  seenLanes,
  stemCount,
  stems,
  tracedLanes,
  tracedSites,
  values,
  wantedLanes,
} from './memory';
import { loadBlock } from './patterns';
import { propagate } from './propagate';
import { netAtSite, traceRegion } from './region';
import { Register, register } from './registers';
import { simulate, simulateBothCycles } from './simulate';
import { get, put, u32At, Word, WORD_BYTES } from './word';

/** The bits of a site's byte in `openFaults`, as `FaultBit` in ../../faults/collapse.ts. */
const STUCK_AT_0: u8 = 1;
const STUCK_AT_1: u8 = 2;
const SLOW_TO_RISE: u8 = 4;
const SLOW_TO_FALL: u8 = 8;
const ALL_FAULTS: u8 = 15;

/** Stems whose effects are bounded together. More make the bound looser, and fewer make more sweeps. */
const GROUP_SIZE: u32 = 256;

function allIf(condition: u8): v128 {
  return i32x4.splat(condition ? -1 : 0);
}

/** A site without open transition faults has no use for its launch value, and is spared the cache miss. */
function launchValueOf(net: u32, open: u8): Word {
  return Word.at(open & (SLOW_TO_RISE | SLOW_TO_FALL) ? launchValues : values, net);
}

/** The lanes in which one of the `open` faults makes its site wrong. */
function excited(open: u8, value: v128, before: v128): v128 {
  const whenHigh = v128.or(allIf(open & STUCK_AT_0), v128.andnot(allIf(open & SLOW_TO_RISE), before));
  const whenLow = v128.or(allIf(open & STUCK_AT_1), v128.and(allIf(open & SLOW_TO_FALL), before));
  return v128.bitselect(whenHigh, whenLow, value);
}

/** Adds to `wanted` the lanes in which an open fault of a traced site would flip the stem. */
function addExciting(entry: u32, wanted: Word): void {
  const site = u32At(tracedSites, entry);
  const open = load<u8>(openFaults + site);
  if (!(open & ALL_FAULTS)) return;
  const value = Word.at(values, netAtSite(site));
  const before = launchValueOf(netAtSite(site), open);
  const lanes = Word.at(tracedLanes, entry);
  wanted.set(
    v128.or(wanted.a, v128.and(lanes.a, excited(open, value.a, before.a))),
    v128.or(wanted.b, v128.and(lanes.b, excited(open, value.b, before.b))),
    v128.or(wanted.c, v128.and(lanes.c, excited(open, value.c, before.c))),
    v128.or(wanted.d, v128.and(lanes.d, excited(open, value.d, before.d))),
  );
}

/** Adds to `FirstToDetect` the first of `lanes` in which the fault is excited. There must be one. */
function noteFirstDetection(fault: u8, lanes: Word, value: Word, before: Word): void {
  const detecting = register(Register.Result);
  for (let part: usize = 0; part < WORD_BYTES; part += 16)
    put(detecting, part, v128.and(get(lanes, part), excited(fault, get(value, part), get(before, part))));
  let index: u32 = 0;
  while (!detecting.bits(index)) index++;
  const firsts = changetype<usize>(register(Register.FirstToDetect)) + 8 * index;
  store<u64>(firsts, load<u64>(firsts) | ((1 as u64) << ctz(detecting.bits(index))));
}

/** Closes the faults of a traced site that its lanes detect. */
function dropDetected(entry: u32): void {
  const site = u32At(tracedSites, entry);
  const open = load<u8>(openFaults + site);
  if (!(open & ALL_FAULTS)) return;
  const value = Word.at(values, netAtSite(site));
  const before = launchValueOf(netAtSite(site), open);
  let detected: u8 = 0;
  for (let part: usize = 0; part < WORD_BYTES; part += 16) {
    const high = v128.and(get(Word.at(tracedLanes, entry), part), get(value, part));
    const low = v128.andnot(get(Word.at(tracedLanes, entry), part), get(value, part));
    detected |= STUCK_AT_0 * (v128.any_true(high) as u8);
    detected |= STUCK_AT_1 * (v128.any_true(low) as u8);
    detected |= SLOW_TO_RISE * (v128.any_true(v128.andnot(high, get(before, part))) as u8);
    detected |= SLOW_TO_FALL * (v128.any_true(v128.and(low, get(before, part))) as u8);
  }
  if (!(detected & open)) return;
  atomic.and<u8>(openFaults + site, ~detected);
  if (!notesFirstDetections) return;
  for (let fault = STUCK_AT_0; fault <= SLOW_TO_FALL; fault <<= 1)
    if (detected & open & fault) noteFirstDetection(fault, Word.at(tracedLanes, entry), value, before);
}

/** Finds the lanes in which the stem's open faults could be detected. Only those need simulating. */
function findWanted(stem: u32): bool {
  const net = u32At(stems, stem);
  if (!load<u8>(openFaults + net)) return false;
  const wanted = Word.at(wantedLanes, stem);
  wanted.clear();
  Word.at(seenLanes, stem).clear();
  const length = traceRegion(net, register(Register.Valid), true);
  for (let entry: u32 = 0; entry < length; entry++) addExciting(entry, wanted);
  return !wanted.isEmpty();
}

function gradeGroup(size: u32): void {
  boundEffects(size, false);
  for (let member: u32 = 0; member < size; member++) {
    const stem = u32At(group, member);
    const seen = Word.at(seenLanes, stem);
    propagate(u32At(stems, stem), Word.at(wantedLanes, stem), false);
    seen.copy(register(Register.Seen));
    if (seen.isEmpty()) continue;
    const length = traceRegion(u32At(stems, stem), seen, true);
    for (let entry: u32 = 0; entry < length; entry++) dropDetected(entry);
  }
}

/** Closes every fault that one block of patterns detects. Threads may do so for different blocks at once. */
export function gradeBlock(block: u32): void {
  loadBlock(block);
  if (gradesTransitions) simulateBothCycles();
  else simulate(values);
  let size: u32 = 0;
  // Later stems go first, so that earlier ones can reuse their outcome.
  for (let stem = stemCount; stem-- > 0;) {
    if (findWanted(stem)) store<u32>(group + 4 * size++, stem);
    if (size < GROUP_SIZE && stem > 0) continue;
    gradeGroup(size);
    size = 0;
  }
}
