import type { Command } from 'commander';

interface CommandEntry {
  readonly summary: string;
  /** Only the command that runs is loaded, so none pays for the libraries of another. */
  readonly load: () => Promise<{ define: (command: Command) => void }>;
}

export const COMMANDS: Record<string, CommandEntry> = {};
