import { sourceCount } from '../../bist/netlist/circuit.js';
import { Random } from '../../bist/random.js';
import { stuckCells } from '../../bist/scan/chain-fault.js';
import { drawnForm, type Form } from '../../bist/scan/forms.js';
import type { ChainInput } from '../../bist/scan/reconfigurable/miswiring.js';
import { afterCapture, resetChain, shift, type ChainState, type Shifted } from '../../bist/scan/shift.js';
import type { ScanRun } from '../../bist/sim/captures.js';
import type { InjectedFault } from '../../bist/sim/hooks.js';
import { bitAt, loadOfStream, type CellBits } from '../../bist/stumps/scan-streams.js';
import type { Silicon } from './silicon.js';

/** The shifting in the runs of one experiment, through chains that may be faulty. */
export class ChainRuns {
  private readonly form: Form;
  /** For each run so far: its faulty chains after the load, and whether a capture followed. */
  private readonly loaded: { readonly states: readonly ChainState[]; readonly isFlush: boolean }[] = [];

  constructor(
    private readonly silicon: Silicon,
    occasion: string,
  ) {
    this.form = drawnForm(new Random(silicon.seed, 'shifts', occasion));
  }

  get areSound(): boolean {
    return this.silicon.shiftFaults.size === 0;
  }

  /** As defects of the logic. */
  get stuckCells(): InjectedFault[] {
    const { die, chainFaults } = this.silicon;
    return stuckCells(die.stumps.chains, chainFaults)
      .filter(([cell]) => cell < sourceCount(die.circuit))
      .map(([site, value]) => ({ behaviour: { kind: value ? 'stuck-at-1' : 'stuck-at-0', site } }));
  }

  /** Begins the next run. */
  load(stream: Uint8Array, shifts: number, captures: number): ScanRun {
    const { stumps } = this.silicon.die;
    const load = loadOfStream(stumps, stream, shifts);
    const inputOf = (chain: number): ChainInput => ({
      before: resetChain(stumps.chains[chain].length),
      load: Array.from({ length: shifts }, (_, at) => bitAt(stream, (shifts - 1 - at) * stumps.chains.length + chain)),
    });
    const states = [...this.silicon.shiftFaults.keys()].map((chain) => {
      const shifted = this.shift(chain, inputOf);
      stumps.chains[chain].forEach((cell, position) => {
        load.cells[cell] = shifted.shown[position] & 1;
        load.launch[cell] = shifted.launch[position] & 1;
      });
      return shifted;
    });
    this.loaded.push({ states, isFlush: captures === 0 });
    return { load, captures };
  }

  /** Turns what the cells of a run have captured into what comes out. */
  unload(run: number, captured: CellBits): CellBits {
    const { states, isFlush } = this.loaded[run];
    const { chains } = this.silicon.die.stumps;
    const faulty = [...this.silicon.shiftFaults.keys()];
    const held = states.map((state, index) =>
      isFlush
        ? state
        : afterCapture(
            state,
            Array.from(chains[faulty[index]], (cell) => captured[cell]),
          ),
    );
    for (const chain of faulty) {
      const zeros = resetChain(chains[chain].length).cells;
      const { unloaded } = this.shift(chain, (own) => ({ before: held[faulty.indexOf(own)], load: zeros }));
      unloaded.forEach((bit, position) => (captured[chains[chain][position]] = bit & 1));
    }
    return captured;
  }

  private shift(chain: number, inputOf: (chain: number) => ChainInput): Shifted {
    const { miswiring, shiftFaults } = this.silicon;
    if (miswiring) return miswiring.shift(this.form, chain, inputOf);
    const { before, load } = inputOf(chain);
    return shift(this.form, shiftFaults.get(chain) ?? [], before, load);
  }
}
