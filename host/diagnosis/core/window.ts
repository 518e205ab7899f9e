// The signature window holds one signature for each pattern of some failing sessions. A session's signature mixes the
// errors of all its patterns, whereas a single pattern often detects only one of several defects.
import { entryOf } from '../../../bist/derived.js';
import type { Plan } from '../../../bist/plan/plan.js';
import { misrOf } from '../../../bist/stumps/misr.js';
import type { WindowRange } from '../../../proto/signature-window.js';
import { passOf, type ObservedSignature, type PatternRange } from './evidence.js';
import type { MemoryEvidence } from './fail-memory.js';
import type { Replay } from './replay.js';
import { goldenSignatures } from './runs.js';

/** Whether some observations are runs of exactly these patterns. */
const isOf =
  ({ first, count }: Omit<PatternRange, 'factor'>) =>
  ({ kind, ranges }: ObservedSignature): boolean =>
    kind !== 'sum' && ranges[0].first === first && ranges[0].count === count;

/** For each first pattern: the syndromes of the patterns from there on, once for each time that they were run. */
function runsOfWindow({ plan, simulator }: Replay, window: readonly WindowRange[]): Map<number, bigint[][]> {
  const patterns = window.flatMap(({ firstPattern, signatures }) => signatures.map((_, step) => firstPattern + step));
  const golden = goldenSignatures(simulator, plan.stumps, patterns, 1);
  const runs = new Map<number, bigint[][]>();
  let at = 0;
  for (const { firstPattern, signatures } of window)
    entryOf(runs, firstPattern, () => []).push(signatures.map((signature) => signature ^ golden[at++]));
  return runs;
}

function ofPattern({ settings }: Plan, pattern: number, syndrome: bigint): ObservedSignature {
  const pass = passOf('fail-memory', { first: pattern, count: 1, factor: 1n }, settings.misrWidth);
  return { ...pass, kind: syndrome === 0n ? 'pass' : 'record', syndrome };
}

/**
 * The fail memory's observations, with those of the window in front. Where a session failed alike every time, its patterns
 * take the place of its record, so that no failure counts twice. Otherwise each run is evidence of its own.
 */
export function withWindow(
  replay: Replay,
  { observations, window, hasRetried }: MemoryEvidence,
): readonly ObservedSignature[] {
  const { plan } = replay;
  const [added, replaced] = [new Array<ObservedSignature>(), new Set<ObservedSignature>()];
  const allRepeat = !hasRetried && observations.every(({ kind, repeated }) => kind !== 'record' || repeated);
  for (const [first, runs] of runsOfWindow(replay, window)) {
    const earlier = observations.filter(isOf({ first, count: runs[0].length }));
    const whole = misrOf(plan.stumps).fold(0n, BigUint64Array.from(runs[0]));
    const timesSeen = (syndrome: bigint, step: number): number => runs.filter((run) => run[step] === syndrome).length;
    const varies =
      runs.some((run) => run.some((syndrome, step) => syndrome !== runs[0][step])) ||
      earlier.some(({ kind, syndrome }) => (kind === 'failure' ? whole === 0n : syndrome !== whole));
    const record = varies ? undefined : earlier.find(({ kind }) => kind === 'record');
    if (!varies) for (const observation of earlier) replaced.add(observation);
    for (const run of varies ? runs : runs.slice(0, 1)) {
      run.forEach((syndrome, step) => {
        const isRepeated = record !== undefined || timesSeen(syndrome, step) > 1 || (allRepeat && !varies);
        const known = { repeated: syndrome !== 0n && isRepeated, runs: record?.runs ?? 1, varies };
        added.push({
          ...ofPattern(plan, first + step, syndrome),
          ...known,
          partOf: syndrome === 0n ? undefined : record?.record,
        });
      });
    }
  }
  return [...added, ...observations.filter((observation) => !replaced.has(observation))];
}
