import { IntList } from './int-list.js';

/**
 * Numbers names in the order of their first mention. A name is looked up where it stands in the text, so the many
 * later mentions allocate nothing; a Map would need a new string for each.
 */
export class NameTable {
  readonly names: string[] = [];
  private readonly hashes = new IntList();
  /** Open addressing. A slot holds a name's number plus one. */
  private slots = new Int32Array(1 << 12);

  numberOf(text: string, start = 0, end: number = text.length): number {
    let hash = 0x1505;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
    hash ^= hash >>> 15;

    const { slots, names } = this;
    const mask = slots.length - 1;
    let slot = hash & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const number = slots[slot] - 1;
      if (this.hashes.items[number] === hash && spells(names[number], text, start, end)) return number;
    }
    slots[slot] = names.push(text.slice(start, end));
    this.hashes.push(hash);
    if (2 * names.length > slots.length) this.grow();
    return names.length - 1;
  }

  private grow(): void {
    const slots = new Int32Array(4 * this.slots.length);
    const mask = slots.length - 1;
    for (let number = 0; number < this.names.length; number++) {
      let slot = this.hashes.items[number] & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = number + 1;
    }
    this.slots = slots;
  }
}

function spells(name: string, text: string, start: number, end: number): boolean {
  if (name.length !== end - start) return false;
  for (let at = 0; at < name.length; at++) if (name.charCodeAt(at) !== text.charCodeAt(start + at)) return false;
  return true;
}
