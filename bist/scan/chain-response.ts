/** A chain's response to the cell tests. A signal is the value of one place in the chain at the end of each cycle. */
import type { ChainFault } from './chain-fault.js';
import { distort, LOWEST, type Form } from './forms.js';
import { resets } from './internal/clocking.js';
import type { Sequence, StepFailure } from './internal/sequence.js';
import { passBits, type ShiftFault } from './passage.js';

export class ChainUnderTest {
  private readonly resetCycles: number[];
  private readonly expected: Uint8Array;

  constructor(
    private readonly sequence: Sequence,
    private readonly length: number,
  ) {
    this.resetCycles = sequence.clockings.flatMap((clocking, cycle) => (resets(clocking) ? cycle : []));
    this.expected = this.delayed(sequence.bits, length);
  }

  /** The signal at scan-out. Faults that are not simulated at switch level act alike at every speed. */
  scanOut(faults: readonly ShiftFault[], form: Form = LOWEST): Uint8Array {
    let [signal, passed] = [this.sequence.bits, 0];
    for (const fault of faults.toSorted((a, b) => a.position - b.position)) {
      const input = this.delayed(signal, Math.max(0, fault.position - passed));
      signal = 'cell' in fault ? passBits(fault, input, this.sequence.clockings) : this.distorted(form, fault, input);
      passed = fault.position + 1;
    }
    return this.delayed(signal, this.length - passed);
  }

  failuresIn(scanOut: Uint8Array): StepFailure[] {
    const { expected, sequence } = this;
    return sequence.steps.flatMap(({ step, from, until }) => {
      let [wrongBits, firstWrong] = [0, 0];
      for (let cycle = Math.max(from, sequence.firstCompared); cycle < until; cycle++)
        if (scanOut[cycle] !== expected[cycle] && wrongBits++ === 0) firstWrong = cycle - from;
      return wrongBits > 0 ? { step, wrongBits, firstWrong } : [];
    });
  }

  /** A signal after so many fault-free cells. */
  private delayed(signal: Uint8Array, cells: number): Uint8Array {
    const later = new Uint8Array(signal.length);
    later.set(signal.subarray(0, signal.length - cells), cells);
    for (const cycle of this.resetCycles) later.fill(0, cycle, cycle + cells);
    return later;
  }

  private distorted(form: Form, fault: ChainFault, input: Uint8Array): Uint8Array {
    return this.delayed(input, 1).map((bit, cycle, held) => {
      const faulty = distort(form, fault.kind, cycle > 0 ? held[cycle - 1] : 0, bit, input[cycle]) & 1;
      return fault.activation === 1 ? faulty : form.sometimes(bit, faulty, fault, cycle);
    });
  }
}
