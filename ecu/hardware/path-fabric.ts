import type { Random } from '../../bist/random.js';
import { FLUSH_PATTERN, flushResponse } from '../../bist/scan/flush.js';
import { drawnForm, type Form } from '../../bist/scan/forms.js';
import type { ShiftFault, ShiftFaults } from '../../bist/scan/internal/passage.js';
import {
  chainBelow,
  chainsOf,
  type Partition,
  type PathLayout,
  type Place,
} from '../../bist/scan/reconfigurable/layout.js';
import { faultsAlong } from '../../bist/scan/reconfigurable/miswiring.js';
import { routeTo, type StuckControl } from '../../bist/scan/reconfigurable/stuck-control.js';
import { rotated, rotationOf, SettingFlushes, type PathVerdict } from '../../bist/scan/reconfigurable/verdicts.js';
import type { FlushResponses } from '../firmware/hardware.js';

/** An upset that flips one of the compared bits as it passes a cell. */
export interface FlippedBit extends Place {
  readonly bit: number;
}

/** The chains with their multiplexers, as a flush meets them. A path's answer follows from the faults on its route. */
export class PathFabric {
  /** The partitions that have a defect, with the faults of their cells. */
  private readonly defective = new Map<Partition, ShiftFaults>();
  /** For each sequence of permanent faults, what it makes of the pattern. */
  private readonly answers = new Map<string, bigint>();

  constructor(
    private readonly layout: PathLayout,
    faults: ShiftFaults,
    private readonly stuck: readonly StuckControl[],
  ) {
    for (const chain of [...faults.keys(), ...stuck.map((control) => control.chain)]) {
      const partition = layout.partitionOf(chain);
      this.defective.set(partition, new Map(chainsOf(partition).map((own) => [own, faults.get(own) ?? []])));
    }
  }

  /** By the chains at whose ends they come out, the answers that differ from what the setting should lead there. */
  flush(setting: number, random: Random, flipped: readonly FlippedBit[] = []): FlushResponses {
    const { layout, defective } = this;
    const form = drawnForm(random);
    const wrong = new Map<number, bigint>();
    for (const partition of new Set([...defective.keys(), ...flipped.map(({ chain }) => layout.partitionOf(chain))])) {
      const position = partition.length - 1;
      const descent = layout.descent(partition, setting)[position];
      for (const chain of chainsOf(partition)) {
        const route = routeTo(layout, partition, { chain, position }, setting, this.stuck);
        const faults = faultsAlong(route, defective.get(partition) ?? new Map());
        let answer = rotated(this.answerOf(form, faults), rotationOf(partition, route[0]));
        for (const upset of flipped) if (route[upset.position] === upset.chain) answer ^= 1n << BigInt(upset.bit);
        const expected = rotated(FLUSH_PATTERN, rotationOf(partition, chainBelow(partition, chain, -descent)));
        if (answer !== expected) wrong.set(chain, answer);
      }
    }
    return wrong;
  }

  /** Flushes as often as the field test would, but without upsets. */
  judge(setting: number, random: Random): PathVerdict[] {
    const flushes = new SettingFlushes(this.layout, setting);
    while (!flushes.isSettled) flushes.take(this.flush(setting, random));
    return flushes.verdicts;
  }

  /** The pattern repeats, so faults make of its rotation the rotation of what they make of it. */
  private answerOf(form: Form, faults: ShiftFault[]): bigint {
    if (faults.some(({ kind, activation }) => kind === 'scan-cell' || activation < 1))
      return flushResponse(form, faults);
    const kinds = faults
      .sort((a, b) => a.position - b.position)
      .map(({ kind }) => kind)
      .join();
    const answer = this.answers.get(kinds) ?? flushResponse(form, faults);
    this.answers.set(kinds, answer);
    return answer;
  }
}
