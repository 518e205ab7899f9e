/** Which tests detect a fault, as Yang measures it: in a short chain, with every pin in the tester's hands. */
import { ChainUnderTest } from './chain-response.js';
import { CLOCKINGS } from './internal/clocking.js';
import type { InternalFault } from './internal/faults.js';
import { FaultyCell, type Physics } from './internal/faulty-cell.js';
import { SCHEMATICS, type Schematic } from './internal/schematic.js';
import { sequenceOf, type CellStep, type Sequence } from './internal/sequence.js';
import { Pin } from './internal/switches.js';
import { EXTREME_DATA, switchFault, type SwitchFault } from './passage.js';

/** The faulty cell takes each inner place in turn, and so meets every phase of the patterns. */
const [CELLS, POSITIONS] = [6, [1, 2, 3, 4]];
/** The cycles for which the first of two vectors stands, so that slow nodes take it up. */
const SETTLING_CYCLES = 64;

/** Whether a test detects a fault. */
export type DetectsFault = (fault: SwitchFault) => boolean;

export function flushTest(sequence: Sequence): DetectsFault {
  const chain = new ChainUnderTest(sequence, CELLS);
  return (fault) => chain.failuresIn(chain.scanOut([fault])).length > 0;
}

export const stepsTest = (...steps: CellStep[]): DetectsFault => flushTest(sequenceOf('full', CELLS + 1, steps));

/** Two cycles of D, TI and TE, as in `01 XX 00`. It must fail whatever stands for each X. */
export function twoCycleTest(row: string): DetectsFault {
  if (row.includes('X')) {
    const filled = ['0', '1'].map((bit) => twoCycleTest(row.replace('X', bit)));
    return (fault) => filled.every((test) => test(fault));
  }
  const [first, second] = [0, 1].map((cycle) =>
    [Pin.D, Pin.TI, Pin.TE].reduce((inputs, pin, column) => inputs | (Number(row[3 * column + cycle]) * pin), 0),
  );
  const taken = (inputs: number): number => Number((inputs & (inputs & Pin.TE ? Pin.TI : Pin.D)) !== 0);
  return ({ cell }) => {
    let state = cell.start;
    for (let cycle = 0; cycle < SETTLING_CYCLES; cycle++) state = cell.next(state, CLOCKINGS.normal, first);
    state = cell.next(state, CLOCKINGS.normal, second);
    return (
      cell.output(state) !== taken(first) || cell.output(cell.next(state, CLOCKINGS.normal, second)) !== taken(second)
    );
  };
}

const anyOf =
  (...tests: DetectsFault[]): DetectsFault =>
  (fault) =>
    tests.some((test) => test(fault));

const PAIRS = sequenceOf('full', CELLS + 1, ['pairs']);
export const FOR_OPENS: CellStep[] = ['ones', 'zeros', 'pairs', 'hold-high', 'hold-low', 'slow'];

/** Each adds to those before it. All but the last are Yang's. */
export const CELL_TEST_TIERS = {
  flush: flushTest(PAIRS),
  halfSpeed: flushTest({ ...PAIRS, clockings: PAIRS.clockings.map(() => CLOCKINGS.half) }),
  sequence: stepsTest(...FOR_OPENS),
  pins: anyOf(...['01 XX 00', '10 XX 00'].map(twoCycleTest)),
  // D and TI stand still. If either changed together with TE, a glitch could do the open transistor's work.
  enable: anyOf(...['11 00 10', '00 11 10', '11 00 01', '00 11 01'].map(twoCycleTest)),
  reset: stepsTest('reset-high', 'reset-low'),
  lopsided: stepsTest(...FOR_OPENS, 'lopsided'),
} satisfies Record<string, DetectsFault>;

export type Tier = keyof typeof CELL_TEST_TIERS;

/** `possibly` means that detection depends on which driver wins a contention, or on D while the chain shifts. */
export type Grade = Tier | 'possibly' | 'missed';

/** The fault in every circumstance: either winner of a contention, each extreme of D, and each place. */
export const circumstances = (schematic: Schematic, fault?: InternalFault, physics?: Physics): SwitchFault[] =>
  [0, 1]
    .map((winner) => new FaultyCell(schematic, fault, winner, physics))
    .flatMap((cell) => EXTREME_DATA.flatMap((data) => POSITIONS.map((position) => switchFault(cell, position, data))));

/** The tier by which a fault has been detected in every circumstance. */
export function gradeFault(schematic: Schematic, fault: InternalFault, physics?: Physics): Grade {
  const tiers = (Object.keys(CELL_TEST_TIERS) as Tier[]).filter(
    (tier) => tier !== 'reset' || schematic === SCHEMATICS.resettable,
  );
  const firsts = circumstances(schematic, fault, physics).map((one) =>
    tiers.findIndex((tier) => CELL_TEST_TIERS[tier](one)),
  );
  if (firsts.every((first) => first < 0)) return 'missed';
  return firsts.includes(-1) ? 'possibly' : tiers[Math.max(...firsts)];
}
