// Reads a chain's own unload through its faults. On the way out a fast cell drops its bit, and a slow one adds its
// load.

/** For each fault of a chain, from scan-in on: the positions where it may lie, in rising order. */
export type FaultPositions = readonly (readonly number[])[];

/** One run of a chain, with a bit for each cell. */
interface ChainRun {
  readonly isFast: boolean;
  readonly loaded: readonly number[];
  readonly captured: readonly number[];
  readonly seen: readonly number[];
}

/** Keeps the places that are part of some placement of all the faults which turns `captured` into `seen`. */
export function fitUnload({ isFast, loaded, captured, seen }: ChainRun, places: FaultPositions): FaultPositions {
  const [count, allowed] = [places.length, places.map((positions) => new Set(positions))];
  const unloads = (bit: number, at: number): boolean => at < 0 || seen[at] === bit;
  const maySkip = (position: number, before: number): boolean =>
    unloads(captured[position], isFast ? position + count - before : position - count + before);
  const mayHold = (position: number, before: number): boolean =>
    before < count &&
    allowed[before].has(position) &&
    (isFast || (maySkip(position, before) && unloads(loaded[position], position - count + before + 1)));

  // For each cell, the numbers of faults before it that fit the unload so far.
  const reached = [new Set([0])];
  for (const position of captured.keys()) {
    const next = new Set<number>();
    for (const before of reached[position]) {
      if (maySkip(position, before)) next.add(before);
      if (mayHold(position, before)) next.add(before + 1);
    }
    if (next.size === 0) return places.map(() => []);
    reached.push(next);
  }

  const kept = places.map((): number[] => []);
  let wanted = new Set([count]);
  for (let position = captured.length - 1; position >= 0; position--) {
    const [counts, later] = [[...reached[position]], wanted];
    const holding = counts.filter((before) => later.has(before + 1) && mayHold(position, before));
    for (const fault of holding) kept[fault].unshift(position);
    wanted = new Set([...holding, ...counts.filter((before) => later.has(before) && maySkip(position, before))]);
  }
  return kept;
}
