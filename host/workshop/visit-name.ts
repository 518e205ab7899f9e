/** A unit's first visit is filed as SERIAL, and its later ones as SERIAL.2 and so on. */

/** A stem has no dot, so the second visit of `A` cannot be taken for the first of another unit. */
const ID = /^([\w-]+)(?:\.([1-9]\d{0,8}))?$/;

export interface VisitName {
  /** The name of its files, without their endings. */
  readonly id: string;
  /** In lower case, since some file systems know no other. */
  readonly stem: string;
  readonly number: number;
}

export const visitId = (stem: string, number: number): string => (number === 1 ? stem : `${stem}.${number}`);

export function parseVisitId(id: string): VisitName | undefined {
  const [, stem, number = '1'] = ID.exec(id) ?? [];
  return stem ? { id, stem: stem.toLowerCase(), number: Number(number) } : undefined;
}
