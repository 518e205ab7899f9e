import type { Random } from '../../bist/random.js';
import type { ChainFault } from '../../bist/scan/chain-fault.js';
import { flushResponse } from '../../bist/scan/flush.js';
import { drawnForm, type Form } from '../../bist/scan/forms.js';
import type { ShiftFault, ShiftFaults } from '../../bist/scan/passage.js';
import { chainsOf, type Partition, type PathLayout, type Place } from '../../bist/scan/reconfigurable/layout.js';
import { routeTo, type StuckControl } from '../../bist/scan/reconfigurable/stuck-control.js';
import {
  answerThrough,
  rotated,
  rotationOf,
  sentTo,
  SettingFlushes,
  type PathVerdict,
} from '../../bist/scan/reconfigurable/verdicts.js';
import type { FlushResponses } from '../firmware/hal/hardware.js';

/** An upset that flips one of the compared bits as it passes a cell. */
export interface FlippedBit extends Place {
  readonly bit: number;
}

const isSteady = (fault: ShiftFault): fault is ChainFault => fault.kind !== 'scan-cell' && fault.activation === 1;

/** `faults` are in order from scan-in. */
const answerOf = (form: Form, faults: readonly ShiftFault[]): bigint =>
  faults.every(isSteady) ? answerThrough(faults.map(({ kind }) => kind)) : flushResponse(form, faults);

/** The chains with their multiplexers, during a flush. A path's answer follows from the faults on its route. */
export class PathFabric {
  /** The partitions that have a defect, with the faults of their cells in order from scan-in. */
  private readonly defective = new Map<Partition, { chain: number; fault: ShiftFault }[]>();
  private readonly isRepeatable: boolean;
  /** A failing setting is flushed at least twice. */
  private latest?: { readonly setting: number; readonly wrong: FlushResponses };

  constructor(
    private readonly layout: PathLayout,
    faults: ShiftFaults,
    private readonly stuck: readonly StuckControl[],
  ) {
    const all = [...faults].flatMap(([chain, own]) => own.map((fault) => ({ chain, fault })));
    for (const { chain } of [...all, ...stuck]) this.defective.set(layout.partitionOf(chain), []);
    for (const one of all.sort((a, b) => a.fault.position - b.fault.position))
      this.defective.get(layout.partitionOf(one.chain))?.push(one);
    this.isRepeatable = all.every(({ fault }) => isSteady(fault));
  }

  /** By the chains at whose ends they come out, the answers that differ from what the setting should lead there. */
  flush(setting: number, random: Random, flipped: readonly FlippedBit[] = []): FlushResponses {
    if (!this.isRepeatable || flipped.length > 0) return this.trace(setting, drawnForm(random), flipped);
    if (this.latest?.setting !== setting) this.latest = { setting, wrong: this.trace(setting, drawnForm(random), []) };
    return this.latest.wrong;
  }

  /** Flushes as often as the field test would, but without upsets. */
  judge(setting: number, random: Random): PathVerdict[] {
    const flushes = new SettingFlushes(this.layout, setting);
    while (!flushes.isSettled) flushes.take(this.flush(setting, random));
    return flushes.verdicts;
  }

  /** The pattern is periodic, so the response to a rotated pattern is the rotated response. */
  private trace(setting: number, form: Form, flipped: readonly FlippedBit[]): FlushResponses {
    const { layout, defective } = this;
    const wrong = new Map<number, bigint>();
    for (const partition of new Set([...defective.keys(), ...flipped.map(({ chain }) => layout.partitionOf(chain))])) {
      for (const chain of chainsOf(partition)) {
        const route = routeTo(layout, partition, { chain, position: partition.length - 1 }, setting, this.stuck);
        const met = (defective.get(partition) ?? []).filter((one) => route[one.fault.position] === one.chain);
        const faults = met.map(({ fault }) => fault);
        let answer = rotated(answerOf(form, faults), rotationOf(partition, route[0]));
        for (const upset of flipped) if (route[upset.position] === upset.chain) answer ^= 1n << BigInt(upset.bit);
        if (answer !== sentTo(partition, layout.pathInto(partition, chain, setting))) wrong.set(chain, answer);
      }
    }
    return wrong;
  }
}
