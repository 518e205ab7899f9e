import { isSlow } from '../chain-fault.js';
import { chainBelow, chainsOf, type Partition, type PathLayout, type Place } from './layout.js';
import { isSteadyFailure, timingKindOf, type PathVerdict } from './verdicts.js';

/** One path in one setting. */
export interface JudgedPath {
  readonly setting: number;
  readonly verdict: PathVerdict;
  crosses(place: Place): boolean;
}

/** The verdicts of one partition, laid over its cells. */
export class PartitionVerdicts {
  readonly paths: readonly JudgedPath[];
  /** Without the padding, which is taken to be fault-free. */
  readonly cells: readonly Place[];

  /** `verdicts` has a row for each of the layout's first settings, with a verdict for each of the partition's paths. */
  constructor(
    readonly layout: PathLayout,
    readonly partition: Partition,
    readonly verdicts: readonly (readonly PathVerdict[])[],
  ) {
    this.paths = verdicts.flatMap((row, index) => {
      const setting = layout.settings[index];
      const descent = layout.descent(partition, setting);
      return row.map((verdict, path) => ({
        setting,
        verdict,
        crosses: ({ chain, position }: Place) =>
          chainBelow(partition, partition.firstChain + path, descent[position]) === chain,
      }));
    });
    this.cells = layout.cellsOf(partition);
  }

  /** The cells that no passing path crosses. */
  get suspects(): readonly Place[] {
    return this.with('passed').reduce((left, path) => left.filter((cell) => !path.crosses(cell)), this.cells);
  }

  /** Whether a path may have passed because its faults cancel. */
  get hasSlowAndFast(): boolean {
    const kinds = this.paths.flatMap(({ verdict }) => timingKindOf(verdict) ?? []);
    return kinds.some(isSlow) && !kinds.every(isSlow);
  }

  /**
   * Two suspects are two faults, since one alone leaves one, unless a mixed answer hides a fast cell that has cancelled a
   * slow one elsewhere. Passes say little of a fault that is not always there.
   */
  get needsSecondStage(): boolean {
    const isUnclear = this.with('crossed').length + this.with('unsteady').length > 0 || this.hasSlowAndFast;
    return isUnclear || this.suspects.length > (this.with('chain-mixed').length > 0 ? 1 : 2);
  }

  with(wanted: PathVerdict): JudgedPath[] {
    return this.paths.filter(({ verdict }) => verdict === wanted);
  }
}

/** The partitions that have a broken chain, or a verdict that upsets cannot bring about. */
export function failingPartitions(
  layout: PathLayout,
  verdicts: readonly (readonly PathVerdict[])[],
  isBroken: (chain: number) => boolean,
): PartitionVerdicts[] {
  const hasFailed = (chain: number): boolean =>
    isBroken(chain) || verdicts.some((row) => row[chain] === 'crossed' || isSteadyFailure(row[chain]));
  return layout.partitions
    .filter((partition) => chainsOf(partition).some(hasFailed))
    .map((partition) => {
      const own = verdicts.map((row) => row.slice(partition.firstChain, partition.firstChain + partition.size));
      return new PartitionVerdicts(layout, partition, own);
    });
}
