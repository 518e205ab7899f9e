import { NOTE, type TestNote, type TracedTrees } from '../annotations.js';
import { Gate } from '../circuit.js';
import { graphOf, noteOn, type Design, type Register, type Terminal } from '../design/design.js';
import { reachable } from '../ordering.js';
import { traceTrees } from './buffer-trees.js';
import { traceControls, treesOf, type Controls } from './controls.js';
import { deadRegisterNotes } from './dead-registers.js';
import { openLatches } from './latches.js';
import { traceScanChains, type ScanPaths } from './scan-chains.js';

/** A design in test mode: every register is a scan cell that captures once, and nothing else holds state. */
export interface TestView {
  readonly design: Design;
  /** What wrapper cells drive, and what they observe. */
  readonly inputs: readonly Terminal[];
  readonly outputs: readonly Terminal[];
  /** What each of the design's registers captures. Each terminal bears its register's name. */
  readonly captures: readonly Terminal[];
  /** Non-zero for each net that some scan cell depends on. */
  readonly tested: Uint8Array;
  readonly scanChains: ScanPaths['chains'];
  readonly trees: TracedTrees;
  readonly notes: readonly TestNote[];
}

/** Logic that steers a clock, a reset or scan enable is cut off from it during test, so a cell of its own observes it. */
function observationPoints(design: Design, controls: Controls, scan: ScanPaths): Terminal[] {
  const { roots } = treesOf(design);
  const nets = new Set([
    ...controls.clockEnables,
    ...controls.derivedClocks,
    ...controls.resets,
    ...scan.derivedEnables,
  ]);
  const enables = new Set(controls.clockEnables);
  return [...nets].flatMap((net) => {
    const driver = design.drivers[net];
    const isLogic = driver && (enables.has(net) || (design.drivers[roots[net]]?.inputs.length ?? 0) > 0);
    return isLogic ? [{ name: design.names[net], net, origin: driver.origin, pin: '' }] : [];
  });
}

/** A port that is listed twice is one port, and a net that is a port needs no observation point besides. */
function distinctlyNamed(terminals: readonly Terminal[]): Terminal[] {
  const named = new Map<string, Terminal>();
  for (const terminal of terminals) {
    let { name } = terminal;
    while ((named.get(name) ?? terminal).net !== terminal.net) name += '$';
    if (!named.has(name)) named.set(name, { ...terminal, name });
  }
  return [...named.values()];
}

function netsNamed({ names, aliases }: Design, wanted: readonly string[]): number[] {
  if (wanted.length === 0) return [];
  const numbers = new Map([...aliases, ...names.map((name, net) => [name, net] as const)]);
  return wanted.flatMap((name) => numbers.get(name) ?? []);
}

const controlPins = ({ clock, clear, preset, scan }: Register): number[] =>
  [clock, clear, preset, scan?.enable, scan?.input].filter((net) => net !== undefined);

/** Decides what becomes of clocks, resets, latches and scan chains during self-test. */
export function testViewOf(built: Design, keptNets: readonly string[] = []): TestView {
  const controls = traceControls(built);
  const design = openLatches(built, controls.clockPorts);
  const scan = traceScanChains(design);
  const captures = design.registers.map((register): Terminal => {
    const isFunctional = !register.scan || scan.heldOff.has(register);
    const [net, pin] = isFunctional ? [register.functional, register.dataPin] : [register.next, ''];
    return { name: design.names[register.state], net, origin: register.origin, pin };
  });
  const observed = design.blackBoxInputs.filter(({ net }) => design.drivers[net] && !controls.carriesClock[net]);
  const outputs = distinctlyNamed([...design.outputs, ...observed, ...observationPoints(built, controls, scan)]);
  const tested = reachable(graphOf(design), [
    ...[...captures, ...outputs].map(({ net }) => net),
    ...netsNamed(design, keptNets),
  ]);
  const steers = reachable(graphOf(built), built.registers.flatMap(controlPins));
  const inputs = [...design.inputs.filter(({ net }) => tested[net] || !steers[net]), ...design.blackBoxOutputs];
  const notes = [
    ...design.notes,
    ...controlNotes(built, controls, scan),
    ...registerNotes(built, design, scan),
    ...untestedNotes(design, tested),
    ...deadRegisterNotes(built),
  ];
  const trees = traceTrees(design, controls, scan);
  return { design, inputs, outputs, captures, tested, scanChains: scan.chains, trees, notes };
}

function controlNotes({ names, drivers }: Design, controls: Controls, scan: ScanPaths): TestNote[] {
  const named = (nets: readonly number[]): string[] => nets.map((net) => names[net]);
  const isPort = (net: number): boolean => drivers[net]?.gate.kind === Gate.Input;
  const gates = controls.clockGates.map((net) => drivers[net]?.origin.instance || names[net]);
  return [
    ...noteOn('clock', 'driven by the test clock', named(controls.clockPorts)),
    ...noteOn('derived clock', 'bypassed by the test clock, and observed', named(controls.derivedClocks)),
    ...noteOn('clock gate', 'held open, with the enable observed', gates),
    ...noteOn('asynchronous reset', 'held inactive', named(controls.resets.filter(isPort))),
    ...noteOn('derived reset', 'held inactive, and observed', named(controls.resets.filter((net) => !isPort(net)))),
    ...noteOn('scan enable', 'driven by the test controller', named(scan.enablePorts)),
    ...noteOn('derived scan enable', 'bypassed by the test controller, and observed', named(scan.derivedEnables)),
    ...noteOn('scan input', 'fed by the pattern generator', named(scan.inputPorts)),
  ];
}

function registerNotes(built: Design, { names, registers }: Design, { chains }: ScanPaths): TestNote[] {
  const nameOf = ({ origin, state }: Register): string => origin.instance || names[state];
  const [kept, chained] = [new Set(registers), new Set(chains.flat())];
  const open = built.registers.filter((register) => register.kind === 'latch' && !kept.has(register));
  const loose = registers.filter((register) => !chained.has(register));
  return [
    ...noteOn(
      'scan chain',
      'traced, and kept in order',
      chains.map((chain) => `of ${chain.length} from ${nameOf(chain[0])}`),
    ),
    ...noteOn(
      'flip-flop',
      'made a scan cell, and stitched into a new chain',
      loose.filter(({ kind }) => kind === 'flip-flop').map(nameOf),
    ),
    ...noteOn('open latch', 'transparent while the clocks rest, so tested as a buffer', open.map(nameOf)),
    ...noteOn('latch', 'made a scan cell', loose.filter(({ kind }) => kind !== 'flip-flop').map(nameOf)),
  ];
}

function untestedNotes({ drivers, registers }: Design, tested: Uint8Array): TestNote[] {
  const untested = new Set(drivers.filter((_, net) => !tested[net]).map((driver) => driver?.origin.instance ?? ''));
  drivers.forEach((driver, net) => tested[net] && untested.delete(driver?.origin.instance ?? ''));
  for (const { origin } of registers) untested.delete(origin.instance);
  untested.delete('');
  return noteOn(
    NOTE.untestedCell,
    'left out of the fault list, as serving only clocks, resets or scan paths, or nothing',
    untested,
  );
}
