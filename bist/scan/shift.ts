/**
 * Shifting a faulty chain. A fault changes its cell's output, for the logic and the next cell alike. So it corrupts the
 * load from its own cell to scan-out, and the unload from scan-in to its own cell. All rows of bits here start at scan-in.
 */
import { distort, type Form } from './forms.js';
import { passWords, type CellLanes, type ShiftFault } from './passage.js';

export interface ChainState {
  readonly cells: readonly number[];
  /** What each cell held before the last shift, which a slow one still outputs. A capture does not change it. */
  readonly lagging: readonly number[];
  /** The nodes of the cells that are simulated at switch level, and whether `cells` come from a capture. */
  readonly inner?: { readonly lanes: ReadonlyMap<ShiftFault, CellLanes>; readonly hasCaptured: boolean };
}

export interface Shifted extends ChainState {
  /** The cells' outputs after the last shift. `lagging` aside, it is all that the logic sees of the load. */
  readonly shown: readonly number[];
  /** Their outputs one shift earlier. */
  readonly launch: readonly number[];
  /** What has become of each bit that the chain held before: its unload, if the shifts were enough. */
  readonly unloaded: readonly number[];
}

export function resetChain(length: number): ChainState {
  const zeros = new Array<number>(length).fill(0);
  return { cells: zeros, lagging: zeros };
}

export const afterCapture = ({ lagging, inner }: ChainState, cells: readonly number[]): ChainState => ({
  cells,
  lagging,
  inner: inner && { ...inner, hasCaptured: true },
});

/**
 * Makes one shift for each bit of `load`, whose first bit is the last to enter. `waiting` stands at scan-in after that.
 * All bits lie in one line, in the order in which they pass a cell, and each fault works once along the part that
 * passes it.
 */
export function shift(
  form: Form,
  faults: readonly ShiftFault[],
  before: ChainState,
  load: readonly number[],
  waiting = 0,
): Shifted {
  const [length, shifts] = [before.cells.length, load.length];
  const line = [waiting].concat(load, before.cells, 0);
  const entering = new Map<number, readonly [held: number, lagging: number]>();
  let lanes: Map<ShiftFault, CellLanes> | undefined;
  for (const fault of faults.toSorted((a, b) => a.position - b.position)) {
    const { kind, position, activation } = fault;
    const last = 1 + position;
    if (!entering.has(position)) entering.set(position, [line[last], line[last + 1]]);
    if (kind === 'scan-cell') {
      const captured = before.inner?.hasCaptured === false ? undefined : before.cells[position];
      const words = line.slice(position, last + shifts).reverse();
      const { shown, after } = passWords(fault, words, captured, before.inner?.lanes.get(fault));
      shown.forEach((word, clock) => (line[last + shifts - clock] = word));
      (lanes ??= new Map()).set(fault, after);
      continue;
    }
    for (let at = last + shifts, earlier = before.lagging[position]; at >= last; at--) {
      const bit = line[at];
      const faulty = distort(form, kind, earlier, bit, line[at - 1]);
      line[at] = activation === 1 ? faulty : form.sometimes(bit, faulty, fault, last + shifts - at);
      earlier = bit;
    }
  }
  const cells = line.slice(1, 2 + length);
  for (const [position, [held]] of entering) cells[position] = held;
  const launch = cells.slice(1);
  const lagging = launch.slice();
  for (const [position, [, earlier]] of entering) lagging[position] = earlier;
  return {
    cells: cells.slice(0, length),
    lagging: shifts > 0 ? lagging : before.lagging,
    shown: line.slice(1, 1 + length),
    launch,
    unloaded: line.slice(1 + shifts, -1),
    ...(lanes && { inner: { lanes, hasCaptured: false } }),
  };
}

/** Shifts out what a loaded chain has captured, while zeros follow. Without `cells`, it has captured nothing. */
export function unload(
  form: Form,
  faults: readonly ShiftFault[],
  loaded: ChainState,
  cells?: readonly number[],
): readonly number[] {
  return shift(form, faults, cells ? afterCapture(loaded, cells) : loaded, resetChain(loaded.cells.length).cells)
    .unloaded;
}
