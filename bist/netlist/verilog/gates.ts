import { entryOf } from '../../derived.js';
import { gateCell, makeCell, type Cell } from '../cells/cell.js';
import { triState } from '../cells/family.js';
import { TIES, type Module } from '../design/module.js';
import { GATE_OF_OPERATOR, gateFunctionOf, substitute, variablesOf, type Operation } from '../logic.js';
import { UNKNOWN, type Bit } from './value.js';

/** An expression within these bounds is one gate. A larger one is split at its outermost operator. */
const MAX_GATE_INPUTS = 8;
const MAX_GATE_SIZE = 1024;

const TRI_STATE = makeCell('', triState('Y=A', 'E'));

/** Turns a module's expressions into gates. */
export class GateWriter {
  /** Lines with an x or z that became 0. */
  readonly unknownLines = new Set<number>();
  private readonly cells = new Map<string, Cell>();
  private readonly netOfOperation = new Map<Operation<number>, number>();
  /** A work list rather than recursion, since a long `always` block makes deep expressions. */
  private readonly pending: [net: number, bit: Operation<number>, owner: string][] = [];

  constructor(private readonly module: Module) {}

  assign(line: number, net: number, bit: Bit, enable?: Bit): void {
    const { module } = this;
    const owner = module.netNames[net];
    if (enable !== undefined) {
      module.addCell(line, TRI_STATE, [net, ...[enable && bit, enable].map((part) => this.netOf(line, part, owner))]);
    } else if (typeof bit === 'object') {
      this.pending.push([net, bit, owner]);
      this.flush(line);
    } else if (typeof bit === 'boolean' || bit === UNKNOWN) {
      if (bit === UNKNOWN) this.unknownLines.add(line);
      module.addCell(line, TIES[Number(bit === true)], [net]);
    } else module.joins.push([net, bit]);
  }

  /** A net that carries `bit`. If one has to be added, it is named after `owner`. */
  netOf(line: number, bit: Bit, owner: string): number {
    const net = this.reserve(line, bit, owner);
    this.flush(line);
    return net;
  }

  private reserve(line: number, bit: Bit, owner: string): number {
    if (bit === UNKNOWN) this.unknownLines.add(line);
    if (typeof bit === 'boolean' || bit === UNKNOWN) return this.module.constant(line, bit === true);
    if (typeof bit === 'number') return bit;
    let net = this.netOfOperation.get(bit);
    if (net === undefined) {
      this.netOfOperation.set(bit, (net = this.module.addNet(`${owner}$in`)));
      this.pending.push([net, bit, owner]);
    }
    return net;
  }

  private flush(line: number): void {
    for (let next; (next = this.pending.pop());) {
      const [net, operation, owner] = next;
      const leaves = operation.size <= MAX_GATE_SIZE ? [...variablesOf(operation)] : undefined;
      const isSmall = leaves !== undefined && leaves.length <= MAX_GATE_INPUTS;
      const cell = isSmall ? this.wholeCell(operation, leaves) : outermostCell(operation);
      const inputs = (isSmall ? leaves : operation.operands).map((input) => this.reserve(line, input, owner));
      this.module.addCell(line, cell, [net, ...inputs]);
    }
  }

  private wholeCell(operation: Operation<number>, leaves: readonly number[]): Cell {
    const shape = substitute(operation, (net) => leaves.indexOf(net));
    const key = JSON.stringify(shape);
    return entryOf(this.cells, key, () => gateCell('', gateFunctionOf(shape, [...leaves.keys()]), leaves.length));
  }
}

const outermostCell = ({ operator, operands }: Operation<number>): Cell =>
  gateCell('', { kind: GATE_OF_OPERATOR[operator] }, operands.length);
