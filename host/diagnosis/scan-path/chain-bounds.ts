/** What a faulty chain may hold and unload, in 0/1/X: a bit is X where its lowest and its highest value differ. */
import type { ChainFault } from '../../../bist/scan/chain-fault.js';
import { HIGHEST, LOWEST } from '../../../bist/scan/forms.js';
import { resetChain, shift, unload, type Shifted } from '../../../bist/scan/shift.js';
import { candidatesOf, faultAt, isTyped, type Lead } from './lead.js';

export type Bounds<Value> = readonly [low: Value, high: Value];

const isSteady = (faults: readonly ChainFault[]): boolean => faults.every(({ activation }) => activation === 1);

export function placedLoad(faults: readonly ChainFault[], length: number, load: readonly number[]): Bounds<Shifted> {
  const low = shift(LOWEST, faults, resetChain(length), load);
  return [low, isSteady(faults) ? low : shift(HIGHEST, faults, resetChain(length), load)];
}

export function placedUnload(
  faults: readonly ChainFault[],
  loaded: Bounds<Shifted>,
  captured: Bounds<readonly number[]>,
): Bounds<readonly number[]> {
  const low = unload(LOWEST, faults, loaded[0], captured[0]);
  return [low, isSteady(faults) && captured[0] === captured[1] ? low : unload(HIGHEST, faults, loaded[1], captured[1])];
}

/**
 * Wherever among their candidates the leads of one chain lie. A cell's load depends only on how many faults it has passed,
 * so it is enough to move them from their first candidates to their last, one after another.
 */
export function looseLoad(leads: readonly Lead[], load: readonly number[]): Bounds<readonly number[]> {
  const { length } = leads[0].scores;
  if (!leads.every(isTyped) || leads.some(({ kind }) => kind !== leads[0].kind))
    return [new Array<number>(length).fill(0), new Array<number>(length).fill(-1)];
  const ends = leads.map(candidatesOf);
  const shown = Array.from({ length: leads.length + 1 }, (_, moved) => {
    const faults = leads.map((lead, index) => faultAt(lead, ends[index].at(index < moved ? -1 : 0) as number));
    return placedLoad(faults, length, load);
  }).flatMap((bounds) => bounds.map((shifted) => shifted.shown));
  return [
    shown.reduce((low, row) => low.map((word, position) => word & row[position])),
    shown.reduce((high, row) => high.map((word, position) => word | row[position])),
  ];
}
