import { entryOf } from '../../derived.js';
import { Gate } from '../circuit.js';
import { dependents, settleGates, type Design, type Register } from '../design/design.js';
import { sourceDriver } from '../design/nets.js';
import { logicOfGate, simplified } from '../logic.js';
import { constantLevels, type Levels } from './constants.js';
import { treesOf } from './controls.js';
import { Fingerprints } from './fingerprints.js';

export interface ScanPaths {
  /** Each from scan-in to scan-out. */
  readonly chains: readonly (readonly Register[])[];
  /** Scan flip-flops that never shift during capture. Any other one's multiplexer is ordinary logic, and is tested. */
  readonly heldOff: ReadonlySet<Register>;
  /** The input ports that act as scan enables and scan inputs. */
  readonly enablePorts: readonly number[];
  readonly inputPorts: readonly number[];
  /** The scan enables that come from registers, directly or through logic. */
  readonly derivedEnables: readonly number[];
}

type ScanRegister = Register & Required<Pick<Register, 'scan'>>;

/** Through a wider gate, a level is not traced back. */
const MAX_IMPLYING_INPUTS = 8;

/** Adds the levels that the given ones need further back, through gates and pipeline registers. */
function implyBackwards({ drivers, registers }: Design, levels: Map<number, boolean>): void {
  const registerOf = new Map(registers.map((register) => [register.state, register]));
  const require = (net: number, level: boolean): void => {
    if (!levels.has(net) && !registerOf.get(net)?.scan) levels.set(net, level);
  };
  // The map grows while it is walked.
  for (const [net, level] of levels) {
    const [driver, register] = [drivers[net], registerOf.get(net)];
    if (register && !register.scan) require(register.next, level);
    if (!driver || driver.inputs.length > MAX_IMPLYING_INPUTS) continue;
    for (const input of driver.inputs) {
      for (const value of [false, true]) {
        const inputs = driver.inputs.map((other) => (other === input ? value : other));
        if (simplified(logicOfGate(driver.gate, inputs)) === !level) require(input, !value);
      }
    }
  }
}

/** Simulates the design with its scan enables set to shift. `constants` is what the ports alone make of them. */
function shifting(
  design: Design,
  flops: readonly ScanRegister[],
  ports: ReadonlySet<number>,
): { prints: Fingerprints; constants: Levels } {
  const { roots, inverted } = treesOf(design);
  const wanted = flops.map(
    ({ scan }) => [roots[scan.enable], scan.shiftsAt !== (inverted[scan.enable] === 1)] as const,
  );
  const levels = new Map(wanted.filter(([root]) => ports.has(root)));
  const constants = constantLevels(design, levels);
  const inner = wanted.filter(([root]) => constants[root] === undefined && design.drivers[root]);
  const prints = new Fingerprints(design);
  if (inner.length > 0) {
    for (const [root, level] of inner) levels.set(root, level);
    implyBackwards(design, levels);
  }
  for (const [net, level] of levels) prints.values[net] = prints.level(level);
  settleGates(inner.length > 0 ? withInputs(design, levels) : design, prints.values, prints.ones);
  return { prints, constants };
}

/** Cuts the given nets from their drivers. */
function withInputs(design: Design, nets: ReadonlyMap<number, unknown>): Design {
  const drivers = design.drivers.map((driver, net) =>
    driver && nets.has(net) ? sourceDriver(Gate.Input, driver.origin) : driver,
  );
  return { ...design, drivers };
}

interface Trace {
  readonly chains: readonly (readonly ScanRegister[])[];
  readonly tiedOff: ReadonlySet<ScanRegister>;
  readonly inputPorts: readonly number[];
}

/** Where a path forks, a new chain starts. The earlier of the `candidates` goes on with the old one. */
function follow(design: Design, candidates: readonly ScanRegister[], ports: ReadonlySet<number>): Trace {
  const { roots } = treesOf(design);
  const { prints, constants } = shifting(design, candidates, ports);
  const tiedOff = new Set(candidates.filter(({ scan }) => constants[scan.enable] === !scan.shiftsAt));
  const flops = candidates.filter((flop) => !tiedOff.has(flop));
  const states = new Set(flops.map(({ state }) => state));
  const feederOf = ({ scan: { input } }: ScanRegister): number =>
    states.has(roots[input]) ? roots[input] : (prints.sourceOf(prints.values[input])?.net ?? -1);

  const followers = new Map<number, ScanRegister>();
  const heads: ScanRegister[] = [];
  for (const flop of flops) {
    const feeder = feederOf(flop);
    if (states.has(feeder) && !followers.has(feeder) && feeder !== flop.state) followers.set(feeder, flop);
    else heads.push(flop);
  }
  const chains = heads
    .map((head) => {
      const chain = [head];
      for (let next = followers.get(head.state); next; next = followers.get(next.state)) chain.push(next);
      return chain;
    })
    .filter(([head, ...rest]) => rest.length > 0 || ports.has(feederOf(head)));
  return { chains, tiedOff, inputPorts: chains.map(([head]) => feederOf(head)).filter((net) => ports.has(net)) };
}

/**
 * Synthesis also uses scan flip-flops for their multiplexer, with ordinary logic on the enable. So an enable that comes
 * from registers counts as a scan enable only if most of its flip-flops, and at least two, shift into one another.
 */
function thoseThatShift(design: Design, flops: readonly ScanRegister[], { chains }: Trace): ScanRegister[] {
  const { roots } = treesOf(design);
  const linked = new Set(chains.filter(({ length }) => length > 1).flat());
  const inner = new Set(chains.flatMap((chain) => chain.slice(1, -1)));
  const groups = new Map<number, ScanRegister[]>();
  for (const flop of flops) entryOf(groups, roots[flop.scan.enable], () => []).push(flop);
  const shifts = (group: readonly ScanRegister[]): boolean =>
    group.length === 1 ? inner.has(group[0]) : 2 * group.filter((flop) => linked.has(flop)).length > group.length;
  return [...groups.values()].filter(shifts).flat();
}

/** Follows the scan flip-flops, whether their enable comes from pins, from a register or from a controller. */
export function traceScanChains(design: Design): ScanPaths {
  const all = design.registers.filter((register): register is ScanRegister => register.scan !== undefined);
  if (all.length === 0) return { chains: [], heldOff: new Set(), enablePorts: [], inputPorts: [], derivedEnables: [] };
  const { roots } = treesOf(design);
  const ports = new Set(design.inputs.map(({ net }) => net));
  const dependsOnState = dependents(
    design,
    design.registers.map(({ state }) => state),
  );
  const byPins = all.filter(({ scan }) => !dependsOnState[scan.enable]);
  // One that keeps its value while it does not shift is a register with an enable.
  const byState = all.filter(
    ({ scan, functional, state }) => dependsOnState[scan.enable] && roots[functional] !== state,
  );

  const trial = follow(design, [...byPins, ...byState], ports);
  const shifters = thoseThatShift(design, byState, trial);
  const { chains, tiedOff, inputPorts } =
    shifters.length === byState.length ? trial : follow(design, [...byPins, ...shifters], ports);

  const isLoose = ({ scan }: ScanRegister): boolean => !design.drivers[scan.input];
  const enables = [...new Set(chains.flat().map(({ scan }) => roots[scan.enable]))];
  return {
    chains,
    heldOff: new Set([...chains.flat(), ...tiedOff, ...all.filter(isLoose)]),
    enablePorts: enables.filter((net) => ports.has(net)),
    inputPorts,
    derivedEnables: enables.filter((net) => dependsOnState[net]),
  };
}
