import { evaluateGeneral } from './general-gate';
import {
  captureCount,
  captured,
  captures,
  firstPin,
  firstReader,
  gates,
  kinds,
  netCount,
  pins,
  stems,
  weights,
} from './memory';
import { u32At, Word, WORD_BYTES } from './word';

/** As `Gate` in ../../netlist/circuit.ts. */
export const enum Kind {
  Input,
  FlipFlop,
  And,
  Nand,
  Or,
  Nor,
  Xor,
  Xnor,
  Buffer,
  Not,
  Cover,
  Zero,
  One,
  Capture,
}

export const enum Form {
  /** By De Morgan, AND, NAND, OR, NOR, buffer and inverter are one AND with optional inversions: no branch tells them apart. */
  Conjunction,
  Parity,
  /** Sources, constants, covers, and any gate that a defect is hooked to. */
  General,
}

export const NO_STEM = u32.MAX_VALUE;

/** All that a visit to a gate needs, in half a cache line. */
@unmanaged
export class PackedGate {
  /** Byte offsets of the first two inputs' words. A lone input stands twice, so that most gates need no loop. */
  first: u32;
  second: u32;
  firstPin: u32;
  endPin: u32;
  firstReader: u32;
  endReader: u32;
  /** The net's place in `stems`, or NO_STEM. */
  stem: u32;
  invertsInputs: i8;
  invertsOutput: i8;
  form: u8;
  kind: u8;

  @inline static at(net: u32): PackedGate {
    return changetype<PackedGate>(gates + net * offsetof<PackedGate>());
  }

  /** A capture gate has no readers, so `firstReader` and `endReader` both hold its place among the captures. */
  @inline get capture(): u32 {
    return this.firstReader;
  }

  @inline evaluate(net: u32, values: usize, output: Word): void {
    if (this.form == Form.Conjunction) this.conjoin(values, output);
    else if (this.form == Form.Parity) this.addUp(values, output);
    else evaluateGeneral(net, values, output);
  }

  @inline private conjoin(values: usize, output: Word): void {
    const x = changetype<Word>(values + this.first);
    const y = changetype<Word>(values + this.second);
    const invert = i8x16.splat(this.invertsInputs);
    let a = v128.and(v128.xor(x.a, invert), v128.xor(y.a, invert));
    let b = v128.and(v128.xor(x.b, invert), v128.xor(y.b, invert));
    let c = v128.and(v128.xor(x.c, invert), v128.xor(y.c, invert));
    let d = v128.and(v128.xor(x.d, invert), v128.xor(y.d, invert));
    for (let pin = this.firstPin + 2; pin < this.endPin; pin++) {
      const z = Word.at(values, u32At(pins, pin));
      a = v128.and(a, v128.xor(z.a, invert));
      b = v128.and(b, v128.xor(z.b, invert));
      c = v128.and(c, v128.xor(z.c, invert));
      d = v128.and(d, v128.xor(z.d, invert));
    }
    const mask = i8x16.splat(this.invertsOutput);
    output.set(v128.xor(a, mask), v128.xor(b, mask), v128.xor(c, mask), v128.xor(d, mask));
  }

  @inline private addUp(values: usize, output: Word): void {
    output.invertIf(changetype<Word>(values + this.first), i8x16.splat(this.invertsOutput));
    for (let pin = this.firstPin + 1; pin < this.endPin; pin++) output.xor(output, Word.at(values, u32At(pins, pin)));
  }
}

/** Whether a flip of this net is sure to be seen. To grade a fault, there is then no need to follow it further. */
export function isCaptured(net: u32): bool {
  return load<bool>(captured + net);
}

export function formOf(kind: Kind): u8 {
  if (kind == Kind.Xor || kind == Kind.Xnor) return Form.Parity as u8;
  return (kind <= Kind.FlipFlop || (kind >= Kind.Cover && kind <= Kind.One) ? Form.General : Form.Conjunction) as u8;
}

function compileGate(net: u32): PackedGate {
  const gate = PackedGate.at(net);
  const kind = load<u8>(kinds + net);
  gate.kind = kind;
  gate.form = formOf(kind);
  gate.invertsInputs = kind == Kind.Or || kind == Kind.Nor ? -1 : 0;
  gate.invertsOutput = kind == Kind.Nand || kind == Kind.Or || kind == Kind.Xnor || kind == Kind.Not ? -1 : 0;
  gate.firstPin = u32At(firstPin, net);
  gate.endPin = u32At(firstPin, net + 1);
  gate.first = u32At(pins, gate.firstPin) * (WORD_BYTES as u32);
  gate.second = gate.endPin > gate.firstPin + 1 ? u32At(pins, gate.firstPin + 1) * (WORD_BYTES as u32) : gate.first;
  gate.firstReader = u32At(firstReader, net);
  gate.endReader = u32At(firstReader, net + 1);
  return gate;
}

/** Turns the circuit's arrays into `gates`, `captured` and `stems`. */
export function compile(): void {
  let stemsFound: u32 = 0;
  for (let net: u32 = 0; net < netCount; net++) {
    const gate = compileGate(net);
    gate.stem = gate.endReader - gate.firstReader == 1 ? NO_STEM : stemsFound++;
    if (gate.stem != NO_STEM) store<u32>(stems + 4 * gate.stem, net);
  }
  for (let capture: u32 = 0; capture < captureCount; capture++) {
    const gate = PackedGate.at(u32At(captures, capture));
    gate.firstReader = gate.endReader = capture;
    if (weights && !load<u64>(weights + 8 * capture)) continue;
    store<u8>(captured + u32At(captures, capture), 1);
    store<u8>(captured + u32At(pins, gate.firstPin), 1);
  }
}
