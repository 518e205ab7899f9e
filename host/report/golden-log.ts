import { goldenReadings, patternsThrough } from '../../bist/plan/golden-log.js';
import type { Plan } from '../../bist/plan/plan.js';
import { csv } from './common/csv.js';

export const formatSignature = (signature: bigint, width: number): string =>
  `0x${signature.toString(16).padStart(Math.ceil(width / 4), '0')}`;

/** The log of a fault-free chip, which `bisd import` reads. */
export function goldenLogCsv(plan: Plan): string {
  const { settings } = plan;
  const rows = goldenReadings(plan).map((signature, session) => [
    session,
    patternsThrough(settings, session),
    formatSignature(signature, settings.misrWidth),
  ]);
  return csv([['session', 'patterns', 'signature'], ...rows]);
}
