// Folds vectors that spell out every shift into scan operations, as if the file had `Shift` blocks. Every expected
// response is still compared: one that is no part of an unload stays in a cycle of its own.
import type { Design } from '../../netlist/design/design.js';
import type { Cycle, ScanOperation, ScanTest } from './scan-tests.js';
import { findScanMode, rolesOf, withAction, type Role } from './shift-cycles.js';
import { Action, isExpectation } from './timing.js';
import type { Channels, ScanChain } from './wiring.js';

const expectsSomething = ({ actions }: Cycle): boolean => /[LH]/.test(actions);

class Folder {
  /** The shifts that load the longest chain. */
  private readonly length: number;

  constructor(
    private readonly chains: readonly ScanChain[],
    private readonly cycles: readonly Cycle[],
    private readonly roles: readonly Role[],
  ) {
    this.length = chains.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  }

  fold(): ScanTest[] {
    const tests: ScanTest[] = [{ cycles: [] }];
    for (let start = 0; start < this.cycles.length;) {
      const { end, shifts } = this.runFrom(start);
      const test = tests[tests.length - 1];
      const isLoad = shifts >= this.length;
      if (isLoad || (shifts > 0 && end === this.cycles.length)) {
        test.unload = this.operation(start, end);
        if (isLoad) tests.push({ load: test.unload, cycles: [] });
      } else for (let at = start; at < end; at++) test.cycles.push(this.cycles[at]);
      start = end;
    }
    // What comes before the first load is a pattern only if it expects something, as a test of the chains does.
    const [{ cycles, unload }] = tests;
    const isSetUp =
      !cycles.some(expectsSomething) &&
      !unload?.serial?.length &&
      !/[LH]/.test([...(unload?.data.values() ?? [])].join(''));
    return tests.slice(Number(isSetUp));
  }

  /** The shifts and pauses from `start` on, or else that one cycle. A strobe of other outputs marks a pattern's own cycle. */
  private runFrom(start: number): { end: number; shifts: number } {
    let [end, shifts] = [start, 0];
    for (; end < this.cycles.length && this.roles[end] !== 'other'; end++) {
      const isShift = this.roles[end] === 'shift';
      const isUnderWay = shifts < this.length && (shifts > 0 || isShift);
      if (!isUnderWay && this.strobesOtherOutputs(this.cycles[end])) break;
      shifts += Number(isShift);
    }
    return { end: Math.max(end, start + 1), shifts };
  }

  private strobesOtherOutputs({ actions }: Cycle): boolean {
    return /[LH]/.test(
      this.chains.reduce((rest, { output }) => withAction(rest, output.signal, Action.Nothing), actions),
    );
  }

  private operation(start: number, end: number): ScanOperation {
    const run = this.cycles.slice(start, end);
    const isShift = (index: number): boolean => this.roles[start + index] === 'shift';
    const shifts = run.filter((_, index) => isShift(index));
    const unloads = this.chains.map(({ cells }): string[] => cells.map(() => Action.Nothing));
    let position = 0;
    const rest = run.map((cycle, index): Cycle => {
      let { actions } = cycle;
      this.chains.forEach(({ output: { signal } }, chain) => {
        if (!isExpectation(actions[signal]) || unloads[chain].at(position) !== Action.Nothing) return;
        unloads[chain][position] = actions[signal];
        actions = withAction(actions, signal, Action.Nothing);
      });
      position += Number(isShift(index));
      return { place: cycle.place, actions };
    });
    const data = new Map<number, string>();
    this.chains.forEach(({ input, output }, chain) => {
      data.set(
        input.signal,
        shifts
          .map(({ actions }) => actions[input.signal])
          .join('')
          .padStart(this.length, Action.Nothing),
      );
      data.set(output.signal, unloads[chain].join(''));
    });
    const serial = rest.slice(0, rest.findLastIndex(expectsSomething) + 1);
    return { cycle: run[run.length - 1], place: run[0].place, data, serial };
  }
}

/** The chains that flat vectors shift, and their patterns. Gives nothing if they shift none. */
export function foldFlatVectors(
  design: Design,
  channels: Channels,
  cycles: readonly Cycle[],
): { chains: readonly ScanChain[]; tests: ScanTest[] } | undefined {
  const mode = findScanMode(design, channels, cycles);
  if (!mode) return undefined;
  return {
    chains: mode.chains,
    tests: new Folder(mode.chains, cycles, rolesOf(design, channels, mode, cycles)).fold(),
  };
}
