/**
 * Which gates age.
 * - `random`: any gates, at either edge.
 * - `local`: one gate and its nearest neighbours, as an early-life failure has it.
 * - `usage`: the rising edge of gates with an input that is mostly low, as bias temperature instability has it.
 */
export const SITE_PATTERNS = ['random', 'local', 'usage'] as const;
export type SitePattern = (typeof SITE_PATTERNS)[number];
