// Finds the broken chains and the kinds of their faults. No upset strikes on the bench, so any wrong bit counts.
import { CHAIN_KINDS, isStuck, type ChainFault, type ChainKind } from '../../../../../bist/scan/chain-fault.js';
import {
  couldGive,
  FLUSH_BITS,
  FLUSH_PATTERN,
  intermittentSymptom,
  MOST_COUNTED_FAULTS,
  permanentSymptom,
  type FlushRun,
  type Symptom,
} from '../../../../../bist/scan/flush.js';
import { makeStream } from '../../../../../bist/stumps/scan-streams.js';
import { shiftCount } from '../../../../../bist/stumps/stumps.js';
import { plural } from '../../../../numbers/format.js';
import { bitOfRun, type Answered } from '../batch.js';
import { flushCandidates, type ChainCandidate } from '../candidate.js';
import type { ChainFailLog } from '../fail-log.js';

/** Bits through the longest chain: to see whether all is well, and to study an intermittent fault. */
const [FIRST_BITS, FURTHER_BITS] = [512, 4096];
/** Run n starts n times this far into the pattern, so that even a short chain gets all of it. */
const PHASE_STEP = 27;
/** With no upsets to rule out, a few wrong bits are enough to suggest a kind. */
const KIND_PROOF = 3;
const TIMING_KINDS = CHAIN_KINDS.filter((kind) => !isStuck(kind));

async function flush(log: ChainFailLog, bits: number): Promise<void> {
  const { stumps } = log.plan;
  const shifts = shiftCount(stumps) + MOST_COUNTED_FAULTS;
  const streams = Array.from({ length: Math.max(2, Math.ceil(bits / shiftCount(stumps))) }, (_, run) =>
    makeStream(stumps, shifts, (_chain, shift) =>
      Number((FLUSH_PATTERN >> BigInt((shift + PHASE_STEP * run) % FLUSH_BITS)) & 1n),
    ),
  );
  log.flushes.push(...(await log.ask(streams, shifts, 0)));
}

const hasFailed = (cells: Uint32Array, chain: number, batches: readonly Answered[]): boolean =>
  batches.some(({ loads, seen }) => cells.some((cell, position) => seen[cell] !== loads[chain][position]));

function runsOf(cells: Uint32Array, chain: number, batches: readonly Answered[]): FlushRun[] {
  return batches.flatMap(({ runs, loads, seen }) =>
    Array.from({ length: runs }, (_, run) => ({
      sent: loads[chain].map((word) => bitOfRun(word, run)).reverse(),
      first: loads[chain].length - cells.length,
      seen: Array.from(cells, (cell) => bitOfRun(seen[cell], run)).reverse(),
    })),
  );
}

const inARow = (kinds: readonly ChainKind[], activation: number): ChainFault[] =>
  kinds.map((kind, position) => ({ kind, position, activation }));

function twoKinds(runs: readonly FlushRun[]): Symptom[] | undefined {
  const pairs = TIMING_KINDS.flatMap((first) => TIMING_KINDS.map((second) => [first, second]));
  return pairs.find((kinds) => couldGive(inARow(kinds, 1), runs))?.map((kind) => ({ kind, count: 1, activation: 1 }));
}

/** As many faults as the farthest that an edge was moved. They are taken to act equally often. */
function intermittentFaults(runs: readonly FlushRun[]): Symptom | undefined {
  const { kind, activation = 0 } = intermittentSymptom(runs, KIND_PROOF) ?? {};
  for (let count = 1; kind && count <= MOST_COUNTED_FAULTS; count++) {
    if (couldGive(inARow(new Array<ChainKind>(count).fill(kind), activation), runs))
      return { kind, count, activation: 1 - (1 - activation) ** (1 / count) };
  }
  return undefined;
}

function isRepeatable(runs: readonly FlushRun[]): boolean {
  const answers = new Map(runs.map(({ sent, seen }) => [sent.join(''), seen.join('')]));
  return runs.every(({ sent, seen }) => answers.get(sent.join('')) === seen.join(''));
}

/** Whether a chain has always given one answer to one flush. */
export const flushesAlike = ({ plan, flushes }: ChainFailLog, chain: number): boolean =>
  isRepeatable(runsOf(plan.stumps.chains[chain], chain, flushes));

function symptomsOf(runs: readonly FlushRun[]): Symptom[] {
  const permanent = permanentSymptom(runs);
  if (permanent) return [permanent];
  const wrong = runs.flatMap(({ sent, first, seen }) => seen.map((bit, index) => bit ^ sent[first + index]));
  const share = wrong.reduce((sum, bit) => sum + bit) / wrong.length;
  const untyped = { count: 1, activation: isRepeatable(runs) ? 1 : Math.min(share, 0.99) };
  return twoKinds(runs) ?? [intermittentFaults(runs) ?? untyped];
}

export async function flushChains(log: ChainFailLog): Promise<ChainCandidate[]> {
  const { chains } = log.plan.stumps;
  const batches = log.flushes;
  await flush(log, FIRST_BITS);
  const failing = (): number[] => [...chains.keys()].filter((chain) => hasFailed(chains[chain], chain, batches));
  const runsThrough = (chain: number): FlushRun[] => runsOf(chains[chain], chain, batches);
  // A fault that seldom acts needs a longer look. In the field it failed some flushes, or passed for a storm of upsets.
  const { chainRecords: recorded = [], records, overflowCount } = log.bench.memory;
  const isClear =
    (overflowCount === 0 ||
      recorded.length > 0 ||
      records.some(({ classification }) => classification === 'permanent')) &&
    recorded.every(({ chain, activationPercent }) => activationPercent === 100 && failing().includes(chain)) &&
    failing().every((chain) => permanentSymptom(runsThrough(chain)));
  if (!isClear) await flush(log, FURTHER_BITS);

  const candidates = failing().flatMap((chain) =>
    symptomsOf(runsThrough(chain)).flatMap((symptom) => flushCandidates(log.plan, chain, symptom)),
  );
  const found = `${plural(candidates.length, 'fault')} in ${plural(failing().length, 'chain')}`;
  if (batches.length > 0) log.report('flush the chains', candidates, candidates.length > 0 ? found : 'all pass');
  return candidates;
}
