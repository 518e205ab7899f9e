// For raw responses: which captures a flip reaches, rather than what it does to the signature.
import { PackedGate, Kind } from './gate';
import { flippedLanes, flippedNets, values } from './memory';
import { dequeue, enqueueReaders, pending } from './queue';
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

/** Flips a net in the lanes of the log's first word, and leaves in the log the captures that change, with their lanes. */
export function traceFlip(start: u32): u32 {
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
  return undo(logged);
}
