import { isTiming, victimsOf } from '../faults/defect.js';
import { gateOfSite, netOfSite, type Site } from '../faults/site.js';
import { Gate, type Circuit } from '../netlist/circuit.js';
import { netsIn, outputCone } from '../netlist/fanout.js';
import type { Stumps } from '../stumps/stumps.js';
import { Hook, type InjectedFault, type Surroundings } from './hooks.js';
import { Kernel } from './kernel.js';
import { LANE_WORDS, LANES, lanesAt, type Lanes } from './lanes.js';
import { HOOK_BYTES, MAX_HOOKS } from './layout.js';
import { loadBatch, type Patterns } from './patterns.js';

/** The words of a hook's record in the kernel. */
const Field = { Header: 0, Keep: 1, Flip: 2, Driven: 3, Passed: 4 } as const;

type Cycle = 'values' | 'launchValues';

/** Simulates a block of patterns on a circuit with any defects, all acting together. Views hold until the next run. */
export class Simulator {
  readonly kernel: Kernel;
  /** `LANE_WORDS` words for each net, in the capture cycle and in the launch cycle before it. */
  readonly values: Int32Array;
  readonly launchValues: Int32Array;
  private readonly records: Int32Array;
  private hooks: Hook[] = [];
  private loaded = 0;
  private lastCone: { key: string; nets: Uint32Array } = { key: '', nets: new Uint32Array(0) };

  constructor(
    readonly circuit: Circuit,
    stumps?: Stumps,
    threads = 1,
  ) {
    this.kernel = new Kernel(circuit, stumps, threads);
    this.values = this.kernel.words('values');
    this.launchValues = this.kernel.words('launchValues');
    this.records = this.kernel.words('hooks');
  }

  /** Loads the block that starts at pattern `first`, and returns the number of patterns in it. */
  load(patterns: Patterns, first = 0): number {
    this.loaded = loadBatch(this.kernel, patterns, first, 1);
    this.kernel.call.loadBlock(0);
    return this.loaded;
  }

  /**
   * The launch cycle is simulated if a defect or the caller needs it. In it, slow edges have had time to settle.
   * If only some `nets` are wanted, they must be in rising order, and hold all that they or the defects depend on.
   */
  run(defects: readonly InjectedFault[] = [], withLaunch = false, nets?: Uint32Array): this {
    const lasting = defects.filter(
      ({ behaviour }) => !isTiming(behaviour.kind) && !['inverted', 'open'].includes(behaviour.kind),
    );
    const cone = (): Uint32Array => this.coneOf(defects);
    if (withLaunch || defects.some(({ behaviour }) => isTiming(behaviour.kind)))
      this.settle('launchValues', lasting, cone, nets);
    this.settle('values', defects, cone, nets);
    return this;
  }

  /** Computes only the nets that some defects reach. The last run must have had the same defects or none, in the same cycles. */
  rerun(defects: readonly InjectedFault[]): this {
    return this.run(defects, false, this.coneOf(defects));
  }

  /** The capture gates in the output cones of some defects. */
  capturesReachedBy(defects: readonly InjectedFault[]): number[] {
    return Array.from(this.coneOf(defects).filter((net) => this.circuit.kinds[net] === Gate.Capture));
  }

  valueOf(net: number): Lanes {
    return lanesAt(this.values, net);
  }

  launchValueOf(net: number): Lanes {
    return lanesAt(this.launchValues, net);
  }

  /** What each loaded pattern's response leaves in a MISR that starts at zero. */
  signatures(): BigUint64Array {
    this.kernel.call.compact();
    return this.kernel.signatures('signatures').slice(0, this.loaded);
  }

  /** The signature of each of `patterns`, a block at a time. */
  *signaturesOf(patterns: Patterns, defects: readonly InjectedFault[] = []): Generator<BigUint64Array> {
    for (let first = 0; first < patterns.count; first += LANES) {
      this.load(patterns, first);
      yield this.run(defects).signatures();
    }
  }

  /** The nets that some defects reach, in rising order. The last answer is kept, since block after block asks the same. */
  private coneOf(defects: readonly InjectedFault[]): Uint32Array {
    const gates = defects.flatMap(({ behaviour }) =>
      victimsOf(behaviour).map((site) => gateOfSite(this.circuit, site)),
    );
    const key = gates.join();
    if (this.lastCone.key !== key) this.lastCone = { key, nets: netsIn(outputCone(this.circuit, ...gates)) };
    return this.lastCone.nets;
  }

  /** Computes some nets of one cycle, or all of them. */
  private compute(cycle: Cycle, nets?: Uint32Array): void {
    if (!nets) return this.kernel.call.simulate(this.kernel.address(cycle));
    this.kernel.words('cone').set(nets);
    this.kernel.call.simulateCone(nets.length, this.kernel.address(cycle));
  }

  /**
   * A bridge or a wrong gate depends on values that other defects may change, so simulation is repeated until the hooks
   * stand still. Each pass fixes at least one more of them; the limit only ends a loop that several bridges close.
   */
  private settle(cycle: Cycle, defects: readonly InjectedFault[], cone: () => Uint32Array, nets?: Uint32Array): void {
    const hooks = defects.flatMap((defect) => Hook.forDefect(this.circuit, defect));
    const around = this.surroundings(this[cycle]);
    const update = (dependent: boolean): boolean =>
      hooks
        .map(
          (hook, index) =>
            hook.isDependent === dependent &&
            hook.update(this.field(index, Field.Keep), this.field(index, Field.Flip), around),
        )
        .includes(true);
    this.engage(hooks);
    update(false);
    let passes = hooks.filter((hook) => hook.isDependent).length;
    this.compute(cycle, nets);
    while (passes-- > 0 && update(true)) this.compute(cycle, cone());
  }

  private engage(hooks: Hook[]): void {
    if (hooks.length > MAX_HOOKS) throw new RangeError(`no more than ${MAX_HOOKS} sites can be faulty at once`);
    this.kernel.call.engageHooks(false);
    this.hooks = hooks;
    hooks.forEach(({ site }, index) => {
      this.field(index, Field.Header).set([site, gateOfSite(this.circuit, site)]);
      this.field(index, Field.Keep).fill(-1);
      this.field(index, Field.Flip).fill(0);
    });
    this.kernel.set({ hookCount: hooks.length });
    this.kernel.call.engageHooks(true);
  }

  private surroundings(values: Int32Array): Surroundings {
    const netValue = (site: Site): Lanes => lanesAt(values, netOfSite(this.circuit, site));
    return {
      launchValueOf: (net) => this.launchValueOf(net),
      valueAt: (site) => {
        const last = this.hooks.findLastIndex((hook) => hook.site === site);
        return last < 0 ? netValue(site) : this.field(last, Field.Passed);
      },
      drivenAt: (site) => {
        const first = this.hooks.findIndex((hook) => hook.site === site);
        return first < 0 ? netValue(site) : this.field(first, Field.Driven);
      },
    };
  }

  private field(hook: number, field: number): Lanes {
    return lanesAt(this.records, (hook * HOOK_BYTES) / (4 * LANE_WORDS) + field);
  }
}
