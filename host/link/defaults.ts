export const DEFAULT_BAUD = 115_200;
export const DEFAULT_TIMEOUT_MS = 8000;
