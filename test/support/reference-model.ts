// The plain model that the fast code is held to: one pattern, one gate and one clock at a time. It shares nothing with
// the kernel, the weights or the jump tables.
import { Gate } from '../../bist/netlist/circuit.js';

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
const degree = (polynomial) => polynomial.toString(2).length - 1;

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

/** The self-test hardware, register by register. Its state is open, so that a test can upset it between clocks. */
export class ShiftModel {
  constructor(circuit, stumps, defects = []) {
    Object.assign(this, { circuit, stumps, defects: defects.filter((defect) => !('cell' in defect)) });
    this.chains = stumps.chains.map((chain) => {
      const faults = defects.map(({ kind, cell }) => ({ kind, position: chain.indexOf(cell) }));
      return new ChainModel(chain.length, faults);
    });
    this.lfsr = Array.from({ length: degree(stumps.lfsrPolynomial) }, (_, stage) => bitOf(stumps.lfsrSeed, stage));
    this.feedback = this.lfsr.map((_, stage) => bitOf(stumps.lfsrPolynomial, stage));
    this.cells = new Array(stumps.chains.reduce((cells, chain) => cells + chain.length, 0)).fill(0);
    this.shifts = 1 + Math.max(...stumps.chains.map((chain) => chain.length));
    this.misr = 0n;
  }

  chain(index) {
    return Object.assign(this.chains[index], { cells: [...this.stumps.chains[index]].map((cell) => this.cells[cell]) });
  }

  scanIn(index) {
    return this.stumps.phaseTaps[index].reduce((sum, stage) => sum ^ this.lfsr[stage], 0);
  }

  /** What the logic sees of the cells. */
  shown() {
    const cells = [];
    this.stumps.chains.forEach((chain, index) =>
      this.chain(index)
        .shown(this.scanIn(index))
        .forEach((bit, depth) => (cells[chain[depth]] = bit)),
    );
    return cells;
  }

  /** Shift number `cycle` of a load. The MISR listens unless this is the very first load. */
  shift(cycle, compacting) {
    const { chains, misrTaps, misrPolynomial } = this.stumps;
    if (compacting) this.misr <<= 1n;
    if (bitOf(this.misr, degree(misrPolynomial))) this.misr ^= misrPolynomial;
    chains.forEach((chain, index) => {
      const leaving = this.chain(index).shift(this.scanIn(index)).at(-1);
      if (compacting && cycle < chain.length && leaving) this.misr ^= misrTaps[index];
      chain.forEach((cell, depth) => (this.cells[cell] = this.chains[index].cells[depth]));
    });
    this.lfsr.push(this.lfsr.reduce((sum, bit, stage) => sum ^ (bit & this.feedback[stage]), 0));
    this.lfsr.shift();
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

  /** The signature of each session, with the MISR reset between them. */
  sessionSignatures(patterns, sessionLength) {
    const signatures = [];
    this.load(false);
    for (let pattern = 1; pattern <= patterns; pattern++) {
      this.capture();
      this.load(true);
      if (pattern % sessionLength !== 0 && pattern !== patterns) continue;
      signatures.push(this.misr);
      this.misr = 0n;
    }
    return signatures;
  }
}
