/** What the server tells the browser about a job. */
export interface JobState {
  readonly isOver: boolean;
  /** Counts from 0. */
  readonly step: number;
  /** Of that step, from 0 to 1. Absent while it is not known. */
  readonly share?: number;
  readonly detail: string;
}
