export const DEFAULT_BAUD = 115_200;
export const BAUD_LIMITS = [1200, 12_000_000] as const;
export const DEFAULT_TIMEOUT_MS = 8000;
export const DEFAULT_DEADLINE_MS = 120_000;
