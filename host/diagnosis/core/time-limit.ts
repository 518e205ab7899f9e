/** The time that a search may take. Searches ask it between their steps, and then give the best answer so far. */
export class TimeLimit {
  /** Whether a search has been told to stop. */
  wasReached = false;
  private deadline: number;

  constructor(readonly milliseconds = Infinity) {
    this.deadline = performance.now() + milliseconds;
  }

  isOver(): boolean {
    return (this.wasReached ||= performance.now() > this.deadline);
  }

  /** Waits for something, such as a unit's answer, whose time does not count. */
  async excluding<Result>(waiting: Promise<Result>): Promise<Result> {
    const started = performance.now();
    const result = await waiting;
    this.deadline += performance.now() - started;
    return result;
  }
}
