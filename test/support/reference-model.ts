// The plain model that the fast code is held to: one pattern, one gate and one clock at a time. It shares nothing with
// the kernel, the weights or the jump tables.
import { Gate } from '../../bist/netlist/circuit.js';
import { lbistOf } from '../../bist/stumps/lbist.js';

const isSource = (circuit, net) => net < circuit.inputCount + circuit.flopCount;
const coverValue = ({ cubes, inverted }, inputs) =>
  Number(
    cubes.some((cube) => [...cube].every((want, pin) => want === '-' || Number(want) === inputs[pin])) !== inverted,
  );

function gateValue(circuit, net, inputs) {
  const ones = inputs.reduce((sum, value) => sum + value, 0);
  switch (circuit.kinds[net]) {
    case Gate.And:
      return Number(ones === inputs.length);
    case Gate.Nand:
      return Number(ones !== inputs.length);
    case Gate.Or:
    case Gate.Buffer:
    case Gate.Capture:
      return Number(ones > 0);
    case Gate.Nor:
    case Gate.Not:
      return Number(ones === 0);
    case Gate.Xor:
      return ones % 2;
    case Gate.Xnor:
      return 1 - (ones % 2);
    case Gate.Cover:
      return coverValue(circuit.covers[circuit.coverOf[net]], inputs);
    default:
      return Number(circuit.kinds[net] === Gate.One);
  }
}

/**
 * The value of every net. `before` holds the nets' values in the launch cycle; without it no edge is late.
 * Defects must not close a loop.
 */
export function simulateScalar(circuit, sources, defects = [], before = undefined) {
  const nets = circuit.kinds.length;
  const values = new Array(nets);
  const valueOf = (net) => (values[net] ??= afterDefects(net, net, driven(net)));
  const pinValues = (net) =>
    Array.from(circuit.pins.subarray(circuit.firstPin[net], circuit.firstPin[net + 1]), (input, index) =>
      afterDefects(nets + circuit.firstPin[net] + index, input, valueOf(input)),
    );
  const driven = (net) => (isSource(circuit, net) ? sources[net] : gateValue(circuit, net, pinValues(net)));

  function afterDefects(site, net, value) {
    for (const { kind, site: victim, other, cover, sequences } of defects) {
      if (kind === 'wired-and' && (site === victim || site === other))
        value &= driven(site === victim ? other : victim);
      if (kind === 'wired-or' && (site === victim || site === other)) value |= driven(site === victim ? other : victim);
      if (site !== victim) continue;
      if (kind === 'stuck-at-0') value = 0;
      if (kind === 'stuck-at-1') value = 1;
      if (kind === 'dominant') value = valueOf(other);
      if (kind === 'dominant-and') value &= valueOf(other);
      if (kind === 'dominant-or') value |= valueOf(other);
      if (kind === 'wrong-gate') value = coverValue(cover, pinValues(net));
      if (!before) continue;
      if (kind === 'inverted') value ^= 1;
      if (kind === 'wrong-sequence') {
        const previous = circuit.pins
          .subarray(circuit.firstPin[net], circuit.firstPin[net + 1])
          .map((pin) => before[pin]);
        if (sequences.includes(`${previous.join('')}-${pinValues(net).join('')}`)) value ^= 1;
      }
      if (kind === 'slow') value = before[net];
      if (kind === 'slow-to-rise' && before[net] === 0) value = 0;
      if (kind === 'slow-to-fall' && before[net] === 1) value = 1;
      if (kind === 'crosstalk' && valueOf(other) !== before[other] && valueOf(other) === before[net])
        value = before[net];
    }
    return value;
  }

  for (let net = 0; net < nets; net++) valueOf(net);
  return values;
}

/** What the flip-flops and outputs capture when `sources` follows `launch`. */
export function respondScalar(circuit, launch, sources, defects = []) {
  const values = simulateScalar(circuit, sources, defects, simulateScalar(circuit, launch, defects));
  return Array.from(circuit.captures, (capture) => values[capture]);
}

const bitOf = (value, index) => Number((value >> BigInt(index)) & 1n);
const sumOf = (stages, state) => stages.reduce((sum, stage) => sum ^ state[stage], 0);

/** One step of a shift register whose state is a list of its stages. */
function step({ form, taps, xnor }, state) {
  const next = [form === 'fibonacci' ? sumOf(taps, state) ^ Number(xnor) : 0, ...state.slice(0, -1)];
  if (form === 'galois' && state.at(-1)) for (const tap of taps) next[tap] ^= 1;
  return next;
}

/** The same for a state that is a number. */
function stepNumber({ width, form, taps, xnor }, state) {
  const shifted = BigInt.asUintN(width, state << 1n);
  if (form === 'fibonacci') return shifted | BigInt(taps.reduce((sum, tap) => sum ^ bitOf(state, tap), Number(xnor)));
  return bitOf(state, width - 1) ? flipped(shifted, taps) : shifted;
}

const flipped = (state, stages) => stages.reduce((sum, stage) => sum ^ (1n << BigInt(stage)), state);

/**
 * A scan chain, one clock at a time, from scan-in to scan-out. A faulty cell shows something other than it holds.
 * `acts(fault, clock)` says whether an intermittent fault does so after that many clocks.
 */
export class ChainModel {
  constructor(length, faults = [], acts = () => true) {
    Object.assign(this, { faults, acts, clock: 0 });
    this.cells = new Array(length).fill(0);
    this.heldBefore = [...this.cells];
  }

  shown(scanIn) {
    const shown = [];
    this.cells.forEach((held, position) => {
      const fault = this.faults.find((one) => one.position === position && this.acts(one, this.clock));
      const [old, coming] = [this.heldBefore[position], position > 0 ? shown[position - 1] : scanIn];
      if (!fault) return shown.push(held);
      const showing = {
        'chain-stuck-at-0': 0,
        'chain-stuck-at-1': 1,
        'chain-slow': old,
        'chain-slow-to-rise': held === 1 ? old : 0,
        'chain-slow-to-fall': held === 0 ? old : 1,
        'chain-fast': coming,
        'chain-fast-to-rise': coming === 1 ? 1 : held,
        'chain-fast-to-fall': coming === 0 ? 0 : held,
      };
      shown.push(showing[fault.kind]);
    });
    return shown;
  }

  /** Returns what the cells showed before the clock. The last of that leaves the chain. */
  shift(scanIn) {
    const shown = this.shown(scanIn);
    this.heldBefore = this.cells;
    this.cells = [scanIn, ...shown.slice(0, -1)];
    this.clock++;
    return shown;
  }
}

/** The self-test hardware as it is described, register by register. Its state is open, so that a test can upset it between clocks. */
export class ShiftModel {
  constructor(circuit, stumps, defects = []) {
    Object.assign(this, { circuit, stumps, defects: defects.filter((defect) => !('cell' in defect)) });
    this.chains = stumps.chains.map((chain) => {
      const faults = defects.map(({ kind, cell }) => ({ kind, position: chain.indexOf(cell) }));
      return new ChainModel(chain.length, faults);
    });
    this.lbist = lbistOf({ stumps, settings: { reference: { scheme: 'full' } } });
    const { prpg, misr, shifts } = this.lbist;
    this.lfsr = Array.from({ length: prpg.width }, (_, stage) => bitOf(prpg.seed, stage));
    this.cells = new Array(circuit.inputCount + circuit.captures.length).fill(0);
    this.shifts = shifts;
    this.misr = misr.seed;
  }

  chain(index) {
    return Object.assign(this.chains[index], { cells: [...this.stumps.chains[index]].map((cell) => this.cells[cell]) });
  }

  scanIn(index) {
    return sumOf(this.lbist.chains[index].from, this.lfsr);
  }

  /** What the logic sees of the cells. */
  shown() {
    const cells = [];
    this.stumps.chains.forEach((chain, index) =>
      this.chain(index)
        .shown(this.scanIn(index))
        .forEach((bit, depth) => (cells[chain[depth]] = bit)),
    );
    for (const { input, from } of this.lbist.inputs) cells[input] = from.length ? sumOf(from, this.lfsr) : from;
    return cells;
  }

  /** Shift number `cycle` of a load. The MISR listens unless this is the very first load. */
  shift(cycle, compacting) {
    const leaving = this.lbist.chains.map(({ cells }, index) => {
      const bit = this.chain(index).shift(this.scanIn(index)).at(-1);
      cells.forEach((cell, depth) => (this.cells[cell] = this.chains[index].cells[depth]));
      return bit;
    });
    this.stepRegisters(cycle, compacting, leaving);
  }

  stepRegisters(cycle, compacting, leaving) {
    const { prpg, misr, chains, cutOff } = this.lbist;
    this.lfsr = step(prpg, this.lfsr);
    if (!compacting) return;
    this.misr = stepNumber(misr, this.misr);
    chains.forEach(({ cells, to }, index) => {
      if (leaving[index] && (cycle < cells.length || !cutOff)) this.misr = flipped(this.misr, to);
    });
  }

  /** Shifts the next pattern in and the last response out. */
  load(compacting) {
    for (let cycle = 0; cycle < this.shifts; cycle++) {
      if (cycle === this.shifts - 1) this.launch = this.shown();
      this.shift(cycle, compacting);
    }
  }

  capture() {
    const response = respondScalar(this.circuit, this.launch, this.shown(), this.defects);
    this.cells = [...new Array(this.circuit.inputCount).fill(0), ...response];
  }

  /** What the MISR holds at the end of each session. */
  sessionSignatures(patterns, sessionLength) {
    const signatures = [];
    this.load(false);
    for (let pattern = 1; pattern <= patterns; pattern++) {
      this.capture();
      this.load(true);
      if (pattern % sessionLength !== 0 && pattern !== patterns) continue;
      signatures.push(this.misr);
      if (this.lbist.misr.reset === 'session') this.misr = this.lbist.misr.seed;
    }
    return signatures;
  }
}
