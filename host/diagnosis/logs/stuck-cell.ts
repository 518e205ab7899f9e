// A log holds no flush, so a scan cell that is stuck shows only in its signatures. It fills the cells after it with its
// value as a pattern goes in, and it replaces all that passes through it on the way out.
import { entryOf } from '../../../bist/derived.js';
import { netCount, sourceCount } from '../../../bist/netlist/circuit.js';
import { LANES, lanesAt, setLane } from '../../../bist/sim/lanes.js';
import { numberedPatterns } from '../../../bist/sim/patterns.js';
import type { Simulator } from '../../../bist/sim/simulator.js';
import { lbistOf } from '../../../bist/stumps/lbist.js';
import { misrOf } from '../../../bist/stumps/misr.js';
import { successiveStates } from '../../../bist/stumps/polynomial.js';
import { bitAt, streamOfPattern } from '../../../bist/stumps/scan-streams.js';
import { cellWeights, shiftCount } from '../../../bist/stumps/stumps.js';
import type { Dut } from '../core/bench.js';
import { patternCountOf, recordsOf, type ObservedSignature } from '../core/evidence.js';
import { withinBudget } from '../core/fail-memory.js';
import type { Findings } from '../core/findings.js';
import { goldenSignatures } from '../core/runs.js';
import { scanSite, spanOf } from '../scan/chains/account.js';

/** Gate visits, and bits of the chains, that trying every cell on one signature may take. */
const MOST_EFFORT = 2 ** 28;
/** The cells that give the first signature are held to the signatures of up to so many patterns. */
const MOST_CHECKED_PATTERNS = 1024;
/** Bits of signature that must agree beyond those that it takes to name a cell. */
const MARGIN_BITS = 10;

interface StuckCell {
  readonly chain: number;
  readonly position: number;
  readonly value: boolean;
}

/** For each cell, and each of some patterns: what the pattern's response leaves in the MISR if that cell is stuck. */
function signaturesWith(
  { plan }: Dut,
  simulator: Simulator,
  cells: readonly StuckCell[],
  patterns: readonly number[],
): BigUint64Array {
  const { circuit, stumps } = plan;
  const signatures = new BigUint64Array(cells.length * patterns.length);
  const stimulus = simulator.kernel.words('stimulus');
  for (let first = 0; first < signatures.length; first += LANES) {
    const lanes = Array.from({ length: Math.min(LANES, signatures.length - first) }, (_, lane) => first + lane);
    const stuck = lanes.map((at) => cells[Math.floor(at / patterns.length)]);
    const force = (wordsOf: (cell: number) => Int32Array | undefined, isAfter: boolean): void => {
      const places = new Map<number, (Int32Array | undefined)[]>();
      stuck.forEach(({ chain, position, value }, lane) => {
        const words = entryOf(places, chain, () => Array.from(stumps.chains[chain], wordsOf));
        for (let at = isAfter ? position : 0; at < (isAfter ? words.length : position + 1); at++) {
          const own = words[at];
          if (own) setLane(own, lane, value);
        }
      });
    };
    simulator.load(
      numberedPatterns(
        stumps,
        lanes.map((at) => patterns[at % patterns.length]),
      ),
    );
    force((cell) => (cell < sourceCount(circuit) ? lanesAt(stimulus, cell) : undefined), true);
    simulator.run();
    force(
      (cell) =>
        cell < circuit.inputCount ? undefined : simulator.valueOf(circuit.captures[cell - circuit.inputCount]),
      false,
    );
    signatures.set(simulator.signatures(), first);
  }
  return signatures;
}

/** For each chain, value and pattern: the error in the bits that pass right through a short chain behind the response. */
function passingErrors({ plan }: Dut, patterns: readonly number[]): (cell: StuckCell) => bigint[] {
  const { stumps } = plan;
  const { shifts, cutOff } = lbistOf(plan);
  const streams = cutOff ? [] : patterns.map((pattern) => streamOfPattern(stumps, pattern + 1));
  const errors = new Map<number, bigint[]>();
  return ({ chain, value }) =>
    entryOf(errors, 2 * chain + Number(value), () => {
      const spare = shifts - stumps.chains[chain].length;
      const weights = successiveStates(stumps.misrTaps[chain], spare, stumps.misrPolynomial).slice(0, spare).reverse();
      const isWrong = (stream: Uint8Array, shift: number): boolean =>
        bitAt(stream, shift * stumps.chains.length + chain) !== Number(value);
      return streams.map((stream) =>
        weights.reduce((sum, weight, shift) => (isWrong(stream, shift) ? sum ^ weight : sum), 0n),
      );
    });
}

/** Those of the cells that give an observation. */
function giving(
  dut: Dut,
  simulator: Simulator,
  cells: readonly StuckCell[],
  { ranges, syndrome }: ObservedSignature,
): StuckCell[] {
  const { circuit, stumps } = dut.plan;
  const [misr, weights] = [misrOf(stumps), cellWeights(stumps)];
  const syndromes = cells.map(() => 0n);
  for (const { first, count, factor } of ranges) {
    const patterns = Array.from({ length: count }, (_, step) => first + step);
    const golden = goldenSignatures(simulator, stumps, patterns, 1);
    const [faulty, passing] = [signaturesWith(dut, simulator, cells, patterns), passingErrors(dut, patterns)];
    cells.forEach((cell, index) => {
      // The kernel has no place for the 0 that an input's wrapper cell captures.
      const inputs = stumps.chains[cell.chain]
        .subarray(0, cell.position + 1)
        .filter((one) => cell.value && one < circuit.inputCount);
      const [ofInputs, passed] = [inputs.reduce((sum, one) => sum ^ weights[one], 0n), passing(cell)];
      const errors = golden.map(
        (right, step) => right ^ faulty[index * count + step] ^ ofInputs ^ (passed.at(step) ?? 0n),
      );
      syndromes[index] ^= misr.multiply(misr.fold(0n, errors), factor);
    });
  }
  return cells.filter((_, index) => syndromes[index] === syndrome);
}

/** Names a scan cell only if its being stuck gives every signature that is checked, bit for bit. */
export function findStuckCell(dut: Dut, simulator: Simulator): Findings | undefined {
  const { plan, evidence } = dut;
  const { circuit, stumps, settings } = plan;
  let cells = stumps.chains.flatMap((own, chain) =>
    [...own.keys()].flatMap((position) => [false, true].map((value) => ({ chain, position, value }))),
  );
  const failures = evidence.observations.filter(({ record }) => record && record.classification !== 'transient');
  const checked = [...failures.slice(0, 1), ...withinBudget(failures.slice(1), MOST_CHECKED_PATTERNS)];
  if (checked.length * settings.misrWidth < Math.log2(cells.length) + MARGIN_BITS) return undefined;
  const effort = cells.length * patternCountOf(checked[0]) * (netCount(circuit) / LANES + shiftCount(stumps));
  if (effort > MOST_EFFORT) return undefined;
  for (const observation of checked) if (cells.length > 0) cells = giving(dut, simulator, cells, observation);
  if (cells.length === 0) return undefined;

  const [{ chain, value }] = cells;
  const alike = cells.filter((cell) => cell.chain === chain && cell.value === value);
  const records = recordsOf(failures);
  const suspect = {
    model: value ? 'chain-stuck-at-1' : 'chain-stuck-at-0',
    probability: alike.length / cells.length,
    sites: alike.map((cell) => scanSite(plan, cell)),
    explains: records.length,
  } as const;
  const span = spanOf(
    plan,
    chain,
    alike.map(({ position }) => position),
  );
  return {
    defects: [],
    scanPath: [
      {
        suspects: [suspect],
        records: records.map(({ id }) => id),
        scanPath: { ...span, stage: 'signatures', needsRetest: false },
      },
    ],
    explained: new Set(records),
    notes: [],
    verdict: 'permanent',
  };
}
