import { fixed, simplified, variablesOf, type Logic } from '../logic.js';
import type { CellStorage } from './cell.js';

const ENABLE_NAME = /^N?(?:S[CS]?E|SM|T[EM]|(?:SCAN|SHIFT|TEST)_?(?:S?E|EN|ENA|ENABLE|MODE)|SCAN|SHIFT)(?:_?[NBZ])?$/i;
const INPUT_NAME = /^(?:S[DI]|SCD|SDI|SIN|T[DI]|(?:SCAN|TEST)_?(?:S?I|IN|D|DATA))(?:_?\d+|\[\d+\])?$/i;
const DATA_NAME = /^D(?:I|IN|ATA)?(?:_?\d+|\[\d+\])?$/i;

export const isScanPinName = (pin: string): boolean => ENABLE_NAME.test(pin) || INPUT_NAME.test(pin);

const pinsAt = (next: Logic<string>, enable: string, level: boolean): Set<string> =>
  variablesOf(simplified(fixed(next, new Map([[enable, level]]))));

/** The level of `enable` at which a flip-flop takes `input`, if it takes it at one level only. */
export function shiftLevel(next: Logic<string>, enable: string, input: string): boolean | undefined {
  const [atLow, atHigh] = [false, true].map((level) => pinsAt(next, enable, level).has(input));
  return atLow === atHigh ? undefined : atHigh;
}

/**
 * The scan pins of a flip-flop whose library does not mark them. Its function shows the multiplexer, but only names can
 * tell a scan path from the second data input of a multiplexed flip-flop. In a multi-bit cell, one of the `otherBits`
 * may be the scan input.
 */
export function inferScanPins(
  { kind, state, next }: CellStorage<Logic<string>>,
  otherBits: readonly string[],
): CellStorage['scan'] {
  const pins = [...variablesOf(next)].filter((pin) => pin !== state);
  if (kind !== 'flip-flop' || !pins.some(isScanPinName)) return undefined;
  const choices = pins.flatMap((enable) =>
    pins.flatMap((input) => {
      const named = Number(ENABLE_NAME.test(enable)) + Number(INPUT_NAME.test(input) || otherBits.includes(input));
      const shiftsAt = named > 0 && !DATA_NAME.test(input) ? shiftLevel(next, enable, input) : undefined;
      if (shiftsAt === undefined || pinsAt(next, enable, !shiftsAt).size === 0) return [];
      // A synchronous reset may override the shift, but then both names must fit.
      return named === 2 || pinsAt(next, enable, shiftsAt).size === 1
        ? { named, scan: { input, enable, shiftsAt } }
        : [];
    }),
  );
  return (choices.find(({ named }) => named === 2) ?? (choices.length === 1 ? choices[0] : undefined))?.scan;
}

/** Gives scan pins to the bits that have none, where they can be inferred. */
export function withScanPins(storage: readonly CellStorage<Logic<string>>[]): CellStorage<Logic<string>>[] {
  const states = storage.map(({ state }) => state);
  return storage.map((bit) => ({ ...bit, scan: bit.scan ?? inferScanPins(bit, states) }));
}
