// Where a net may glitch between launch and capture, whatever the delays are.
import { Form, PackedGate, Kind } from './gate';
import { ENDS_CUBE, NEGATED } from './general-gate';
import { coverOf, firstLiteral, hazards, launchValues, literals, netCount, pins, values } from './memory';
import { Register, register } from './registers';
import { get, put, u32At, Word, WORD_BYTES } from './word';

/** An AND of signals over the two cycles, in one vector of lanes. */
@unmanaged
class Product {
  before: v128;
  after: v128;
  /** Only a steady zero that is itself free of hazards keeps every glitch out. */
  blocked: v128;
  rises: v128;
  falls: v128;
  glitches: v128;

  /** The MISR's stages are free while no signature is computed. */
  static begin(level: u32): Product {
    const product = changetype<Product>(changetype<usize>(register(Register.Stages)) + level * offsetof<Product>());
    product.before = product.after = i8x16.splat(-1);
    product.blocked = product.rises = product.falls = product.glitches = i8x16.splat(0);
    return product;
  }

  get hazard(): v128 {
    return v128.andnot(v128.or(this.glitches, v128.and(this.rises, this.falls)), this.blocked);
  }

  add(before: v128, after: v128, hazard: v128): void {
    this.before = v128.and(this.before, before);
    this.after = v128.and(this.after, after);
    this.blocked = v128.or(this.blocked, v128.not(v128.or(v128.or(before, after), hazard)));
    this.rises = v128.or(this.rises, v128.andnot(after, before));
    this.falls = v128.or(this.falls, v128.andnot(before, after));
    this.glitches = v128.or(this.glitches, hazard);
  }

  addPin(pin: u32, part: usize, negate: i8): void {
    const net = u32At(pins, pin);
    const before = v128.xor(get(Word.at(launchValues, net), part), i8x16.splat(negate));
    const after = v128.xor(get(Word.at(values, net), part), i8x16.splat(negate));
    this.add(before, after, get(Word.at(hazards, net), part));
  }
}

function conjunctionHazard(gate: PackedGate, part: usize): v128 {
  const product = Product.begin(0);
  for (let pin = gate.firstPin; pin < gate.endPin; pin++) product.addPin(pin, part, gate.invertsInputs);
  return product.hazard;
}

function parityHazard(gate: PackedGate, part: usize): v128 {
  let hazard = i8x16.splat(0);
  let switched = hazard;
  for (let pin = gate.firstPin; pin < gate.endPin; pin++) {
    const net = u32At(pins, pin);
    const switches = v128.xor(get(Word.at(launchValues, net), part), get(Word.at(values, net), part));
    hazard = v128.or(v128.or(hazard, get(Word.at(hazards, net), part)), v128.and(switched, switches));
    switched = v128.or(switched, switches);
  }
  return hazard;
}

/** A sum of products has the hazards of the AND of its inverted cubes. */
function coverHazard(net: u32, gate: PackedGate, part: usize): v128 {
  const cover = u32At(coverOf, net);
  const sum = Product.begin(1);
  let cube = Product.begin(0);
  for (let at = u32At(firstLiteral, cover) + 1; at < u32At(firstLiteral, cover + 1); at++) {
    const literal = u32At(literals, at);
    cube.addPin(gate.firstPin + (literal >> 2), part, literal & NEGATED ? -1 : 0);
    if (!(literal & ENDS_CUBE)) continue;
    sum.add(v128.not(cube.before), v128.not(cube.after), cube.hazard);
    cube = Product.begin(0);
  }
  return sum.hazard;
}

/** Fills `hazards` from `launchValues` and `values`. */
export function findHazards(): void {
  for (let net: u32 = 0; net < netCount; net++) {
    const gate = PackedGate.at(net);
    const hazard = Word.at(hazards, net);
    for (let part: usize = 0; part < WORD_BYTES; part += 16) {
      if (gate.kind == Kind.Cover) put(hazard, part, coverHazard(net, gate, part));
      else put(hazard, part, gate.form == Form.Parity ? parityHazard(gate, part) : conjunctionHazard(gate, part));
    }
  }
}
