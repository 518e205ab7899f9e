// For raw responses and test points: which captures or nets a flip reaches, rather than what it does to the signature.
import { PackedGate, Kind } from './gate';
import { evaluateGeneral } from './general-gate';
import { flippedLanes, flippedNets, netCount, values } from './memory';
import { dequeue, enqueueReaders, pending } from './queue';
import { netAtSite } from './region';
import { Register, register } from './registers';
import { u32At, Word } from './word';

/** Restores `values`, and moves the captures to the front of the log, by their numbers. Returns how many there are. */
function undo(logged: u32): u32 {
  let reached: u32 = 0;
  for (let entry: u32 = 0; entry < logged; entry++) {
    const net = u32At(flippedNets, entry);
    Word.at(values, net).xor(Word.at(values, net), Word.at(flippedLanes, entry));
    if (PackedGate.at(net).kind != Kind.Capture) continue;
    Word.at(flippedLanes, reached).copy(Word.at(flippedLanes, entry));
    store<u32>(flippedNets + 4 * reached++, PackedGate.at(net).capture);
  }
  return reached;
}

/** Flips a net in the lanes of the log's first word, and logs every net that changes. Returns the log's length. */
function spreadFlip(start: u32): u32 {
  let logged: u32 = 0;
  for (let net = start, flip = Word.at(flippedLanes, 0); ;) {
    if (!flip.isEmpty()) {
      Word.at(values, net).xor(Word.at(values, net), flip);
      store<u32>(flippedNets + 4 * logged++, net);
      flip = Word.at(flippedLanes, logged);
      enqueueReaders(PackedGate.at(net));
    }
    if (!pending) break;
    net = dequeue(net);
    PackedGate.at(net).evaluate(net, values, flip);
    flip.xor(flip, Word.at(values, net));
  }
  return logged;
}

/** Flips a net in the lanes of the log's first word, and leaves in the log the captures that change, with their lanes. */
export function traceFlip(start: u32): u32 {
  return undo(spreadFlip(start));
}

/** Leaves in the log the nets that are wrong in some lane when a site of `gate` is stuck. Returns how many there are. */
export function traceStuckAt(site: u32, gate: u32, stuckValue: i32): u32 {
  const flip = Word.at(flippedLanes, 0);
  flip.invertIf(Word.at(values, netAtSite(site)), i32x4.splat(-stuckValue));
  flip.and(flip, register(Register.Valid));
  if (site != gate && !flip.isEmpty()) {
    const passed = register(Register.Result);
    evaluateGeneral(gate, values, passed, site - netCount);
    passed.xor(passed, Word.at(values, gate));
    flip.and(flip, passed);
  }
  const logged = spreadFlip(gate);
  for (let entry: u32 = 0; entry < logged; entry++) {
    const value = Word.at(values, u32At(flippedNets, entry));
    value.xor(value, Word.at(flippedLanes, entry));
  }
  return logged;
}
