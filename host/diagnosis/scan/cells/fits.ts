// Checks every fault inside a scan cell, at every place in a chain, against the chain's record of the cell tests.
// Faults that those tests cannot tell apart form a class, and far fewer classes than faults need to be tried.
import { derived, entryOf } from '../../../../bist/derived.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import { Random } from '../../../../bist/random.js';
import { ChainUnderTest } from '../../../../bist/scan/chain-response.js';
import { internalFaults, type InternalFault } from '../../../../bist/scan/internal/faults.js';
import { FaultyCell } from '../../../../bist/scan/internal/faulty-cell.js';
import { CHIP_CELL, type Schematic } from '../../../../bist/scan/internal/schematic.js';
import {
  CELL_STEPS,
  sequenceOf,
  type CellStep,
  type CellTests,
  type StepFailure,
} from '../../../../bist/scan/internal/sequence.js';
import { EXTREME_DATA, passWords, switchFault, type DataStandIn } from '../../../../bist/scan/passage.js';
import { shiftCount } from '../../../../bist/stumps/stumps.js';
import type { CellRecord } from '../../../../proto/cell-record.js';
import { PHASES, searchPlaces } from './place-search.js';

/** Cells are compared in one chain: at each phase of the patterns, and deep enough for a node to leak after a reset. */
const [CELLS, FURTHER_POSITIONS] = [32, [9, 22, 31]];
const RANDOM_SHIFTS = 48;

/** A fault, with one of the two outcomes of a contention between two drivers. */
export interface Variant {
  readonly fault: InternalFault;
  readonly cell: FaultyCell;
}

/** Variants that the cell tests do not tell apart. */
export interface CellFaultClass {
  readonly variants: Variant[];
  /** Where the D input affects what the tests see: nowhere, only while scan enable is low, or in plain shifts too. */
  readonly followsData: 'never' | 'enable' | 'shifts';
}

const textOf = (bits: Uint8Array | Int32Array): string => Buffer.from(bits.buffer).toString('latin1');

/** What a cell puts out in a load, a capture and an unload of random bits. */
export const atFullSpeed = derived((cell: FaultyCell): string => {
  const random = new Random('behaviour');
  const word = (): number => random.uint32() | 0;
  const [load, unload] = [0, 1].map(() => Array.from({ length: RANDOM_SHIFTS }, word));
  const captured = word();
  const shown = EXTREME_DATA.flatMap((data) => {
    const fault = switchFault(cell, 0, data);
    const loaded = passWords(fault, load, 0);
    return [loaded.shown, passWords(fault, unload, captured, loaded.after).shown];
  });
  return shown.map(textOf).join('');
});

const faultFreeCell = derived((schematic: Schematic) => new FaultyCell(schematic, undefined, 0));

/** Whether it shifts and captures as a fault-free cell does at full speed. */
export const passesAtSpeed = ({ cell }: Variant): boolean =>
  atFullSpeed(cell) === atFullSpeed(faultFreeCell(CHIP_CELL));

function group(tests: CellTests): CellFaultClass[] {
  const sequence = sequenceOf(tests, CELLS + 1);
  const chain = new ChainUnderTest(sequence, CELLS);
  const { from, until } = sequence.steps[CELL_STEPS.indexOf('enable')];
  const followed = (byData: readonly string[]): CellFaultClass['followsData'] => {
    if (new Set(byData).size === 1) return 'never';
    return new Set(byData.map((seen) => seen.slice(0, from) + seen.slice(until))).size === 1 ? 'enable' : 'shifts';
  };
  const groups = new Map<string, CellFaultClass>();
  for (const fault of internalFaults(CHIP_CELL)) {
    for (const winner of [0, 1]) {
      const cell = new FaultyCell(CHIP_CELL, fault, winner);
      const seen = (position: number, data: number): string =>
        textOf(chain.scanOut([switchFault(cell, position, data)]));
      const byData = EXTREME_DATA.map((data) => seen(0, data));
      const further = FURTHER_POSITIONS.map((position, at) => seen(position, EXTREME_DATA[at + 1]));
      const key = [...byData, ...further].join('');
      const own = entryOf(groups, key, () => ({ variants: [], followsData: followed(byData) }));
      own.variants.push({ fault, cell });
    }
  }
  return [...groups.values()];
}

/** The classes depend on no circuit, so they are worked out once in a process. */
const known = new Map<CellTests, readonly CellFaultClass[]>();

export interface CellFaultFit {
  readonly variants: readonly Variant[];
  readonly positions: readonly number[];
}

export type Fits = readonly CellFaultFit[];

export function keepPlaces(fits: Fits, keeps: (position: number, fit: CellFaultFit) => boolean): CellFaultFit[] {
  const narrowed = fits.map((fit) => ({ ...fit, positions: fit.positions.filter((position) => keeps(position, fit)) }));
  return narrowed.filter(({ positions }) => positions.length > 0);
}

const firstStepOf = (failures: readonly StepFailure[]): number =>
  failures.length > 0 ? CELL_STEPS.indexOf(failures[0].step) : CELL_STEPS.length;

/** Whether the failures of a cell near scan-in could be those of a later one, whose wrong bits may come out a step sooner. */
function resembles(early: readonly StepFailure[], later: readonly StepFailure[]): boolean {
  const [one, other] = [early, later].map((own) =>
    own.reduce((mask, { step }) => mask | (1 << CELL_STEPS.indexOf(step)), 0),
  );
  const isWithin = (some: number, all: number): boolean => (some & ~(all | (all << 1) | (all >> 1))) === 0;
  return isWithin(one, other) && isWithin(other, one);
}

function failuresOf(chain: ChainUnderTest, { variants }: CellFaultClass, at: number, data: DataStandIn): StepFailure[] {
  return chain.failuresIn(chain.scanOut([switchFault(variants[0].cell, at, data)]));
}

/** The chain under the first few steps, or under all. */
interface Stage {
  readonly steps: readonly CellStep[];
  readonly chain: ChainUnderTest;
}

class Fitter {
  /** Each has more steps than the one before. Most guesses are refuted early. */
  private readonly stages: readonly Stage[];
  private readonly whole: Stage;
  private readonly everywhere: number[];
  private readonly failsOnlyEnable: boolean;

  constructor(
    { stumps }: Plan,
    tests: CellTests,
    chain: number,
    private readonly seen: readonly StepFailure[],
  ) {
    const { length } = stumps.chains[chain];
    const stageOf = (count: number): Stage => {
      const steps = CELL_STEPS.slice(0, count);
      return { steps, chain: new ChainUnderTest(sequenceOf(tests, shiftCount(stumps), steps), length) };
    };
    const first = firstStepOf(seen);
    this.whole = stageOf(CELL_STEPS.length);
    this.stages = [stageOf(first + 1), stageOf(Math.max(first + 2, CELL_STEPS.indexOf('hold-low'))), this.whole];
    this.everywhere = [...stumps.chains[chain].keys()];
    this.failsOnlyEnable = seen.every(({ step }) => step === 'enable');
  }

  /** The places at which it gives just what was recorded, if it fails much the same steps near scan-in. */
  exactly(faultClass: CellFaultClass): number[] {
    const resembling = (data: DataStandIn): boolean =>
      this.samples(faultClass, data).some((sample) => resembles(sample, this.seen));
    return this.placesOf(faultClass, this.standInsFor(faultClass).filter(resembling));
  }

  /** An open gate can hover at its threshold, and then fails quite different steps from one place to another. */
  asOpenGate(faultClass: CellFaultClass): number[] {
    const isGate = faultClass.variants[0].fault.part.endsWith('.gate');
    return isGate ? this.placesOf(faultClass, this.standInsFor(faultClass)) : [];
  }

  /** D is not known, and its extremes only bound the step in which such a fault is first detected. */
  loosely(faultClass: CellFaultClass): number[] {
    const standIns = faultClass.followsData === 'shifts' ? EXTREME_DATA : [];
    const firsts = standIns.flatMap((data) => this.samples(faultClass, data).map(firstStepOf));
    const first = firstStepOf(this.seen);
    return first >= Math.min(...firsts) && first <= Math.max(...firsts) ? this.everywhere : [];
  }

  private samples(faultClass: CellFaultClass, data: DataStandIn): StepFailure[][] {
    return this.everywhere.slice(0, PHASES).map((position) => failuresOf(this.whole.chain, faultClass, position, data));
  }

  private standInsFor({ followsData }: CellFaultClass): readonly DataStandIn[] {
    return followsData === 'shifts' || (followsData === 'enable' && this.failsOnlyEnable) ? EXTREME_DATA : [0];
  }

  private placesOf(faultClass: CellFaultClass, standIns: readonly DataStandIn[]): number[] {
    const positions = new Set(standIns.flatMap((data) => this.search(faultClass, data)));
    return this.everywhere.filter((position) => positions.has(position));
  }

  private search(faultClass: CellFaultClass, data: DataStandIn): number[] {
    const errorsUnder = ({ steps, chain }: Stage, position: number): number[] => {
      const failures = failuresOf(chain, faultClass, position, data);
      return steps.flatMap((step) => this.errorsIn(step, faultClass, failures));
    };
    return searchPlaces(this.everywhere.length, {
      fits: (position) => this.stages.every((stage) => errorsUnder(stage, position).every((error) => error === 0)),
      errors: (position) => errorsUnder(this.whole, position),
    });
  }

  /** By how much the number of a step's wrong bits and the cycle of the first miss the record. */
  private errorsIn(step: CellStep, { followsData }: CellFaultClass, failures: readonly StepFailure[]): number[] {
    const [own, seen] = [failures, this.seen].map((all) => all.find((failure) => failure.step === step));
    const surplus = (own?.wrongBits ?? 0) - (seen?.wrongBits ?? 0);
    const delay = own && seen ? own.firstWrong - seen.firstWrong : 0;
    if (step !== 'enable' || followsData === 'never') return [surplus, delay];
    // The logic decides which bits go wrong here. If no other step tells the place, about when they began still does.
    if (!this.failsOnlyEnable) return [];
    return [own ? 0 : surplus, Math.trunc(delay / PHASES)];
  }
}

/** The fault classes that give just the record. Only if there are none, those that might with the right values at D. */
export function fitsOf(plan: Plan, tests: CellTests, { chain, failedSteps }: CellRecord): CellFaultFit[] {
  const fitter = new Fitter(plan, tests, chain, failedSteps);
  for (const way of ['exactly', 'asOpenGate', 'loosely'] as const) {
    const fits = entryOf(known, tests, () => group(tests))
      .map((faultClass) => ({ variants: faultClass.variants, positions: fitter[way](faultClass) }))
      .filter(({ positions }) => positions.length > 0);
    if (fits.length > 0) return fits;
  }
  return [];
}
