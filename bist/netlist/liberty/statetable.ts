import { InputError, quote } from '../../input/input-error.js';
import type { CellStorage } from '../cells/cell.js';
import { ANY, FALLING, HIGH, LOW, RISING, storageOfTable, type TableRow } from '../cells/state-table.js';
import type { Logic } from '../logic.js';
import type { LibertyGroup } from './syntax.js';

const CHANGES = new Map(
  Object.entries({ L: LOW, H: HIGH, '-': ANY, R: RISING, F: FALLING, '~R': ANY ^ RISING, '~F': ANY ^ FALLING }),
);
const NEXT_STATES = new Map(Object.entries({ L: false, H: true, N: 'hold', X: undefined, '-': undefined } as const));

interface Row {
  /** The inputs, and then the nodes as they are. */
  readonly present: readonly string[];
  readonly next: readonly string[];
}

export const wordsOf = (text = ''): string[] => text.match(/[^\s\\]+/g) ?? [];

/** A `statetable` group. Each of its internal nodes is a flip-flop or a latch, or the inverse of one. */
export class Statetable {
  readonly inputs: readonly string[];
  readonly nodes: readonly string[];
  private readonly rows: readonly Row[];

  constructor(group: LibertyGroup) {
    [this.inputs, this.nodes] = [wordsOf(group.names[0]), wordsOf(group.names[1])];
    const { value, file, line } = group.attributes.get('table') ?? { ...group, value: '' };
    const lines = value.split(',').filter((text) => wordsOf(text).length > 0);
    this.rows = lines.flatMap((text) => {
      const rows = this.readRow(text);
      const shape = `${this.inputs.length} inputs, then ${this.nodes.length} present and ${this.nodes.length} next states`;
      if (!rows) throw new InputError(file, line, `expected ${shape} in the row ${quote(wordsOf(text).join(' '))}`);
      return rows;
    });
  }

  /** The earlier node that a node is the inverse of. They may agree in one row: the one with both set and reset. */
  inverseOf(node: number): number | undefined {
    const isOpposite = (pair: string): boolean => /^(?:LH|HL|NN|XX|--)$/.test(pair);
    const first = this.nodes.findIndex((_, other) => {
      const pairs = this.rows.map(({ next }) => next[other] + next[node]);
      const rest = this.rows.filter((_, row) => !isOpposite(pairs[row]));
      const isException = ({ present, next }: Row): boolean =>
        next[other] === next[node] && !present.some((word) => word === 'R' || word === 'F');
      return (
        other < node && pairs.includes('LH') && pairs.includes('HL') && rest.length <= 1 && rest.every(isException)
      );
    });
    return first < 0 ? undefined : first;
  }

  /** `signals` names what stands in each column: the inputs, and then the nodes. */
  storageOf(node: number, signals: readonly string[]): CellStorage<Logic<string>> | undefined {
    const own = this.inputs.length + node;
    const inverse = this.nodes.findIndex((_, other) => this.inverseOf(other) === node);
    const rows = this.rows
      .filter(({ next }) => next[node] !== '-')
      .map(({ present, next }): TableRow => {
        const changes = present.map((word) => CHANGES.get(word) ?? ANY);
        const mirrored = inverse < 0 ? ANY : changes[this.inputs.length + inverse];
        return {
          inputs: changes.map((entry, column) =>
            column === own || (inverse >= 0 && column === own - node + inverse) ? ANY : entry,
          ),
          state: changes[own] & (mirrored === ANY ? ANY : ANY ^ mirrored),
          next: NEXT_STATES.get(next[node]),
        };
      });
    return storageOfTable(signals[own], signals, rows);
  }

  /** A row with `L/H` or `H/L` stands for two. */
  private readRow(text: string): Row[] | undefined {
    const fields = text.toUpperCase().split(':').map(wordsOf);
    const sizes = [this.inputs.length, this.nodes.length, this.nodes.length];
    if (String(fields.map(({ length }) => length)) !== String(sizes)) return undefined;
    const rows = (text.includes('/') ? [0, 1] : [0]).map((half) => {
      const [inputs, present, next] = fields.map((words) =>
        words.map((word) => (/^(?:L\/H|H\/L)$/.test(word) ? word.split('/')[half] : word)),
      );
      return { present: [...inputs, ...present], next };
    });
    const isValid = ({ present, next }: Row): boolean =>
      present.every((word) => CHANGES.has(word)) && next.every((word) => NEXT_STATES.has(word));
    return rows.every(isValid) ? rows : undefined;
  }
}
