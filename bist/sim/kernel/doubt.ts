// Most of a simulator's time goes on flips that sweep through a large block, say a multiplier, only to die at a
// multiplexer that does not select it. Neighbouring stems share that fate, so they are first tried together: all their
// flips become unknown values, and one three-valued sweep shows where any of them might get through. Everywhere else a
// flip provably cannot reach a capture, and is dropped unsimulated.
import { Form, PackedGate, isCaptured, Kind, NO_STEM } from './gate';
import { doubtful, doubts, group, pins, readers, stems, values, wantedLanes } from './memory';
import { dequeue, enqueue, enqueueReaders, pending } from './queue';
import { Register, register } from './registers';
import { u32At, Word } from './word';

let doubtfulCount: u32 = 0;
/** The sweep ended here. Nothing is known about later nets, so their flips must all be simulated. */
export let horizon: u32 = 0;

/** The lanes in which some input is in doubt, and no sure input decides the gate. */
function doubtFromInputs(gate: PackedGate, doubt: Word): void {
  const invert = i8x16.splat(gate.invertsInputs);
  let a = i8x16.splat(0),
    b = a,
    c = a,
    d = a;
  let openA = i8x16.splat(-1),
    openB = openA,
    openC = openA,
    openD = openA;
  for (let pin = gate.firstPin; pin < gate.endPin; pin++) {
    const input = u32At(pins, pin);
    const unsure = Word.at(doubts, input);
    const value = Word.at(values, input);
    a = v128.or(a, unsure.a);
    b = v128.or(b, unsure.b);
    c = v128.or(c, unsure.c);
    d = v128.or(d, unsure.d);
    openA = v128.and(openA, v128.or(unsure.a, v128.xor(value.a, invert)));
    openB = v128.and(openB, v128.or(unsure.b, v128.xor(value.b, invert)));
    openC = v128.and(openC, v128.or(unsure.c, v128.xor(value.c, invert)));
    openD = v128.and(openD, v128.or(unsure.d, v128.xor(value.d, invert)));
  }
  if (gate.form != Form.Conjunction) doubt.set(a, b, c, d);
  else doubt.set(v128.and(a, openA), v128.and(b, openB), v128.and(c, openC), v128.and(d, openD));
}

/** Ends early if all doubt narrows to one net past the group: on a long chain, every group would sweep to the end. */
function spreadDoubt(floor: u32, lastMember: u32, signing: bool): void {
  horizon = u32.MAX_VALUE;
  const arriving = register(Register.Result);
  for (let net = floor; pending;) {
    net = inline.always(dequeue(net));
    const gate = PackedGate.at(net);
    const doubt = Word.at(doubts, net);
    doubtFromInputs(gate, arriving);
    doubt.or(doubt, arriving);
    if (doubt.isEmpty()) continue;
    store<u32>(doubtful + 4 * doubtfulCount++, net);
    if (!signing && isCaptured(net)) continue;
    if (!pending && net >= lastMember && gate.stem != NO_STEM) horizon = net;
    else inline.always(enqueueReaders(gate));
  }
}

/** Walks back over the sweep, keeping only the doubt that has an unbroken path to a capture. */
function dropDeadEnds(signing: bool): void {
  const onward = register(Register.Result);
  for (let index = doubtfulCount; index-- > 0;) {
    const net = u32At(doubtful, index);
    const gate = PackedGate.at(net);
    if ((signing ? gate.kind == Kind.Capture : isCaptured(net)) || net == horizon) continue;
    onward.clear();
    for (let at = gate.firstReader; at < gate.endReader; at++) onward.or(onward, Word.at(doubts, u32At(readers, at)));
    Word.at(doubts, net).and(Word.at(doubts, net), onward);
  }
}

/** Sets `doubts` to the lanes in which a wanted flip of one of the `size` stems in `group`, latest first, might matter on each net. */
export function boundEffects(size: u32, signing: bool): void {
  while (doubtfulCount) Word.at(doubts, u32At(doubtful, --doubtfulCount)).clear();
  if (!size) return;
  for (let member: u32 = 0; member < size; member++) {
    const stem = u32At(group, member);
    const net = u32At(stems, stem);
    Word.at(doubts, net).copy(Word.at(wantedLanes, stem));
    enqueue(net);
  }
  spreadDoubt(u32At(stems, u32At(group, size - 1)), u32At(stems, u32At(group, 0)), signing);
  dropDeadEnds(signing);
}
