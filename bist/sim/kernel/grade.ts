import { boundEffects } from './doubt';
import {
  gradesTransitions,
  group,
  launchValues,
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
import { netOfSite, traceRegion } from './region';
import { Register, register } from './registers';
import { simulate } from './simulate';
import { get, put, u32At, Word, WORD_BYTES } from './word';

/** The bits of a site's byte in `openFaults`, as `FaultBit` in ../../faults/coverage.ts. */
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

/** Adds to `wanted` the lanes in which an open fault of a traced site would flip the stem. */
function addExciting(entry: u32, wanted: Word): void {
  const site = u32At(tracedSites, entry);
  const open = load<u8>(openFaults + site);
  if (!(open & ALL_FAULTS)) return;
  const value = Word.at(values, netOfSite(site));
  const before = Word.at(launchValues, netOfSite(site));
  for (let part: usize = 0; part < WORD_BYTES; part += 16) {
    const whenHigh = v128.or(allIf(open & STUCK_AT_0), v128.andnot(allIf(open & SLOW_TO_RISE), get(before, part)));
    const whenLow = v128.or(allIf(open & STUCK_AT_1), v128.and(allIf(open & SLOW_TO_FALL), get(before, part)));
    const excited = v128.bitselect(whenHigh, whenLow, get(value, part));
    put(wanted, part, v128.or(get(wanted, part), v128.and(excited, get(Word.at(tracedLanes, entry), part))));
  }
}

/** Closes the faults of a traced site that its lanes detect. */
function dropDetected(entry: u32): void {
  const site = u32At(tracedSites, entry);
  const open = load<u8>(openFaults + site);
  if (!(open & ALL_FAULTS)) return;
  const value = Word.at(values, netOfSite(site));
  const before = Word.at(launchValues, netOfSite(site));
  let detected: u8 = 0;
  for (let part: usize = 0; part < WORD_BYTES; part += 16) {
    const high = v128.and(get(Word.at(tracedLanes, entry), part), get(value, part));
    const low = v128.andnot(get(Word.at(tracedLanes, entry), part), get(value, part));
    detected |= STUCK_AT_0 * (v128.any_true(high) as u8);
    detected |= STUCK_AT_1 * (v128.any_true(low) as u8);
    detected |= SLOW_TO_RISE * (v128.any_true(v128.andnot(high, get(before, part))) as u8);
    detected |= SLOW_TO_FALL * (v128.any_true(v128.and(low, get(before, part))) as u8);
  }
  if (detected & open) atomic.and<u8>(openFaults + site, ~detected);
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
  if (gradesTransitions) simulate(launchValues);
  simulate(values);
  let size: u32 = 0;
  // Later stems go first, so that earlier ones can reuse their outcome.
  for (let stem = stemCount; stem-- > 0;) {
    if (findWanted(stem)) store<u32>(group + 4 * size++, stem);
    if (size < GROUP_SIZE && stem > 0) continue;
    gradeGroup(size);
    size = 0;
  }
}
