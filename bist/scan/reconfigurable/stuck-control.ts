/** A multiplexer whose control pin is stuck. At 0 it never crosses over. At 1 it always does, in the logic test too. */
import { parseKind } from '../../input/kinds.js';
import { chainBelow, type Partition, type PathLayout, type Place, type ScanDesign } from './layout.js';

export const CONTROL_KINDS = ['path-control-stuck-at-0', 'path-control-stuck-at-1'] as const;
export type ControlKind = (typeof CONTROL_KINDS)[number];

/** As it is injected: on the scan cell that the multiplexer feeds. */
export interface ControlDefect {
  readonly kind: ControlKind;
  readonly cell: number;
  readonly activation: number;
}

export interface StuckControl extends Place {
  readonly kind: ControlKind;
}

export const isStuckOn = (kind: ControlKind): boolean => kind === 'path-control-stuck-at-1';

export const parseControlKind = (text: string): ControlKind =>
  parseKind(text, CONTROL_KINDS, 'kind of fault in the paths');

/** Throws a RangeError if the design has no such multiplexer. */
export function placeControl({ settings, stumps }: ScanDesign, defect: ControlDefect): StuckControl {
  const { kind, cell } = defect;
  if (!settings?.reconfigurable) throw new RangeError(`${kind} needs a plan with reconfigurable scan paths`);

  const chain = stumps.chains.findIndex((cells) => cells.includes(cell));
  const position = stumps.chains[chain].indexOf(cell);
  if (position === 0) throw new RangeError(`that cell is the first of chain ${chain}, and has no multiplexer`);
  return { kind, chain, position };
}

/** For each position up to that of `end`, the chain in which the bits lie that will get there. */
export function routeTo(
  layout: PathLayout,
  partition: Partition,
  end: Place,
  setting: number,
  stuck: readonly StuckControl[],
): Uint16Array {
  const route = new Uint16Array(end.position + 1);
  for (let { chain, position } = end; position >= 0; position--) {
    route[position] = chain;
    let selects = layout.selects(setting, position);
    for (const control of stuck)
      if (control.chain === chain && control.position === position) selects = isStuckOn(control.kind);
    if (selects) chain = chainBelow(partition, chain, -1);
  }
  return route;
}
