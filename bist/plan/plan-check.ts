import { isWellFormed } from '../casp/check.js';
import type { TracedTree } from '../netlist/annotations.js';
import { MAX_NETS, MAX_PINS } from '../netlist/builder.js';
import { Gate, inputsOf, netCount, sourceCount, type Circuit } from '../netlist/circuit.js';
import { TEST_POINT_KINDS, type InsertedTestPoint } from '../netlist/test-points.js';
import { checkChainCount } from '../scan/reconfigurable/layout.js';
import { degreeOf } from '../stumps/polynomial.js';
import { storedSeedCount } from '../stumps/prpg.js';
import { checkSettings, sessionCount } from '../stumps/settings.js';
import { cellCount, MAX_LFSR_WIDTH, PHASE_TAPS, type Stumps } from '../stumps/stumps.js';
import { checkLbistSettings } from './lbist-check.js';
import type { Plan } from './plan.js';

// The kernel checks no bounds, so a plan from a file must prove that it is well formed.

function demand(condition: boolean, part: string): void {
  if (!condition) throw new RangeError(`its ${part} are inconsistent`);
}

function fitsKind(circuit: Circuit, net: number, inputs: number): boolean {
  const kind = circuit.kinds[net];
  if (net < sourceCount(circuit))
    return inputs === 0 && kind === (net < circuit.inputCount ? Gate.Input : Gate.FlipFlop);
  if (kind >= Gate.And && kind <= Gate.Xnor) return inputs >= 1;
  if (kind === Gate.Buffer || kind === Gate.Not || kind === Gate.Capture) return inputs === 1;
  if (kind === Gate.Cover) {
    const cover = circuit.covers.at(circuit.coverOf[net]);
    return cover !== undefined && inputs >= 0 && (cover.cubes.at(0)?.length ?? inputs) === inputs;
  }
  return (kind === Gate.Zero || kind === Gate.One) && inputs === 0;
}

function checkCircuit(circuit: Circuit): void {
  const { kinds, firstPin, pins, captures, covers, coverOf, names } = circuit;
  const nets = netCount(circuit);
  demand(nets <= 2 * MAX_NETS && pins.length <= MAX_PINS && sourceCount(circuit) <= nets, 'sizes');
  demand(names.length === nets && coverOf.length === nets && firstPin.length === nets + 1, 'nets');
  demand(firstPin[0] === 0 && firstPin[nets] === pins.length, 'pins');
  demand(
    covers.every(({ cubes }) => cubes.every((cube) => /^[01-]*$/.test(cube) && cube.length === cubes[0].length)),
    'covers',
  );
  let captureGates = 0;
  for (let net = 0; net < nets; net++) {
    demand(firstPin[net + 1] <= pins.length && fitsKind(circuit, net, firstPin[net + 1] - firstPin[net]), 'gates');
    for (let pin = firstPin[net]; pin < firstPin[net + 1]; pin++)
      demand(pins[pin] < net && kinds[pins[pin]] !== Gate.Capture, 'pins');
    if (kinds[net] === Gate.Capture) captureGates++;
  }
  const listed = new Set(captures.filter((capture) => kinds[capture] === Gate.Capture));
  demand(listed.size === captures.length && captureGates === captures.length, 'captures');
  demand(captures.length >= Math.max(1, circuit.flopCount), 'captures');
}

function checkTree({ names, instances, parents, activeLow, leaves }: TracedTree, flops: number): void {
  demand(
    [instances, parents, activeLow].every(({ length }) => length === names.length) &&
      parents.every((parent, node) => parent >= -1 && parent < node) &&
      leaves.length === flops &&
      leaves.every((node) => node >= -1 && node < names.length),
    'trees',
  );
  demand(new Set([-1, ...parents, ...leaves]).size === names.length + 1, 'trees');
}

function checkAnnotations(circuit: Circuit): void {
  if (!circuit.annotations) return;
  const { instances, modules, moduleOf, roles, roleOf, aliases, aliasNets, scanChains } = circuit.annotations;
  const nets = netCount(circuit);
  const indexes = (numbers: Uint32Array, length: number, limit: number): boolean =>
    numbers.length === length && numbers.every((number) => number < limit);
  demand(
    instances.length === nets && indexes(moduleOf, nets, modules.length) && indexes(roleOf, nets, roles.length),
    'instances',
  );
  demand(
    indexes(aliasNets, aliases.length, nets) && aliasNets.every((net) => circuit.kinds[net] !== Gate.Capture),
    'aliases',
  );
  demand(
    scanChains.every((chain) => indexes(chain, chain.length, circuit.flopCount)),
    'scan chains',
  );
  const { enable, clock } = circuit.annotations.trees;
  for (const tree of [enable, clock]) if (tree) checkTree(tree, circuit.flopCount);
}

function checkTestPoints(circuit: Circuit): void {
  if (!circuit.testPoints) return;
  const { points, cellCount: cells, testMode } = circuit.testPoints;
  const fits = ({ kind, net, cell, gate }: InsertedTestPoint): boolean =>
    TEST_POINT_KINDS.includes(kind) &&
    cell < cells &&
    gate < netCount(circuit) &&
    inputsOf(circuit, gate).length === 2 &&
    inputsOf(circuit, gate)[0] === net;
  demand(cells <= circuit.flopCount && circuit.kinds[testMode] === Gate.One && points.every(fits), 'test points');
}

function checkStumps(stumps: Stumps, cells: number): void {
  const [lfsrWidth, misrWidth] = [degreeOf(stumps.lfsrPolynomial), degreeOf(stumps.misrPolynomial)];
  demand(lfsrWidth >= 8 && lfsrWidth <= MAX_LFSR_WIDTH && degreeOf(stumps.lfsrSeed) < lfsrWidth, 'LFSR settings');
  demand(
    stumps.phaseTaps.every((taps) => taps.length === PHASE_TAPS && taps.every((tap) => tap < lfsrWidth)),
    'phase taps',
  );
  demand(
    stumps.misrTaps.every((taps) => degreeOf(taps) < misrWidth),
    'MISR taps',
  );
  const stitched = stumps.chains.flatMap((chain) => [...chain]);
  demand(stitched.length === cells && new Set(stitched.filter((cell) => cell < cells)).size === cells, 'scan chains');
}

/** Throws a RangeError unless the parts of the plan fit together. */
export function checkPlan({ circuit, settings, stumps, signatures, casp }: Plan): void {
  checkSettings(settings);
  checkChainCount(settings, stumps.chains.length);
  for (const logic of [circuit, ...(casp?.blocks ?? []).map((block) => block.circuit)]) {
    checkCircuit(logic);
    checkAnnotations(logic);
    checkTestPoints(logic);
  }
  demand(!casp || isWellFormed(casp), 'blocks');
  if (stumps.described) checkLbistSettings(settings);
  else checkStumps(stumps, cellCount(circuit));
  if (stumps.reseeding) {
    const { firstPattern } = stumps.reseeding;
    demand(firstPattern >= 1 && firstPattern + storedSeedCount(stumps) === settings.patterns, 'stored seeds');
  }
  demand(signatures.length === sessionCount(settings), 'signatures');
  demand(
    signatures.every((signature) => signature === BigInt.asUintN(settings.misrWidth, signature)),
    'signatures',
  );
}
