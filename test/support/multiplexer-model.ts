// Reconfigurable scan paths, one cell and one clock at a time. It shares nothing with the routes that the product traces.
import { ChainModel, ShiftModel } from './reference-model.js';

/** The paper's Algorithm I: the control of the multiplexers behind column i, which counts from 1. */
export function controlBehind(column, base, longest) {
  let control = 0;
  while (base ** (control + 1) <= longest - 1) control++;
  while (column % base ** control !== 0) control--;
  return control;
}

/** The self-test hardware with a multiplexer before each cell but the first, and padding behind the MISR's taps. */
export class MultiplexerModel extends ShiftModel {
  setting = 0;

  constructor({ circuit, stumps, settings }, partitions, defects = []) {
    super(circuit, stumps, defects);
    const on = (cell, prefix) => defects.filter((defect) => defect.cell === cell && defect.kind.startsWith(prefix));
    this.rows = partitions.flatMap(({ firstChain, size }) => {
      const chains = stumps.chains.slice(firstChain, firstChain + size);
      return chains.map((cells, row) =>
        Array.from({ length: Math.max(...chains.map(({ length }) => length)) }, (_, column) => ({
          cell: cells[column],
          above: firstChain + ((row + size - 1) % size),
          control: column > 0 ? controlBehind(column, settings.reconfigurable, this.shifts - 1) : undefined,
          stuck: column < cells.length ? on(cells[column], 'path')[0]?.kind.endsWith('1') : undefined,
          flop: new ChainModel(
            1,
            column < cells.length ? on(cells[column], 'chain').map(({ kind }) => ({ kind, position: 0 })) : [],
          ),
        })),
      );
    });
  }

  /** Lets the multiplexers settle, column by column. */
  settle() {
    for (let column = 0; column < this.shifts - 1; column++) {
      this.rows.forEach((row, chain) => {
        const place = row[column];
        if (!place) return;
        const crosses = place.stuck ?? Boolean((this.setting >> place.control) & 1);
        place.input = column === 0 ? this.scanIn(chain) : this.rows[crosses ? place.above : chain][column - 1].output;
        [place.output] = place.flop.shown(place.input);
      });
    }
  }

  shown() {
    this.settle();
    const cells = [];
    for (const { cell, output } of this.rows.flat()) if (cell !== undefined) cells[cell] = output;
    return cells;
  }

  /** Returns what leaves the padded end of each chain. */
  shift(cycle, compacting) {
    this.settle();
    const leaving = this.stumps.chains.map(({ length }, chain) => this.rows[chain][length - 1].output);
    for (const row of this.rows) for (const { flop, input } of row) flop.shift(input);
    this.stepRegisters(cycle, compacting, leaving);
    return this.rows.map((row) => row.at(-1).output);
  }

  capture() {
    super.capture();
    for (const { cell, flop } of this.rows.flat()) flop.cells = [this.cells[cell] ?? 0];
  }

  /** Feeds each chain its word of 64 bits again and again, and gives the second period at each chain's end. */
  flush(setting, words) {
    this.setting = setting;
    const answers = words.map(() => 0n);
    for (let clock = 0; clock < 128 + this.shifts; clock++) {
      this.scanIn = (chain) => Number((words[chain] >> BigInt(clock % 64)) & 1n);
      this.shift(0, false).forEach((leaving, chain) => {
        const bit = clock - this.rows[chain].length - 64;
        if (leaving && bit >= 0 && bit < 64) answers[chain] |= 1n << BigInt(bit);
      });
    }
    return answers;
  }
}
