/** The flushes of one setting, and what they say of each path. */
import { entryOf } from '../../derived.js';
import { isStuck, type ChainKind } from '../chain-fault.js';
import { FLUSH_BITS, FLUSH_PATTERN, flushResponse, symptomOfResponse } from '../flush.js';
import { LOWEST } from '../forms.js';
import { chainsOf, type Partition, type PathLayout } from './layout.js';

/** A setting is flushed again while a path has neither passed nor repeated its answer, up to so many times in all. */
export const MOST_FLUSHES_A_SETTING = 4;
const MOST_REMEMBERED = 4096;

/** A kind says that the path keeps answering as such faults would. A path that is `crossed` delivered another's pattern. */
export type PathVerdict = 'passed' | ChainKind | 'chain-mixed' | 'unsteady' | 'crossed';

export const isSteadyFailure = (verdict: PathVerdict): verdict is ChainKind | 'chain-mixed' =>
  verdict.startsWith('chain');

export const timingKindOf = (verdict: PathVerdict): ChainKind | undefined =>
  isSteadyFailure(verdict) && verdict !== 'chain-mixed' && !isStuck(verdict) ? verdict : undefined;

export const rotated = (word: bigint, bits: number): bigint =>
  BigInt.asUintN(FLUSH_BITS, (word << BigInt(bits)) | (word >> BigInt(FLUSH_BITS - bits)));

/**
 * Each chain of a partition is fed the flush pattern so many bits late. Rotations of `0011` lie only one bit apart, so
 * a single slow or fast cell would pass for a stuck control.
 */
export const rotationOf = ({ firstChain, size }: Partition, chain: number): number =>
  (chain - firstChain) * Math.floor(FLUSH_BITS / size);

export const sentTo = (partition: Partition, chain: number): bigint =>
  rotated(FLUSH_PATTERN, rotationOf(partition, chain));

/** Paths fail alike in setting after setting, and working an answer out takes far longer than looking it up. */
function remembering<Input, Result>(
  keyOf: (input: Input) => string | bigint,
  compute: (input: Input) => Result,
): (input: Input) => Result {
  const known = new Map<string | bigint, Result>();
  return (input) => {
    const key = keyOf(input);
    if (known.size >= MOST_REMEMBERED) known.clear();
    return entryOf(known, key, () => compute(input));
  };
}

const nameAnswer = remembering(
  (answer: bigint) => answer,
  (answer): PathVerdict => {
    const symptom = symptomOfResponse(answer);
    return symptom ? (symptom.kind ?? 'chain-mixed') : 'unsteady';
  },
);

/** A stuck cell masks all the faults upstream of it. */
const shownOf = (kinds: readonly ChainKind[]): ChainKind[] => kinds.slice(Math.max(0, kinds.findLastIndex(isStuck)));

/** What permanent faults, in order from scan-in, make of the flush pattern. */
export const answerThrough = remembering(
  (kinds: readonly ChainKind[]) => shownOf(kinds).join(),
  (kinds) =>
    flushResponse(
      LOWEST,
      shownOf(kinds).map((kind, position) => ({ kind, position, activation: 1 })),
    ),
);

export function verdictThrough(kinds: readonly ChainKind[]): PathVerdict {
  const answer = answerThrough(kinds);
  return answer === FLUSH_PATTERN ? 'passed' : nameAnswer(answer);
}

/** Undefined while the responses are inconclusive. No upset can produce a whole pattern, this path's or another's. */
function judge(partition: Partition, path: number, answer: bigint, previous?: bigint): PathVerdict | undefined {
  const chains = chainsOf(partition);
  if (answer !== previous) return chains.some((chain) => answer === sentTo(partition, chain)) ? 'crossed' : undefined;
  const asFrom = (chain: number): PathVerdict => nameAnswer(rotated(answer, FLUSH_BITS - rotationOf(partition, chain)));
  const verdict = asFrom(path);
  // Another path's pattern may have met a slow or a fast cell on its way.
  return verdict === 'chain-mixed' && chains.some((chain) => timingKindOf(asFrom(chain))) ? 'crossed' : verdict;
}

export class SettingFlushes {
  /** For each path. One that is still open is `unsteady`. */
  readonly verdicts: PathVerdict[];
  /** The latest answer of each open path. */
  private open = new Map<number, bigint>();
  private flushes = 0;

  constructor(
    private readonly layout: PathLayout,
    readonly setting: number,
  ) {
    this.verdicts = layout.lengths.map(() => 'passed');
  }

  get isSettled(): boolean {
    return this.flushes > 0 && (this.open.size === 0 || this.flushes === MOST_FLUSHES_A_SETTING);
  }

  /** `wrong` holds what came out at the end of each chain that did not give what this setting should lead there. */
  take(wrong: ReadonlyMap<number, bigint>): void {
    const earlier = this.open;
    this.open = new Map();
    for (const path of earlier.keys()) this.verdicts[path] = 'passed';
    for (const [end, answer] of wrong) {
      const partition = this.layout.partitionOf(end);
      const path = this.layout.pathInto(partition, end, this.setting);
      if (this.flushes > 0 && !earlier.has(path)) continue;
      const verdict = judge(partition, path, answer, earlier.get(path));
      this.verdicts[path] = verdict ?? 'unsteady';
      if (!verdict) this.open.set(path, answer);
    }
    this.flushes++;
  }
}
