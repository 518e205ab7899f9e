import type { Form } from '../forms.js';
import type { ShiftFault, ShiftFaults } from '../passage.js';
import { shift, type ChainState, type Shifted } from '../shift.js';
import { chainsOf, type PathLayout } from './layout.js';
import { routeTo, type StuckControl } from './stuck-control.js';

/** What a chain holds, and what is shifted into it. See `shift`. */
export interface ChainInput {
  readonly before: ChainState;
  readonly load: readonly number[];
  readonly waiting?: number;
}

const faultsAlong = (route: Uint16Array, faults: ShiftFaults): ShiftFault[] =>
  [...faults].flatMap(([chain, own]) => own.filter(({ position }) => route[position] === chain));

/** The cells that are simulated at switch level, out of several states of one moment. */
function innerOf(states: readonly ChainState[]): ChainState['inner'] {
  const all = states.flatMap(({ inner }) => inner ?? []);
  return all.length > 0 ? { ...all[0], lanes: new Map(all.flatMap(({ lanes }) => [...lanes])) } : undefined;
}

/** The chains with all controls off, where some multiplexers cross over nevertheless. */
export class Miswiring {
  /** Those of the partitions that have such a multiplexer. */
  readonly chains: readonly number[];

  constructor(
    private readonly layout: PathLayout,
    private readonly stuck: readonly StuckControl[],
    private readonly faults: ShiftFaults,
  ) {
    this.chains = [...new Set(stuck.map(({ chain }) => layout.partitionOf(chain)))].flatMap(chainsOf);
  }

  /** The faults that the bits pass which leave through a chain's output. */
  faultsBefore(chain: number): ShiftFault[] {
    return faultsAlong(this.route(chain, this.layout.lengths[chain] - 1), this.faults);
  }

  /**
   * Each segment between two such multiplexers is the end of a plain chain, which begins at some other scan-in. The rows
   * of the result go on into the padding, which captures 0.
   */
  shift(form: Form, chain: number, inputOf: (chain: number) => ChainInput): Shifted {
    const length = this.layout.lengths[chain];
    const joints = this.stuck.filter((control) => control.chain === chain).map(({ position }) => position);
    const ends = [...new Set([...joints, length, this.layout.partitionOf(chain).length])].sort((a, b) => a - b);
    const stretches = ends.map((end) => this.shiftAlong(form, this.route(chain, end - 1), inputOf));
    const joined = (row: 'cells' | 'lagging' | 'shown' | 'launch'): number[] =>
      stretches.flatMap((stretch, index) => stretch[row].slice(index > 0 ? ends[index - 1] : 0));
    const { unloaded } = stretches[ends.indexOf(length)];
    return {
      cells: joined('cells'),
      lagging: joined('lagging'),
      shown: joined('shown'),
      launch: joined('launch'),
      unloaded,
      inner: innerOf(stretches),
    };
  }

  private route(chain: number, position: number): Uint16Array {
    return routeTo(this.layout, this.layout.partitionOf(chain), { chain, position }, 0, this.stuck);
  }

  private shiftAlong(form: Form, route: Uint16Array, inputOf: (chain: number) => ChainInput): Shifted {
    const inputs = new Map([...new Set(route)].map((chain) => [chain, inputOf(chain)]));
    const along = (row: 'cells' | 'lagging'): number[] =>
      Array.from(route, (chain, position) => inputs.get(chain)?.before[row][position] ?? 0);
    const { load, waiting } = inputs.get(route[0]) as ChainInput;
    const before = {
      cells: along('cells'),
      lagging: along('lagging'),
      inner: innerOf([...inputs.values()].map((input) => input.before)),
    };
    return shift(form, faultsAlong(route, this.faults), before, load, waiting);
  }
}
