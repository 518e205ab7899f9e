// For every net and lane, without dropping: whether a wrong value there would reach a capture. A wrong value is either
// a flip, or an unknown value that spreads by three-valued logic and so never cancels itself.
import { Form, PackedGate, isCaptured, Kind } from './gate';
import { ENDS_CUBE, NEGATED } from './general-gate';
import { coverOf, doubtful, doubts, exposed, firstLiteral, literals, netCount, pins, values } from './memory';
import { dequeue, enqueueReaders, pending } from './queue';
import { Register, register } from './registers';
import { get, put, u32At, Word, WORD_BYTES } from './word';

function unknownInPrimitive(gate: PackedGate, part: usize): v128 {
  let unknown = i8x16.splat(0);
  let open = i8x16.splat(-1);
  for (let pin = gate.firstPin; pin < gate.endPin; pin++) {
    const input = u32At(pins, pin);
    const unsure = get(Word.at(doubts, input), part);
    const passes = v128.xor(get(Word.at(values, input), part), i8x16.splat(gate.invertsInputs));
    unknown = v128.or(unknown, unsure);
    open = v128.and(open, v128.or(unsure, passes));
  }
  return gate.form == Form.Parity ? unknown : v128.and(unknown, open);
}

/** A sum is unknown where some cube may be true, and none surely is. */
function unknownInCover(net: u32, gate: PackedGate, part: usize): v128 {
  const cover = u32At(coverOf, net);
  let sumMay = i8x16.splat(0),
    sumMust = sumMay;
  let cubeMay = i8x16.splat(-1),
    cubeMust = cubeMay;
  for (let at = u32At(firstLiteral, cover) + 1; at < u32At(firstLiteral, cover + 1); at++) {
    const literal = u32At(literals, at);
    const input = u32At(pins, gate.firstPin + (literal >> 2));
    const unsure = get(Word.at(doubts, input), part);
    const value = v128.xor(get(Word.at(values, input), part), i8x16.splat(literal & NEGATED ? -1 : 0));
    cubeMay = v128.and(cubeMay, v128.or(value, unsure));
    cubeMust = v128.and(cubeMust, v128.andnot(value, unsure));
    if (!(literal & ENDS_CUBE)) continue;
    sumMay = v128.or(sumMay, cubeMay);
    sumMust = v128.or(sumMust, cubeMust);
    cubeMay = cubeMust = i8x16.splat(-1);
  }
  return v128.andnot(sumMay, sumMust);
}

function arrivingAt(net: u32, asUnknown: bool, wrong: Word): void {
  const gate = PackedGate.at(net);
  if (!asUnknown) {
    gate.evaluate(net, values, wrong);
    wrong.xor(wrong, Word.at(values, net));
    return;
  }
  for (let part: usize = 0; part < WORD_BYTES; part += 16)
    put(wrong, part, gate.kind == Kind.Cover ? unknownInCover(net, gate, part) : unknownInPrimitive(gate, part));
}

/** Every later net must have its `exposed` already. `doubts` holds the wrong lanes on the way, and is left empty. */
function expose(start: u32, asUnknown: bool): void {
  const seen = Word.at(exposed, start);
  const wrong = register(Register.Live);
  let logged: u32 = 0;
  seen.clear();
  wrong.copy(register(Register.Valid));
  for (let net = start; ;) {
    if (isCaptured(net)) seen.or(seen, wrong);
    else if (!pending && net != start) {
      // All that is wrong has narrowed to one net, whose fate is known. So ends every net with a single reader.
      wrong.and(wrong, Word.at(exposed, net));
      seen.or(seen, wrong);
    } else if (!wrong.isEmpty()) {
      Word.at(doubts, net).copy(wrong);
      Word.at(values, net).xor(Word.at(values, net), wrong);
      store<u32>(doubtful + 4 * logged++, net);
      enqueueReaders(PackedGate.at(net));
    }
    if (!pending) break;
    net = dequeue(net);
    arrivingAt(net, asUnknown, wrong);
    wrong.andNot(wrong, seen);
  }
  while (logged--) {
    const net = u32At(doubtful, logged);
    Word.at(values, net).xor(Word.at(values, net), Word.at(doubts, net));
    Word.at(doubts, net).clear();
  }
}

/** Fills `exposed` from `values`. */
export function findExposure(asUnknown: bool): void {
  for (let net = netCount; net-- > 0;) expose(net, asUnknown);
}
