const DECAY = 0.92;
const RESCALE_ABOVE = 1e100;

/** Ranks the nodes that took part in conflicts, recent conflicts counting most (VSIDS). */
export class Vsids {
  private readonly scores: Float64Array;
  /** A binary heap from index 1, and each node's index in it, or 0. */
  private readonly heap: Int32Array;
  private readonly indices: Int32Array;
  private readonly scored: number[] = [];
  private length = 0;
  private increment = 1;

  constructor(capacity: number) {
    this.scores = new Float64Array(capacity);
    this.heap = new Int32Array(capacity + 1);
    this.indices = new Int32Array(capacity);
  }

  bump(node: number): void {
    if (this.scores[node] === 0) this.scored.push(node);
    this.scores[node] += this.increment;
    if (this.indices[node] > 0) this.raise(node, this.indices[node]);
  }

  decay(): void {
    this.increment /= DECAY;
    if (this.increment < RESCALE_ABOVE) return;
    for (const node of this.scored) this.scores[node] = Math.max(Number.MIN_VALUE, this.scores[node] / RESCALE_ABOVE);
    this.increment /= RESCALE_ABOVE;
  }

  /** Makes a node that has lost its value a candidate again, if it has any score. */
  offer(node: number): void {
    if (this.scores[node] > 0 && this.indices[node] === 0) this.raise(node, ++this.length);
  }

  /** Removes the best candidate. Returns 0 if there is none. */
  take(): number {
    if (this.length === 0) return 0;
    const { heap, scores } = this;
    const best = heap[1];
    const last = heap[this.length--];
    let hole = 1;
    for (let child = 2; child <= this.length; hole = child, child *= 2) {
      if (child < this.length && scores[heap[child + 1]] > scores[heap[child]]) child++;
      if (scores[heap[child]] <= scores[last]) break;
      this.put(heap[child], hole);
    }
    this.put(last, hole);
    this.indices[best] = 0;
    return best;
  }

  clear(): void {
    for (const node of this.scored) this.scores[node] = this.indices[node] = 0;
    this.scored.length = this.length = 0;
    this.increment = 1;
  }

  private raise(node: number, index: number): void {
    const { heap, scores } = this;
    for (; index > 1 && scores[heap[index >> 1]] < scores[node]; index >>= 1) this.put(heap[index >> 1], index);
    this.put(node, index);
  }

  private put(node: number, index: number): void {
    this.heap[index] = node;
    this.indices[node] = index;
  }
}
