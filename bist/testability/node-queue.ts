import { lowestLane } from '../sim/lanes.js';

/** A set of nodes that gives out its lowest or highest. A summary bit for each word lets it skip empty stretches. */
export class NodeQueue {
  size = 0;
  private readonly words: Int32Array;
  private readonly summary: Int32Array;

  constructor(nodes: number) {
    this.words = new Int32Array((nodes >> 5) + 1);
    this.summary = new Int32Array((nodes >> 10) + 1);
  }

  add(node: number): void {
    const bits = this.words[node >> 5];
    this.size += (~bits >>> node) & 1;
    this.words[node >> 5] = bits | (1 << node);
    this.summary[node >> 10] |= 1 << (node >> 5);
  }

  /** The queue must hold a node, and none below `floor`. */
  takeLowest(floor: number): number {
    let section = floor >> 10;
    while (this.summary[section] === 0) section++;
    const word = lowestLane(section, this.summary[section]);
    return this.take(lowestLane(word, this.words[word]));
  }

  /** The queue must hold a node, and none above `ceiling`. */
  takeHighest(ceiling: number): number {
    let section = ceiling >> 10;
    while (this.summary[section] === 0) section--;
    const word = 32 * section + 31 - Math.clz32(this.summary[section]);
    return this.take(32 * word + 31 - Math.clz32(this.words[word]));
  }

  private take(node: number): number {
    if ((this.words[node >> 5] ^= 1 << node) === 0) this.summary[node >> 10] ^= 1 << (node >> 5);
    this.size--;
    return node;
  }
}
