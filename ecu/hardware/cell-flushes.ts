import { derived } from '../../bist/derived.js';
import { Random } from '../../bist/random.js';
import { ChainUnderTest } from '../../bist/scan/chain-response.js';
import { drawnForm } from '../../bist/scan/forms.js';
import { CELL_STEPS, type CellStep, type Sequence, type StepFailure } from '../../bist/scan/internal/sequence.js';
import type { ShiftFaults } from '../../bist/scan/passage.js';
import type { Stumps } from '../../bist/stumps/stumps.js';
import type { StepResponses } from '../firmware/hal/hardware.js';
import { Radiation } from './radiation.js';
import { placeOfUpset } from './strikes.js';

const nameOfRun = (occasion: string, run: number): string => `cell tests ${occasion} ${run}`;

/** The scan chains during the cell tests. Like the flush, these have their own cycle count and random numbers. */
export class CellFlushes {
  faults: ShiftFaults = new Map();
  private readonly radiation: Radiation;
  private readonly chainOf = derived((cells: Uint32Array) => new ChainUnderTest(this.sequence, cells.length));
  private occasion = '';
  private runs = 0;
  private failures: (readonly [chain: number, StepFailure])[] = [];

  constructor(
    private readonly sequence: Sequence,
    private readonly stumps: Stumps,
    private readonly surroundings: Radiation,
    private readonly seed: number,
  ) {
    this.radiation = new Radiation(seed, surroundings.clockHz);
  }

  begin(occasion: string): void {
    this.occasion = occasion;
    this.runs = 0;
  }

  /** A step finds what the earlier ones left in the cells, so a whole run is simulated as its first step begins. */
  apply(step: CellStep): StepResponses {
    if (step === CELL_STEPS[0]) this.run(nameOfRun(this.occasion, this.runs++));
    return new Map(this.failures.filter(([, failure]) => failure.step === step));
  }

  /** Whether no upset comes in as many of an occasion's runs as fit into so many cycles. */
  isQuiet(occasion: string, cycles: number): boolean {
    const { radiation, sequence } = this;
    radiation.sources = this.surroundings.sources;
    for (let run = 0; run * sequence.periods < cycles; run++)
      if (!radiation.isQuiet(nameOfRun(occasion, run), sequence.periods)) return false;
    return true;
  }

  private run(occasion: string): void {
    const { faults, stumps } = this;
    const flipped = this.upsets(occasion);
    const touched = new Set([...faults.keys(), ...flipped.map(({ chain }) => chain)]);
    this.failures = [...touched].flatMap((chain) => {
      const underTest = this.chainOf(stumps.chains[chain]);
      const scanOut = underTest.scanOut(faults.get(chain) ?? [], drawnForm(new Random(this.seed, occasion, chain)));
      for (const upset of flipped) if (upset.chain === chain) scanOut[upset.leaving] ^= 1;
      return underTest.failuresIn(scanOut).map((failure) => [chain, failure] as const);
    });
  }

  /** Upsets are spread evenly over the cycles, whether those are long or short. */
  private upsets(occasion: string): { chain: number; leaving: number }[] {
    const { radiation, stumps, sequence } = this;
    if (this.surroundings.isCalm) return [];
    radiation.sources = this.surroundings.sources;
    radiation.begin(occasion, 0);
    return radiation.between(0, sequence.periods).flatMap(({ cycle, target, place }) => {
      const { chain, depth } = placeOfUpset(stumps, place);
      const leaving =
        Math.floor((cycle * sequence.bits.length) / sequence.periods) + stumps.chains[chain].length - depth;
      return target === 'scan-cells' && leaving < sequence.bits.length ? { chain, leaving } : [];
    });
  }
}
