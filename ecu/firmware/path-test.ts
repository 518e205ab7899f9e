import { chainsOf, type PathLayout } from '../../bist/scan/reconfigurable/layout.js';
import { failingPartitions, type PartitionVerdicts } from '../../bist/scan/reconfigurable/partition-verdicts.js';
import { SettingFlushes, type PathVerdict } from '../../bist/scan/reconfigurable/verdicts.js';
import type { BrokenChain } from './flush-test.js';
import type { FlushResponses } from './hal/hardware.js';

/** The flushes of one slot through the reconfigurable paths. The first stage also checks the multiplexers, so it always runs. */
export class PathTest {
  /** For each setting so far, the verdict of every path. */
  private readonly verdicts: PathVerdict[][] = [];
  private flushes: SettingFlushes;
  private wanted: number;

  /** `broken` is what the slot's plain flushes find before this test begins. */
  constructor(
    private readonly layout: PathLayout,
    private readonly broken: ReadonlyMap<number, BrokenChain>,
  ) {
    this.flushes = new SettingFlushes(layout, layout.settings[0]);
    this.wanted = layout.firstStage;
  }

  get isOver(): boolean {
    return this.verdicts.length === this.wanted;
  }

  /** That of the next flush. */
  get setting(): number {
    return this.flushes.setting;
  }

  get failing(): PartitionVerdicts[] {
    return failingPartitions(this.layout, this.verdicts, (chain) => this.broken.has(chain));
  }

  hasBrokenChain({ partition }: PartitionVerdicts): boolean {
    return chainsOf(partition).some((chain) => this.broken.has(chain));
  }

  isIntermittent({ partition }: PartitionVerdicts): boolean {
    return chainsOf(partition).some((chain) => (this.broken.get(chain)?.activation ?? 1) < 1);
  }

  take(wrong: FlushResponses): void {
    const { layout, flushes, verdicts } = this;
    flushes.take(wrong);
    if (!flushes.isSettled) return;
    verdicts.push(flushes.verdicts);
    if (
      verdicts.length === layout.firstStage &&
      this.failing.some((own) => own.needsSecondStage || this.isIntermittent(own))
    )
      this.wanted = layout.settings.length;
    if (!this.isOver) this.flushes = new SettingFlushes(layout, layout.settings[verdicts.length]);
  }
}
