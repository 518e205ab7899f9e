// Flat vectors do not say which of their cycles shift, or which pins carry scan data. Simulating the design tells.
import type { Design } from '../../netlist/design/design.js';
import { Random } from '../../random.js';
import type { Cycle } from './scan-tests.js';
import { Tester } from './tester.js';
import { Action, isExpectation, isPulse } from './timing.js';
import { restsHigh, traceFromOutputs, type Channel, type Channels, type ScanChain } from './wiring.js';

/** Shift cycles are most of a scan test, so one of its few most frequent cycles is one. */
const CANDIDATES = 16;
/** A cycle that does not shift passes for one that does with a chance of 2^-32 at most. */
const STATES_A_CYCLE = 32;
const CYCLES_A_BATCH = 256;

/** The chains, and a cycle that shifts them. */
export interface ScanMode {
  readonly chains: readonly ScanChain[];
  readonly shift: string;
}

export const withAction = (actions: string, signal: number, action: string): string =>
  actions.slice(0, signal) + action + actions.slice(signal + 1);

const cellCount = (chains: readonly ScanChain[]): number => chains.reduce((sum, { cells }) => sum + cells.length, 0);

/** A cycle's actions on the inputs alone. */
export const drivesOf = (actions: string): string => actions.replace(/[LH]/g, Action.Nothing);

function mostFrequent(cycles: readonly Cycle[]): string[] {
  const counts = new Map<string, number>();
  for (const drives of cycles.map(({ actions }) => drivesOf(actions)))
    if (/[PN]/.test(drives)) counts.set(drives, (counts.get(drives) ?? 0) + 1);
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .map(([drives]) => drives)
    .slice(0, CANDIDATES);
}

/** The channels for which `holds` is true in the most cycles come first. */
function ranked(
  channels: readonly Channel[],
  count: number,
  holds: (signal: number, cycle: number) => boolean,
): Channel[] {
  const scores = channels.map(({ signal }) => {
    let score = 0;
    for (let cycle = 1; cycle < count; cycle++) score += Number(holds(signal, cycle));
    return score;
  });
  return [...channels.keys()].sort((a, b) => scores[b] - scores[a]).map((index) => channels[index]);
}

/** Tries each input as a scan-in. Its chain is the longest that an output shows; of equals, the first. */
function chainsUnder(design: Design, channels: Channels, shift: string, flipFlops: number): ScanChain[] {
  const chains: ScanChain[] = [];
  const observed = channels.outputs.reduce(
    (actions, { signal }) =>
      actions[signal] === Action.Nothing && !channels.inputs.some((input) => input.signal === signal)
        ? withAction(actions, signal, '#')
        : actions,
    shift,
  );
  for (const { signal } of channels.inputs) {
    if (cellCount(chains) >= flipFlops) break;
    if (isPulse(shift[signal])) continue;
    const traced = traceFromOutputs(design, channels, withAction(observed, signal, '#')).filter(
      (chain) => 'cells' in chain,
    );
    const longest = traced.sort((a, b) => b.cells.length - a.cells.length).at(0);
    if (longest?.cells.length) chains.push(longest);
  }
  return chains;
}

/** Gives nothing if no frequent cycle shifts data from an input to an output. */
export function findScanMode(
  design: Design,
  { inputs, outputs }: Channels,
  cycles: readonly Cycle[],
): ScanMode | undefined {
  const channels = {
    inputs: ranked(
      inputs,
      cycles.length,
      (signal, at) => cycles[at].actions[signal] !== cycles[at - 1].actions[signal],
    ),
    outputs: ranked(outputs, cycles.length, (signal, at) => isExpectation(cycles[at].actions[signal])),
  };
  const flipFlops = design.registers.filter(({ kind }) => kind === 'flip-flop').length;
  let best: ScanMode | undefined;
  for (const shift of mostFrequent(cycles)) {
    const chains = chainsUnder(design, channels, shift, flipFlops);
    if (cellCount(chains) > cellCount(best?.chains ?? [])) best = { chains, shift };
    if (cellCount(chains) >= flipFlops) break;
  }
  return best;
}

/** Applies each cycle to random states, side by side, and sees whether every chain moves on by exactly one cell. */
function shiftingIn(
  design: Design,
  channels: Channels,
  chains: readonly ScanChain[],
  batch: readonly string[],
): string[] {
  const random = new Random('shift cycles');
  const lanesOf = (holds: (actions: string) => boolean): bigint =>
    BigInt(`0x${batch.map((actions) => (holds(actions) ? 'f' : '0').repeat(STATES_A_CYCLE / 4)).join('')}`);
  const ones = lanesOf(() => true);
  const draw = (): bigint => (random.bits(STATES_A_CYCLE) * ones) / ((1n << BigInt(STATES_A_CYCLE)) - 1n);
  const flipped = (value: bigint, isInverted: boolean): bigint => (isInverted ? value ^ ones : value);

  const values = design.names.map(() => 0n);
  for (const { state } of design.registers) values[state] = draw();
  for (const { signal, net } of channels.inputs) values[net] = lanesOf((actions) => restsHigh(actions[signal]));
  const streams = chains.map(({ cells, input }) => {
    const stream = [...cells.map(draw), (values[input.net] = draw())];
    cells.forEach(({ loads }, index) => {
      for (const { net, inverted } of loads) values[net] = flipped(stream[index], inverted);
    });
    return stream;
  });
  const shown = chains.map(({ cells: [last] }) => flipped(values[last.register.state], last.unloadsInverted));

  const tester = new Tester(design, values, ones);
  tester.drive([]);
  let wrong = chains.reduce((lanes, { output }, chain) => lanes | (values[output.net] ^ shown[chain]), 0n);
  tester.pulse(channels.inputs.map(({ signal, net }) => [net, lanesOf((actions) => isPulse(actions[signal]))]));
  chains.forEach(({ cells }, chain) => {
    cells.forEach(({ loads }, index) => {
      for (const { net, inverted } of loads) wrong |= values[net] ^ flipped(streams[chain][index + 1], inverted);
    });
  });
  return batch.filter(
    (_, index) => BigInt.asUintN(STATES_A_CYCLE, wrong >> BigInt(STATES_A_CYCLE * (batch.length - 1 - index))) === 0n,
  );
}

/** A pause has no pulse, and would be a shift with one. */
export type Role = 'shift' | 'pause' | 'other';

export function rolesOf(
  design: Design,
  channels: Channels,
  { chains, shift }: ScanMode,
  cycles: readonly Cycle[],
): Role[] {
  const clocks = channels.inputs.filter(({ signal }) => isPulse(shift[signal]));
  const isPulsed = cycles.map(({ actions }) => /[PN]/.test(actions));
  const trials = cycles.map(({ actions }, index) => {
    const drives = chains.reduce((rest, { input }) => withAction(rest, input.signal, '#'), drivesOf(actions));
    if (isPulsed[index]) return drives;
    const resting = clocks.filter(({ signal }) => restsHigh(actions[signal]) === restsHigh(shift[signal]));
    return resting.reduce((rest, { signal }) => withAction(rest, signal, shift[signal]), drives);
  });
  const distinct = [...new Set(trials)];
  const shifting = new Set<string>();
  for (let first = 0; first < distinct.length; first += CYCLES_A_BATCH)
    for (const trial of shiftingIn(design, channels, chains, distinct.slice(first, first + CYCLES_A_BATCH)))
      shifting.add(trial);
  return trials.map((trial, index) => (!shifting.has(trial) ? 'other' : isPulsed[index] ? 'shift' : 'pause'));
}
