/** The least and the greatest value of each whole-number choice. */
type Limits<Key extends string> = Readonly<Record<Key, readonly [least: number, most: number]>>;

/** Throws a RangeError that names the first choice that is given, and is no whole number within its limits. */
export function checkWholeNumbers<Key extends string>(
  choices: Partial<Record<NoInfer<Key>, number>>,
  limits: Limits<Key>,
): void {
  for (const key of Object.keys(limits) as Key[]) {
    const [value, [least, most]] = [choices[key], limits[key]];
    if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) continue;
    throw new RangeError(`${key} must be a whole number from ${least} to ${most}, not ${value}`);
  }
}
