import { horizon } from './doubt';
import { addToSignatures, reuseRow } from './errors';
import { PackedGate, isCaptured, Kind, NO_STEM } from './gate';
import { doubts, flippedLanes, flippedNets, openFaults, seenLanes, values, wantedLanes } from './memory';
import { dequeue, enqueueReaders, pending } from './queue';
import { Register, register } from './registers';
import { u32At, Word } from './word';

/** Takes out of `flip` the lanes in which the stem has been simulated already, and notes those in which it is observed. */
function reuseOutcome(net: u32, stem: u32, flip: Word): void {
  // A stem without open faults was skipped, and its words are those of some earlier block.
  if (!load<u8>(openFaults + net)) return;
  const known = register(Register.Known);
  known.and(flip, Word.at(seenLanes, stem));
  register(Register.Seen).or(register(Register.Seen), known);
  flip.andNot(flip, Word.at(wantedLanes, stem));
}

/**
 * Flips a stem in `lanes` and follows the difference to the captures, leaving in `Seen` the lanes that get there.
 * With `signing`, each capture adds its weight to `signatures`; without, a lane is dropped once it has been seen.
 * `values` is changed in place and restored from a log, which needs half the cache that a second array would.
 */
export function propagate(start: u32, lanes: Word, signing: bool): void {
  const seen = register(Register.Seen);
  const live = register(Register.Live);
  let logged: u32 = 0;
  let flip = Word.at(flippedLanes, 0);
  seen.clear();
  live.copy(lanes);
  flip.and(lanes, Word.at(doubts, start));

  for (let net = start, gate = PackedGate.at(net); ;) {
    if (!flip.isEmpty()) {
      if (signing ? gate.kind == Kind.Capture : isCaptured(net)) {
        seen.or(seen, flip);
        if (signing) addToSignatures(flip, gate.capture);
        else live.andNot(live, flip);
      } else {
        // When the only live difference stands on a later stem, that stem's result can be reused.
        if (!pending && gate.stem != NO_STEM && net != start) {
          if (signing) reuseRow(gate.stem, flip);
          else reuseOutcome(net, gate.stem, flip);
          if (flip.isEmpty()) break;
        }
        Word.at(values, net).xor(Word.at(values, net), flip);
        store<u32>(flippedNets + 4 * logged++, net);
        flip = Word.at(flippedLanes, logged);
        inline.always(enqueueReaders(gate));
      }
    }
    if (!pending) break;
    net = inline.always(dequeue(net));
    gate = PackedGate.at(net);
    gate.evaluate(net, values, flip);
    flip.xor(flip, Word.at(values, net));
    if (net <= horizon) flip.and(flip, Word.at(doubts, net));
    flip.and(flip, live);
  }
  while (logged--) {
    const value = Word.at(values, u32At(flippedNets, logged));
    value.xor(value, Word.at(flippedLanes, logged));
  }
}
