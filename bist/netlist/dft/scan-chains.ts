import { dependents, settleGates, type Design, type Register } from '../design/design.js';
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
}

type ScanRegister = Register & Required<Pick<Register, 'scan'>>;

/** Simulates the design with its scan enables set to shift. */
function shifting(design: Design, flops: readonly ScanRegister[], ports: ReadonlySet<number>): Fingerprints {
  const { roots, inverted } = treesOf(design);
  const prints = new Fingerprints(design);
  for (const { scan } of flops) {
    const root = roots[scan.enable];
    if (ports.has(root)) prints.values[root] = prints.level(scan.shiftsAt !== (inverted[scan.enable] === 1));
  }
  settleGates(design, prints.values, prints.ones);
  return prints;
}

/** Follows the scan flip-flops whose enable the pins alone control. Where a path forks, a new chain starts. */
export function traceScanChains(design: Design): ScanPaths {
  const all = design.registers.filter((register): register is ScanRegister => register.scan !== undefined);
  if (all.length === 0) return { chains: [], heldOff: new Set(), enablePorts: [], inputPorts: [] };
  const ports = new Set(design.inputs.map(({ net }) => net));
  const dependsOnState = dependents(
    design,
    design.registers.map(({ state }) => state),
  );
  const controlled = all.filter(({ scan }) => !dependsOnState[scan.enable]);
  const prints = shifting(design, controlled, ports);
  const isTiedOff = ({ scan }: ScanRegister): boolean => prints.values[scan.enable] === prints.level(!scan.shiftsAt);
  const feederOf = ({ scan }: ScanRegister): number => prints.sourceOf(prints.values[scan.input])?.net ?? -1;

  const flops = controlled.filter((flop) => !isTiedOff(flop));
  const states = new Set(flops.map(({ state }) => state));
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

  const { roots } = treesOf(design);
  const isLoose = ({ scan }: ScanRegister): boolean => !design.drivers[scan.input];
  return {
    chains,
    heldOff: new Set([...chains.flat(), ...controlled.filter((flop) => isTiedOff(flop) || isLoose(flop))]),
    enablePorts: [...new Set(chains.flat().map(({ scan }) => roots[scan.enable]))].filter((net) => ports.has(net)),
    inputPorts: chains.map(([head]) => feederOf(head)).filter((net) => ports.has(net)),
  };
}
