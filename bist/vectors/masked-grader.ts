import { siteCount, siteOfPin } from '../faults/site.js';
import { Gate, inputsOf, netCount, type Circuit } from '../netlist/circuit.js';
import { FaultGrader } from '../sim/grader.js';
import type { Patterns } from '../sim/patterns.js';

/**
 * The circuit with one more input for each capture, ahead of its own inputs. Each capture gate becomes an AND of its
 * net with that input, and a new capture follows at the end. So net n becomes net n + the number of captures.
 */
function withMasks(circuit: Circuit): Circuit {
  const masks = circuit.captures.length;
  const size = netCount(circuit) + 2 * masks;
  const [kinds, coverOf] = [new Uint8Array(size).fill(Gate.Input), new Uint32Array(size)];
  kinds.set(
    circuit.kinds.map((kind) => (kind === Gate.Capture ? Gate.And : kind)),
    masks,
  );
  kinds.fill(Gate.Capture, size - masks);
  coverOf.set(circuit.coverOf, masks);

  const maskOf = new Map(Array.from(circuit.captures, (capture, mask) => [capture, mask]));
  const firstPin = new Uint32Array(size + 1);
  const pins: number[] = [];
  circuit.kinds.forEach((_, net) => {
    for (const input of inputsOf(circuit, net)) pins.push(masks + input);
    const mask = maskOf.get(net);
    if (mask !== undefined) pins.push(mask);
    firstPin[masks + net + 1] = pins.length;
  });
  circuit.captures.forEach((capture, mask) => (firstPin[size - masks + mask + 1] = pins.push(masks + capture)));
  const captures = circuit.captures.map((_, mask) => size - masks + mask);
  const { name, flopCount, covers } = circuit;
  const inputCount = masks + circuit.inputCount;
  return {
    name,
    inputCount,
    flopCount,
    kinds,
    firstPin,
    pins: Uint32Array.from(pins),
    captures,
    covers,
    coverOf,
    names: [],
  };
}

/** Grades patterns that look at only some captures. A vector has a bit for each capture, and then one for each source. */
export class MaskedGrader {
  private readonly masked: Circuit;
  private readonly grader: FaultGrader;

  constructor(
    private readonly circuit: Circuit,
    threads: number,
  ) {
    this.masked = withMasks(circuit);
    this.grader = new FaultGrader(this.masked, undefined, threads);
  }

  apply(patterns: Patterns): void {
    this.grader.apply(patterns);
  }

  /** As `FaultGrader` would give it for the circuit itself. */
  undetected(): Uint8Array {
    const { circuit, masked } = this;
    const masks = circuit.captures.length;
    const undetected = new Uint8Array(siteCount(circuit));
    circuit.kinds.forEach((kind, net) => {
      const first = siteOfPin(masked, masked.firstPin[masks + net]);
      const ofPins = this.grader.undetected.subarray(first, first + inputsOf(circuit, net).length);
      undetected.set(ofPins, siteOfPin(circuit, circuit.firstPin[net]));
      undetected[net] = kind === Gate.Capture ? ofPins[0] : this.grader.undetected[masks + net];
    });
    return undetected;
  }
}
