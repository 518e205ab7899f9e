/**
 * A partly specified pattern: a list of care bits, each twice its position plus its value. Every position left out is a
 * don't-care. Position s is source s in the capture cycle, and position `sources` + s is source s in the launch cycle.
 */
export type Cube = readonly number[];

export const careBit = (position: number, value: number): number => 2 * position + value;
export const positionOf = (bit: number): number => bit >> 1;
export const valueOf = (bit: number): number => bit & 1;
