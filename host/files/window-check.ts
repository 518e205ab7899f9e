/** What the firmware keeps true of a signature window. */
import type { Plan } from '../../bist/plan/plan.js';
import { sessionPatterns, windowCapacity, type PlanSettings } from '../../bist/stumps/settings.js';
import { signatureCount, type SignatureWindow, type WindowRange } from '../../proto/signature-window.js';
import type { UnitMemory } from '../../proto/unit-memory.js';
import { plural } from '../numbers/format.js';

/** What the plan has that rules this window out, if anything does. */
export function windowMisfit(window: SignatureWindow, settings: PlanSettings): string | undefined {
  const { patterns, misrWidth } = settings;
  const capacity = windowCapacity(settings);
  if (capacity === 0) return 'no signature window';
  if (signatureCount(window) > capacity) return `a window of ${plural(capacity, 'signature')}`;
  if (window.ranges.some(({ firstPattern, signatures }) => firstPattern + signatures.length > patterns))
    return plural(patterns, 'pattern');
  if (window.ranges.some(({ signatures }) => signatures.some((signature) => signature >> BigInt(misrWidth) !== 0n)))
    return `${misrWidth}-bit signatures`;
  return undefined;
}

function isStartOfSession({ firstPattern, signatures }: WindowRange, settings: PlanSettings): boolean {
  const { first, count } = sessionPatterns(settings, Math.floor(firstPattern / settings.sessionLength));
  return firstPattern === first && signatures.length <= count;
}

/** The window's part of `contradictionsOf`. */
export function* inWindow({ window, records, keyCycle }: UnitMemory, plan?: Plan): Generator<string, void> {
  if (!window) return;
  const { ranges } = window;
  if (records.length === 0) yield 'There is a signature window, but the fail memory is empty.';
  if (ranges.some(({ signatures }) => signatures.length === 0)) yield 'A range of the signature window is empty.';
  if (ranges.some((range, index) => index > 0 && range.keyCycle < ranges[index - 1].keyCycle))
    yield 'The ranges of the signature window are not in the order of their key cycles.';
  const ahead = ranges.find((range) => range.keyCycle > keyCycle);
  if (ahead) yield `The signature window was taken in key cycle ${ahead.keyCycle}, but the unit is in ${keyCycle}.`;
  const stray = plan && ranges.find((range) => !isStartOfSession(range, plan.settings));
  if (stray)
    yield `The signature window has a range from pattern ${stray.firstPattern} that is neither a session nor the first part of one.`;
}
