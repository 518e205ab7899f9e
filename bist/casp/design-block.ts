import { quote } from '../input/input-error.js';
import { didYouMean } from '../input/nearest.js';
import { netCount, type Circuit } from '../netlist/circuit.js';
import { BitTable } from './bit-table.js';
import { MOST_WAVEFORMS, type Block } from './block.js';
import { collapse, rowsOf, storeDictionary } from './dictionary.js';
import { generatedPairs } from './generated-pairs.js';
import { modulesOf, type Modules, type PartitionMethod } from './modules.js';
import { checkPairsFit, PairSimulator, type SwitchingActivity } from './pair-simulator.js';
import { CASP_LIMITS } from './program.js';
import { GATE_DELAY_PS, gateDelays, longestPath } from './timing.js';

export interface BlockChoices {
  readonly name: string;
  readonly intervalMs: number;
  readonly modules: number;
  readonly partition: PartitionMethod;
  /** By default, as many as ATPG needs. */
  readonly pairs?: number;
  /** By how much of the longest path the functional clock period exceeds it. */
  readonly guardBand: number;
  /** As a share of the longest path. */
  readonly testPeriod: number;
  /** The names of the modules that have a spare. */
  readonly spares: 'all' | readonly string[];
  readonly seed: number;
}

/** When each net is sure to have stopped moving under one test, on the slowest fault-free chip. */
function settlingTimes(circuit: Circuit, delays: Int32Array, activity: SwitchingActivity, test: number): Int32Array {
  const { firstPin, pins } = circuit;
  const { before, after, hazards } = activity;
  const times = new Int32Array(netCount(circuit));
  for (let net = 0; net < times.length; net++) {
    if (before.get(net, test) === after.get(net, test) && !hazards.get(net, test)) continue;
    for (let pin = firstPin[net]; pin < firstPin[net + 1]; pin++) times[net] = Math.max(times[net], times[pins[pin]]);
    times[net] += delays[net];
  }
  return times;
}

/** A capture that a fault-free chip might not have reached by the test clock is masked. */
function responses(
  circuit: Circuit,
  delays: Int32Array,
  activity: SwitchingActivity,
  testPeriodPs: number,
): Pick<Block, 'expected' | 'compared'> {
  const [expected, compared] = [0, 1].map(() => new BitTable(activity.after.width, circuit.captures.length));
  for (let test = 0; test < expected.height; test++) {
    const times = settlingTimes(circuit, delays, activity, test);
    circuit.captures.forEach((capture, index) => {
      if (activity.after.get(capture, test)) expected.set(test, index);
      if (times[capture] <= testPeriodPs) compared.set(test, index);
    });
  }
  return { expected, compared };
}

function sparesOf(modules: Modules, spares: BlockChoices['spares']): number[] {
  const names = modules.map(({ name }) => name);
  const stray = spares === 'all' ? undefined : spares.find((name) => !names.includes(name));
  if (stray !== undefined) {
    const hint = didYouMean(stray, names) || ` Its modules are ${names.join(', ')}.`;
    throw new RangeError(`the block has no module ${quote(stray)} to keep a spare for.${hint}`);
  }
  return [...names.keys()].filter((module) => spares === 'all' || spares.includes(names[module]));
}

/** Throws a RangeError if the choices do not fit the circuit. */
export function designBlock(circuit: Circuit, choices: BlockChoices): Block {
  const { name, intervalMs } = choices;
  const modules = modulesOf(circuit, choices.modules, choices.partition);
  const spares = sparesOf(modules, choices.spares);
  checkPairsFit(circuit, choices.pairs ?? 1, MOST_WAVEFORMS);
  const pairs = generatedPairs(circuit, choices.seed, choices.pairs);
  checkPairsFit(circuit, pairs.vectors.height, Math.min(MOST_WAVEFORMS, CASP_LIMITS.pairs[1] * netCount(circuit)));

  const delays = gateDelays(circuit, () => GATE_DELAY_PS.most);
  const longest = Math.max(GATE_DELAY_PS.most, longestPath(circuit, delays));
  const [periodPs, testPeriodPs] = [1 + choices.guardBand, choices.testPeriod].map((share) =>
    Math.ceil(share * longest),
  );
  if (testPeriodPs >= periodPs) throw new RangeError('the test clock must be faster than the functional clock');

  const simulator = new PairSimulator(circuit, pairs);
  const activity = simulator.activity();
  const rows = rowsOf(activity, simulator.exposure('unknown'), 'trax');
  return {
    name,
    intervalMs,
    flops: circuit.flopCount,
    periodPs,
    testPeriodPs,
    pairs,
    spares,
    circuit,
    modules,
    ...responses(circuit, delays, activity, testPeriodPs),
    dictionary: storeDictionary(rows, collapse(rows, modules, 'trax')),
  };
}
