/** What the workshop's page can have done, and what it is told of that. */
import type { LineSettings } from './visit-notes.js';

export type Task =
  | { readonly kind: 'read'; readonly line: LineSettings }
  | { readonly kind: 'test' | 'retest' | 'clear'; readonly line: LineSettings; readonly visit: string }
  | { readonly kind: 'diagnose'; readonly visit: string };

export type Step = 'test' | 'pull' | 'retest' | 'diagnose' | 'report' | 'clear';

export const STEPS_OF: Record<Task['kind'], readonly [Step, ...Step[]]> = {
  read: ['pull', 'diagnose', 'report'],
  test: ['test', 'pull', 'diagnose', 'report'],
  retest: ['pull', 'retest', 'report'],
  clear: ['pull', 'clear'],
  diagnose: ['diagnose', 'report'],
};

export interface StepProgress {
  readonly step: Step;
  /** From 0 to 1. Absent while that is not known. */
  readonly share?: number;
  readonly detail?: string;
}

/** Why a task was not done, in a technician's words. */
export interface Problem {
  readonly title: string;
  readonly advice: string;
  /** The message that a command would have printed. */
  readonly detail?: string;
  /** What the page offers: another try, as it was or with another port or key, or a fresh read of the unit. */
  readonly wayOn: 'retry' | 'port' | 'key' | 'read';
}

/** A task that has been started. */
export interface Job {
  readonly id: string;
  readonly task: Task;
  readonly startedMs: number;
  progress: StepProgress;
  /** The visit that it has filed, or else the one that it was started from. */
  visit?: string;
  isOver: boolean;
  problem?: Problem;
}
