// The usual slips in describing an LBIST, and in logging its signatures. Each is undone in turn, to see whether the log
// then agrees.
import type { Circuit } from '../../../bist/netlist/circuit.js';
import { checkLbist } from '../../../bist/plan/lbist-check.js';
import { LANES } from '../../../bist/sim/lanes.js';
import { Simulator } from '../../../bist/sim/simulator.js';
import { lbistOf, stumpsOf, type Lbist } from '../../../bist/stumps/lbist.js';
import { multiply, powerOfX } from '../../../bist/stumps/polynomial.js';
import type { SelfTest } from '../../../bist/stumps/readings.js';
import { sessionCount, type PlanSettings } from '../../../bist/stumps/settings.js';
import {
  GaloisCoordinates,
  mirrored,
  reverseBits,
  statesOf,
  type ShiftRegister,
} from '../../../bist/stumps/shift-register.js';
import type { Stumps } from '../../../bist/stumps/stumps.js';
import type { LogRow, SignatureLog } from '../../../proto/signature-log.js';
import type { TimeLimit } from '../core/time-limit.js';
import { compareLog, patternsAt, type Interval } from './comparison.js';
import type { ImportedLog } from './imported-log.js';

/** Bits of signature that must agree, so that none of the slips fits by chance: with the whole log, or with a part. */
const PROOF_BITS = { whole: 16, part: 24 };
const MOST_CHAINS_REVERSED = 32;

/** What would be true of the chip or its log, and what is then to be compared. */
type Slip<Corrected> = readonly [says: string, corrected: Corrected];

export interface FoundSlip {
  readonly says: string;
  /** The intervals that agree once it is undone. */
  readonly agreeing: number;
  readonly isWhole: boolean;
}

const hex = (value: bigint): string => `0x${value.toString(16)}`;

function* slipsOfLog(log: SignatureLog, settings: PlanSettings): Generator<Slip<SignatureLog>> {
  const { misrWidth } = settings;
  const [least, most] = log.by === 'session' ? [0, sessionCount(settings) - 1] : [1, settings.patterns];
  const changed = (change: (row: LogRow) => Partial<LogRow>): SignatureLog => ({
    ...log,
    rows: log.rows.map((row) => ({ ...row, ...change(row) })).filter(({ at }) => at >= least && at <= most),
  });
  const withSignatures = (change: (signature: bigint) => bigint): SignatureLog =>
    changed(({ signature }) => ({ signature: change(signature) }));
  const swapBytes = (signature: bigint): bigint =>
    BigInt(
      `0x${Buffer.from(signature.toString(16).padStart(misrWidth / 4, '0'), 'hex')
        .reverse()
        .toString('hex')}`,
    );
  const counts = log.by === 'session' ? 'session numbers' : 'pattern counts';
  yield [
    'the signatures are logged in reverse bit order (bit i must be stage i)',
    withSignatures((one) => reverseBits(one, misrWidth)),
  ];
  if (misrWidth % 8 === 0) yield ['the signatures are logged in reverse byte order', withSignatures(swapBytes)];
  yield ['the signatures are logged with every bit inverted', withSignatures((one) => BigInt.asUintN(misrWidth, ~one))];
  yield [`the log's ${counts} are one too high`, changed(({ at }) => ({ at: at - 1 }))];
  yield [`the log's ${counts} are one too low`, changed(({ at }) => ({ at: at + 1 }))];
}

type Renumbering = (stages: readonly number[]) => readonly number[];

/** The description with one register changed, and with other numbers for its stages in the wiring. */
function withRegister(
  lbist: Lbist,
  key: 'prpg' | 'misr',
  change: Partial<Lbist['misr']>,
  renumber: Renumbering = (stages) => stages,
): Lbist {
  const end = key === 'prpg' ? 'from' : 'to';
  return {
    ...lbist,
    [key]: { ...lbist[key], ...change },
    chains: lbist.chains.map((chain) => ({ ...chain, [end]: renumber(chain[end]) })),
    inputs: lbist.inputs.map(({ input, from }) => ({
      input,
      from: key === 'prpg' && typeof from !== 'number' ? renumber(from) : from,
    })),
  };
}

function* slipsOfRegister(lbist: Lbist, key: 'prpg' | 'misr'): Generator<Slip<Lbist>> {
  const { width, form, taps, xnor, seed } = lbist[key];
  const [name, wiring] = key === 'prpg' ? ['PRPG', '"from" stages'] : ['MISR', '"to" stages'];
  const changed = (change: Partial<ShiftRegister>, renumber?: Renumbering): Lbist =>
    withRegister(lbist, key, change, renumber);
  const mirror: Renumbering = (stages) => mirrored(stages, width);
  const reversed = reverseBits(seed, width);
  const renumberings: Slip<Renumbering>[] = [
    ['are numbered from the other end', mirror],
    ['are one too high', (stages) => stages.map((stage) => (stage + width - 1) % width)],
    ['are one too low', (stages) => stages.map((stage) => (stage + 1) % width)],
  ];
  for (const [says, renumber] of renumberings) {
    yield [`the ${name}'s taps ${says}`, changed({ taps: renumber(taps) })];
    yield [`the ${wiring} ${says}`, changed({}, renumber)];
    yield [`the ${name}'s taps and the ${wiring} ${says}`, changed({ taps: renumber(taps) }, renumber)];
  }
  if (reversed !== seed) {
    yield [`the ${name}'s seed is in reverse bit order, and should be ${hex(reversed)}`, changed({ seed: reversed })];
    yield [
      `all the ${name}'s stages are numbered from the other end`,
      changed({ taps: mirror(taps), seed: reversed }, mirror),
    ];
  }
  const [, stepped] = statesOf(lbist[key], seed, 2);
  if (key === 'prpg')
    yield [
      `the PRPG steps once before the first shift, so its seed should be ${hex(stepped)}`,
      changed({ seed: stepped }),
    ];
  const other = form === 'galois' ? 'fibonacci' : 'galois';
  yield [`the ${name}'s form is ${other}`, changed({ form: other, xnor: false })];
  yield [`the ${name}'s feedback is ${xnor ? 'XOR, not XNOR' : 'XNOR, not XOR'}`, changed({ xnor: !xnor })];
}

function* slipsOfDescription(lbist: Lbist): Generator<Slip<Lbist>> {
  const { shifts, chains, cutOff } = lbist;
  const reversed = (only?: number): Lbist => ({
    ...lbist,
    chains: chains.map((chain, index) =>
      (only ?? index) === index ? { ...chain, cells: chain.cells.toReversed() } : chain,
    ),
  });
  for (const other of [shifts - 1, shifts + 1])
    yield [`a pattern has ${other} shifts, not ${shifts}`, { ...lbist, shifts: other }];
  yield ['the cells are listed from scan-out to scan-in', reversed()];
  yield* slipsOfRegister(lbist, 'prpg');
  yield* slipsOfRegister(lbist, 'misr');
  yield [
    `short chains are ${cutOff ? 'not ' : ''}cut off from the MISR (cut-off: ${String(!cutOff)})`,
    { ...lbist, cutOff: !cutOff },
  ];
  for (let chain = 0; chain < Math.min(chains.length, MOST_CHAINS_REVERSED) && chains.length > 1; chain++)
    yield [`the cells of chain ${chain} are listed from scan-out to scan-in`, reversed(chain)];
}

function isBuildable(lbist: Lbist, circuit: Circuit): boolean {
  try {
    checkLbist(lbist, circuit);
    return true;
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
}

/** Hardware that bisd designed is known. Only whether the chip's firmware resets the MISR can be in doubt. */
function* slipsOfHardware(test: SelfTest): Generator<Slip<Stumps>> {
  const { circuit, stumps } = test;
  const lbist = lbistOf(test);
  const reset = lbist.misr.reset === 'never' ? 'session' : 'never';
  const says = reset === 'never' ? 'the MISR is never reset' : 'the MISR is reset for each session';
  yield [says, { ...stumps, described: withRegister(lbist, 'misr', { reset }) }];
  for (const [slip, corrected] of stumps.described ? slipsOfDescription(lbist) : [])
    if (isBuildable(corrected, circuit)) yield [slip, stumpsOf(corrected)];
}

/** The seed that makes the first reading right, found by running its syndrome backwards through the MISR. */
function slipOfMisrSeed(
  { described, misrPolynomial }: Stumps,
  { first, end, readings }: Interval,
): Slip<Stumps> | undefined {
  if (!described || (misrPolynomial & 1n) === 0n) return undefined;
  // A register runs backwards as its mirror image runs forwards.
  const { width } = described.misr;
  const reciprocal = reverseBits(misrPolynomial, width + 1);
  const steps = powerOfX((end - first) * described.shifts, reciprocal);
  const error = reverseBits(multiply(reverseBits(readings[0].syndrome, width), steps, reciprocal), width);
  const seed = described.misr.seed ^ new GaloisCoordinates(described.misr).toState(error);
  const says = `the MISR starts from ${hex(seed)}, either as its seed or because it does not rest during the first load`;
  return [says, stumpsOf(withRegister(described, 'misr', { seed }))];
}

const passesIn = (intervals: readonly Interval[]): number => intervals.filter(({ hasPassed }) => hasPassed).length;

/** The slip whose undoing makes the whole log agree, or else the one that makes most of it agree. */
export function findSlip(
  { plan, log, intervals, failing }: ImportedLog,
  simulator: Simulator,
  timeLimit: TimeLimit,
): FoundSlip | undefined {
  const { circuit, settings } = plan;
  // Each slip is first tried on the readings that fit into one more block of patterns.
  const horizon = failing[0].end + LANES / 2;
  const startOf = ({ by, rows }: SignatureLog): SignatureLog => ({
    by,
    rows: rows.filter(({ at }) => patternsAt(settings, by, at) <= horizon),
  });
  const [before, beforeAtStart] = [intervals, intervals.filter(({ end }) => end <= horizon)].map(passesIn);
  function tried(says: string, stumps: Stumps, own: Simulator, corrected: SignatureLog, fitted = 0): FoundSlip[] {
    const test = { circuit, settings, stumps };
    if (passesIn(compareLog(test, startOf(corrected), own)) <= beforeAtStart) return [];
    const compared = compareLog(test, corrected, own);
    const agreeing = passesIn(compared);
    const isWhole = agreeing === compared.length;
    const proof = settings.misrWidth * (agreeing - fitted - (isWhole ? 0 : before));
    return proof >= PROOF_BITS[isWhole ? 'whole' : 'part'] ? [{ says, agreeing, isWhole }] : [];
  }

  const inLog = [...slipsOfLog(log, settings)];
  const found = inLog.flatMap(([says, corrected]) => tried(says, plan.stumps, simulator, corrected));
  const isOver = (): boolean => found.some(({ isWhole }) => isWhole) || timeLimit.isOver();
  for (const [says, stumps] of slipsOfHardware(plan)) {
    if (isOver()) break;
    const own = new Simulator(circuit, stumps);
    found.push(...tried(says, stumps, own, log));
    // Whoever numbers the MISR's stages from the other end also logs them so.
    const [[inReverse, reversed]] = inLog;
    found.push(...tried(`${says}, and ${inReverse}`, stumps, own, reversed));
  }
  const ofSeed = isOver() || intervals.length < 2 ? undefined : slipOfMisrSeed(plan.stumps, intervals[0]);
  if (ofSeed) found.push(...tried(...ofSeed, simulator, log, 1));
  return found.sort((a, b) => Number(b.isWhole) - Number(a.isWhole) || b.agreeing - a.agreeing).at(0);
}
