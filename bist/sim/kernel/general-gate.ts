// The slow path, which can evaluate anything: covers, constants, sources, and gates with defects.
import { Form, formOf, PackedGate, Kind } from './gate';
import {
  coverOf,
  firstLiteral,
  hookCount,
  hooks,
  launchStimulus,
  launchValues,
  literals,
  netCount,
  pins,
  stimulus,
} from './memory';
import { Register, register } from './registers';
import { u32At, Word, WORD_BYTES } from './word';

const NO_PIN = u32.MAX_VALUE;
/** A literal is its pin's place in the gate, shifted past these two flags. A cover starts with a word that inverts it. */
export const NEGATED: u32 = 1;
export const ENDS_CUBE: u32 = 2;

/** The words of a hook's record. The host sets the first three, and reads the others. */
const enum Field {
  Header,
  Keep,
  Flip,
  Driven,
  Passed,
}

/** A defect at one site: what passes on is `(driven & keep) ^ flip`, which can force, flip or leave each lane. */
@unmanaged
class Hook {
  site: u32;
  gate: u32;

  @inline static at(index: u32): Hook {
    return changetype<Hook>(hooks + 5 * WORD_BYTES * index);
  }

  apply(value: Word): void {
    const record = changetype<usize>(this);
    Word.at(record, Field.Driven).copy(value);
    value.and(value, Word.at(record, Field.Keep));
    value.xor(value, Word.at(record, Field.Flip));
    Word.at(record, Field.Passed).copy(value);
  }
}

function applyHooks(site: u32, value: Word): void {
  for (let index: u32 = 0; index < hookCount; index++) if (Hook.at(index).site == site) Hook.at(index).apply(value);
}

/** Sends the hooked gates down the slow path, or back to their own. */
export function engageHooks(engaged: bool): void {
  for (let index: u32 = 0; index < hookCount; index++) {
    const gate = PackedGate.at(Hook.at(index).gate);
    gate.form = engaged ? (Form.General as u8) : formOf(gate.kind);
  }
}

/** What a gate sees on a pin, inverted if `negate` is -1. */
function operand(pin: u32, values: usize, flippedPin: u32, negate: i8): Word {
  const value = register(Register.Operand);
  value.invertIf(Word.at(values, u32At(pins, pin)), i8x16.splat(pin == flippedPin ? -1 : 0));
  if (hookCount) applyHooks(netCount + pin, value);
  value.invertIf(value, i8x16.splat(negate));
  return value;
}

function evaluateCover(net: u32, values: usize, output: Word, flippedPin: u32): void {
  const product = register(Register.Product);
  const firstPin = PackedGate.at(net).firstPin;
  const start = u32At(firstLiteral, u32At(coverOf, net));
  const end = u32At(firstLiteral, u32At(coverOf, net) + 1);
  output.clear();
  product.fill(i8x16.splat(-1));
  for (let at = start + 1; at < end; at++) {
    const literal = u32At(literals, at);
    product.and(product, operand(firstPin + (literal >> 2), values, flippedPin, literal & NEGATED ? -1 : 0));
    if (!(literal & ENDS_CUBE)) continue;
    output.or(output, product);
    product.fill(i8x16.splat(-1));
  }
  output.invertIf(output, i8x16.splat(u32At(literals, start) ? -1 : 0));
}

function evaluatePrimitive(gate: PackedGate, values: usize, output: Word, flippedPin: u32): void {
  const isParity = formOf(gate.kind) == Form.Parity;
  output.fill(i8x16.splat(isParity || gate.kind == Kind.Zero ? 0 : -1));
  for (let pin = gate.firstPin; pin < gate.endPin; pin++) {
    const input = operand(pin, values, flippedPin, gate.invertsInputs);
    if (isParity) output.xor(output, input);
    else output.and(output, input);
  }
  output.invertIf(output, i8x16.splat(gate.invertsOutput));
}

export function evaluateGeneral(net: u32, values: usize, output: Word, flippedPin: u32 = NO_PIN): void {
  const gate = PackedGate.at(net);
  if (gate.kind == Kind.Input || gate.kind == Kind.FlipFlop)
    output.copy(Word.at(values == launchValues ? launchStimulus : stimulus, net));
  else if (gate.kind == Kind.Cover) evaluateCover(net, values, output, flippedPin);
  else evaluatePrimitive(gate, values, output, flippedPin);
  if (hookCount) applyHooks(net, output);
}
