// Critical path tracing. Inside a fan-out-free region a fault has one path to the stem, so its effect needs no
// simulation: tracing back from the stem gives, for every site at once, the lanes in which flipping the site flips the
// stem.
import { Form, PackedGate, NO_STEM } from './gate';
import { evaluateGeneral } from './general-gate';
import { netCount, openFaults, pins, tracedLanes, tracedSites, values } from './memory';
import { Register, register } from './registers';
import { get, put, u32At, Word, WORD_BYTES } from './word';

/** In a site's byte of `openFaults`: a site that feeds this one, in the same region, may still have an open fault. */
export const OPEN_UPSTREAM: u8 = 16;

export function netAtSite(site: u32): u32 {
  return site < netCount ? site : u32At(pins, site - netCount);
}

/** Counts the inputs that hold a controlling value, up to two. Counting keeps a wide gate's cost linear. */
function countBlockers(gate: PackedGate): void {
  const one = register(Register.OneBlocks);
  const two = register(Register.TwoBlock);
  const toBlocking = i8x16.splat(~gate.invertsInputs);
  one.clear();
  two.clear();
  for (let pin = gate.firstPin; pin < gate.endPin; pin++) {
    const value = Word.at(values, u32At(pins, pin));
    for (let part: usize = 0; part < WORD_BYTES; part += 16) {
      const blocks = v128.xor(get(value, part), toBlocking);
      put(two, part, v128.or(get(two, part), v128.and(get(one, part), blocks)));
      put(one, part, v128.or(get(one, part), blocks));
    }
  }
}

/** The lanes in which flipping `pin` flips the output of its gate. */
function sensitise(net: u32, gate: PackedGate, pin: u32, lanes: Word): void {
  const inputs = gate.endPin - gate.firstPin;
  if (gate.form == Form.General) {
    evaluateGeneral(net, values, lanes, pin);
    lanes.xor(lanes, Word.at(values, net));
  } else if (gate.form == Form.Parity || inputs == 1) {
    lanes.fill(i8x16.splat(-1));
  } else if (inputs == 2) {
    const other = changetype<Word>(values + (pin == gate.firstPin ? gate.second : gate.first));
    lanes.invertIf(other, i8x16.splat(gate.invertsInputs));
  } else {
    // Another input blocks if two inputs do, or if one does and it is not this one.
    lanes.invertIf(Word.at(values, u32At(pins, pin)), i8x16.splat(gate.invertsInputs));
    lanes.and(lanes, register(Register.OneBlocks));
    lanes.or(lanes, register(Register.TwoBlock));
    lanes.invertIf(lanes, i8x16.splat(-1));
  }
}

/** Appends the pins of the gate behind traced entry `entry`, and returns the new length of the list. */
function tracePins(entry: u32, net: u32, length: u32, openOnly: bool): u32 {
  const gate = PackedGate.at(net);
  let anyOpen = false;
  for (let pin = gate.firstPin; pin < gate.endPin; pin++) {
    if (openOnly && !load<u8>(openFaults + netCount + pin)) continue;
    if (!anyOpen && gate.form == Form.Conjunction && gate.endPin - gate.firstPin > 2) countBlockers(gate);
    anyOpen = true;
    const lanes = Word.at(tracedLanes, length);
    inline.always(sensitise(net, gate, pin, lanes));
    lanes.and(lanes, Word.at(tracedLanes, entry));
    store<u32>(tracedSites + 4 * length, netCount + pin);
    if (!openOnly || !lanes.isEmpty()) length++;
  }
  if (openOnly && !anyOpen) atomic.and<u8>(openFaults + u32At(tracedSites, entry), ~OPEN_UPSTREAM);
  return length;
}

/**
 * Lists the stem and the pins of its region in `tracedSites`, each with those of `lanes` in which it flips the stem.
 * A net with one reader has no entry of its own: it is the same site as that reader's pin. Returns the list's length.
 * With `openOnly`, it leaves out whatever leads to no open fault or cannot reach the stem.
 */
export function traceRegion(stem: u32, lanes: Word, openOnly: bool): u32 {
  store<u32>(tracedSites, stem);
  Word.at(tracedLanes, 0).copy(lanes);
  let length: u32 = 1;
  for (let entry: u32 = 0; entry < length; entry++) {
    const site = u32At(tracedSites, entry);
    if (openOnly && !(load<u8>(openFaults + site) & OPEN_UPSTREAM)) continue;
    const net = netAtSite(site);
    if (entry == 0 || PackedGate.at(net).stem == NO_STEM)
      length = inline.always(tracePins(entry, net, length, openOnly));
    else if (openOnly) atomic.and<u8>(openFaults + site, ~OPEN_UPSTREAM);
  }
  return length;
}
