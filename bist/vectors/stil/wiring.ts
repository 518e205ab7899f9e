import { InputError, quote } from '../../input/input-error.js';
import { didYouMean } from '../../input/nearest.js';
import type { Design, Register } from '../../netlist/design/design.js';
import { Fingerprints } from '../../netlist/dft/fingerprints.js';
import type { Cycle } from './scan-tests.js';
import type { StilFile } from './syntax.js';
import { Tester } from './tester.js';
import { Action, isPulse } from './timing.js';

/** A signal of the STIL file, and the net of its port. */
export interface Channel {
  readonly signal: number;
  readonly name: string;
  readonly net: number;
}

export interface Channels {
  readonly inputs: readonly Channel[];
  readonly outputs: readonly Channel[];
}

export function channelsOf(stil: StilFile, design: Design): Channels {
  const [inputNets, outputNets] = [design.inputs, design.outputs].map(
    (ports) => new Map(ports.map(({ name, net }) => [name, net])),
  );
  const [inputs, outputs]: Channel[][] = [[], []];
  stil.signals.forEach(({ name: spelled, type, place }, signal) => {
    const name = spelled.replace(/^\\| $/g, '');
    const input = type === 'Out' ? undefined : inputNets.get(name);
    const output = type === 'In' ? undefined : outputNets.get(name);
    if (input !== undefined) inputs.push({ signal, name, net: input });
    if (output !== undefined) outputs.push({ signal, name, net: output });
    if ((input ?? output) !== undefined || type === 'Supply' || type === 'Pseudo' || design.names.includes(name))
      return;
    const hint = didYouMean(name, (type === 'Out' ? outputNets : inputNets).keys());
    throw new InputError(
      place.file,
      place.line,
      `${design.name} has no ${type === 'Out' ? 'output' : 'input'} ${quote(name)}.${hint}`,
    );
  });
  return { inputs, outputs };
}

export interface ScanCell {
  readonly register: Register;
  /** Whether the path from the cell to scan-out inverts. */
  readonly unloadsInverted: boolean;
  /** The cell's net and those of any that shadow it, and whether the path from scan-in to each inverts. */
  readonly loads: readonly { readonly net: number; readonly inverted: boolean }[];
}

export interface ScanChain {
  readonly input: Channel;
  readonly output: Channel;
  /** From scan-out back to scan-in, which is the order of both the loaded and the unloaded data. */
  readonly cells: readonly ScanCell[];
}

export const restsHigh = (action: string): boolean => action === Action.High || action === Action.PulseLow;

/** A scan-out from which no chain leads back to a scan-in. */
interface DeadEnd {
  readonly output: Channel;
  readonly lastFound: string;
}

/** Finds the chains by applying a shift cycle once, and seeing where each register's new value came from. */
export function traceFromOutputs(design: Design, channels: Channels, actions: string): (ScanChain | DeadEnd)[] {
  const prints = new Fingerprints(design);
  const tester = new Tester(design, prints.values, prints.ones);
  const carriesData = ({ signal }: Channel): boolean => actions[signal] === '#';
  const scanInputs = new Map(channels.inputs.filter(carriesData).map((channel) => [channel.net, channel]));
  const high = new Set(channels.inputs.filter(({ signal }) => restsHigh(actions[signal])).map(({ net }) => net));
  tester.drive(
    design.inputs.filter(({ net }) => !scanInputs.has(net)).map(({ net }) => [net, prints.level(high.has(net))]),
  );
  const tails = channels.outputs
    .filter(carriesData)
    .map((output) => ({ output, tail: prints.sourceOf(prints.values[output.net]) }));
  tester.pulse(channels.inputs.filter(({ signal }) => isPulse(actions[signal])).map(({ net }) => [net, prints.ones]));

  const registers = new Map(design.registers.map((register) => [register.state, register]));
  const takers = new Map<number, { net: number; inverted: boolean }[]>();
  for (const net of registers.keys()) {
    const source = prints.sourceOf(prints.values[net]);
    if (source && source.net !== net)
      takers.set(source.net, [...(takers.get(source.net) ?? []), { net, inverted: source.inverted }]);
  }
  return tails.map(({ output, tail }) => {
    const path: { register: Register; unloadsInverted: boolean; feeder: number; feederInverted: boolean }[] = [];
    let at = tail;
    for (let register; at && (register = registers.get(at.net)) && path.length <= registers.size;) {
      const feeder = prints.sourceOf(prints.values[at.net]);
      const feederInverted = at.inverted !== feeder?.inverted;
      path.push({ register, unloadsInverted: at.inverted, feeder: feeder?.net ?? -1, feederInverted });
      at = feeder && { net: feeder.net, inverted: feederInverted };
    }
    const input = at && scanInputs.get(at.net);
    if (!at || !input) return { output, lastFound: path.at(-1)?.register.origin.instance ?? output.name };
    const chainInverts = at.inverted;
    const cells = path.map(({ register, unloadsInverted, feeder, feederInverted }) => ({
      register,
      unloadsInverted,
      loads: (takers.get(feeder) ?? []).map(({ net, inverted }) => ({
        net,
        inverted: (chainInverts !== feederInverted) !== inverted,
      })),
    }));
    return { input, output, cells };
  });
}

/** The chains under the file's own shift cycle, which marks their ends. */
export function traceChains(design: Design, channels: Channels, { actions, place }: Cycle): ScanChain[] {
  return traceFromOutputs(design, channels, actions).map((chain) => {
    if ('cells' in chain) return chain;
    const reason = `under this shift cycle, the chain that ends at ${quote(chain.output.name)} cannot be traced back past ${quote(chain.lastFound)}`;
    throw new InputError(place.file, place.line, `${reason}. Compressed scan is not supported.`);
  });
}
