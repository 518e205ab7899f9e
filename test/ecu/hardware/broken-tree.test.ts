import { expect } from 'chai';
import fc from 'fast-check';
import { makePlan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { FLUSH_PATTERN } from '../../../bist/scan/flush.js';
import { shiftedCaptureErrors } from '../../../bist/scan/trees/shifted-capture.js';
import { treeOf } from '../../../bist/scan/trees/tree.js';
import { misrOf } from '../../../bist/stumps/misr.js';
import { bitAt, cellsOfUnload, makeStream, packBits } from '../../../bist/stumps/scan-streams.js';
import { designStumps, shiftCount } from '../../../bist/stumps/stumps.js';
import { ScanPort } from '../../../ecu/hardware/scan-port.js';
import { Silicon } from '../../../ecu/hardware/silicon.js';
import { randomChainDefects, randomCircuit, randomDefects, seeds } from '../../support/random-circuit.js';
import { respondScalar, ShiftModel } from '../../support/reference-model.js';

const KINDS = ['scan-enable-stuck-at-0', 'scan-enable-stuck-at-1', 'clock-dead'];

/** Each cell is a multiplexer and a flip-flop, with a scan enable and a clock of its own. */
class TreeModel extends ShiftModel {
  constructor({ circuit, stumps, defects }) {
    super(
      circuit,
      stumps,
      defects.filter(({ node }) => !node),
    );
    this.isUnder = (kind, cell) => defects.some((one) => one.kind === kind && one.node.cells.includes(cell));
    this.before = [...this.cells];
  }

  /** `pass` clocks the chains as sound trees would. The cells below a faulty node are then put right. */
  clock(isShift, pass) {
    const shown = this.shown();
    const data = [
      ...new Array(this.circuit.inputCount).fill(0),
      ...respondScalar(this.circuit, this.before, shown, this.defects),
    ];
    const scanData = [];
    this.stumps.chains.forEach((chain, index) =>
      chain.forEach((cell, at) => (scanData[cell] = at > 0 ? shown[chain[at - 1]] : this.scanIn(index))),
    );
    pass(data, shown);
    this.cells = this.cells.map((bit, cell) => {
      if (this.isUnder('clock-dead', cell)) return 0;
      if (isShift) return this.isUnder('scan-enable-stuck-at-0', cell) ? data[cell] : bit;
      return this.isUnder('scan-enable-stuck-at-1', cell) ? scanData[cell] : bit;
    });
    this.before = shown;
    return shown;
  }

  shift(cycle, compacting) {
    return this.clock(true, () => super.shift(cycle, compacting));
  }

  capture(keepsInputs = false) {
    const isKept = (cell) => keepsInputs && cell < this.circuit.inputCount;
    this.clock(false, (data, shown) => (this.cells = data.map((bit, cell) => (isKept(cell) ? shown[cell] : bit))));
  }

  /** For each shift, what left each chain. */
  send(shifts, bitOf) {
    return Array.from({ length: shifts }, (_, shift) => {
      this.scanIn = (chain) => bitOf(chain, shift);
      const shown = this.shift(shift, false);
      return this.stumps.chains.map((chain) => shown[chain.at(-1)]);
    });
  }
}

/** One or two tree faults, and in some chips further defects. */
function chipOf(seed, chainFaults = seed % 3) {
  const [circuit, random] = [randomCircuit(seed), new Random(seed)];
  const stumps = designStumps(circuit, { chains: 1 + random.below(3), misrWidth: 32, seed });
  const inTrees = Array.from({ length: 1 + random.below(2) }, () => random.pick(KINDS)).map((kind) => ({
    kind,
    node: random.pick(treeOf(circuit, kind === 'clock-dead' ? 'clock' : 'scan-enable').nodes),
    activation: 1,
  }));
  const defects = [
    ...inTrees,
    ...randomDefects(circuit, seed, seed % 2),
    ...randomChainDefects(circuit, seed, chainFaults),
  ];
  const silicon = new Silicon({ circuit, stumps }, 1);
  silicon.setDefects(defects);
  return { circuit, stumps, defects, silicon, random };
}

const holds = (numRuns, check) => fc.assert(fc.property(seeds(), check), { seed: 1, numRuns });

describe('a chip with a faulty tree', () => {
  it('gives the signatures that clocking cell by cell gives, with each session from reset', () =>
    holds(40, (seed) => {
      const chip = chipOf(seed);
      for (const [session, count] of [3, 2].entries()) {
        const [model, generator] = [new TreeModel(chip), new ShiftModel(chip.circuit, chip.stumps)];
        for (let pattern = 0; pattern < 3 * session; pattern++) generator.load(false);
        model.lfsr = generator.lfsr;
        const patterns = chip.silicon.brokenTree.session({ patterns: 5, sessionLength: 3 }, session, '');
        expect([misrOf(chip.stumps).fold(0n, patterns)]).to.deep.equal(model.sessionSignatures(count, count));
      }
    }));

  it('gives, with an enable stuck at shifting, the sum of the errors of its cells', () =>
    holds(12, (seed) => {
      const sessionLength = [1, 32, 45, 520][seed % 4];
      const plan = makePlan(randomCircuit(seed), { patterns: 2 * sessionLength, sessionLength, seed });
      const node = new Random(seed).pick(treeOf(plan.circuit, 'scan-enable').nodes);
      const silicon = new Silicon(plan, 1);
      silicon.setDefects([{ kind: 'scan-enable-stuck-at-1', node, activation: 1 }]);
      const signature = misrOf(plan.stumps).fold(0n, silicon.brokenTree.session(plan.settings, 1, ''));
      expect(shiftedCaptureErrors(silicon.simulator, plan, [node], 1)).to.deep.equal([signature ^ plan.signatures[1]]);
    }));

  it('answers the flush as clocking cell by cell does', () =>
    holds(20, (seed) => {
      const chip = chipOf(seed);
      const left = new TreeModel(chip).send(128 + shiftCount(chip.stumps), (_, shift) =>
        Number((FLUSH_PATTERN >> BigInt(shift % 64)) & 1n),
      );
      const wrong = chip.silicon.brokenTree.flush('');
      chip.stumps.chains.forEach(({ length }, chain) => {
        const bits = left.slice(64 + length, 128 + length).map((all) => all[chain]);
        expect(wrong.get(chain) ?? FLUSH_PATTERN).to.equal(BigInt(`0b${bits.reverse().join('')}`));
      });
    }));

  it('unloads on the bench what clocking cell by cell unloads, after any number of captures', () =>
    holds(40, (seed) => {
      const chip = chipOf(seed, 0);
      const { circuit, stumps, random } = chip;
      const shifts = 1 + random.below(2 * shiftCount(stumps));
      const stream = makeStream(stumps, shifts, () => random.below(2));
      const inputs = [0, 1].map(() => Array.from({ length: circuit.inputCount }, () => random.below(2)));
      function clocked(captures, pins) {
        const model = new TreeModel(chip);
        model.send(shifts, (chain, shift) => bitAt(stream, shift * stumps.chains.length + chain));
        model.scanIn = () => 0;
        for (let capture = 0; capture < captures; capture++) {
          pins?.[capture].forEach((bit, cell) => (model.cells[cell] = model.isUnder('clock-dead', cell) ? 0 : bit));
          model.capture(capture < captures - 1);
        }
        const [left, seen] = [model.send(shiftCount(stumps), () => 0), []];
        stumps.chains.forEach((cells, chain) =>
          cells.forEach((cell, at) => (seen[cell] = left[cells.length - 1 - at][chain])),
        );
        return seen;
      }
      function performed(stimulus) {
        const work = new ScanPort(chip.silicon, 1).perform({ ...stimulus, shifts, readout: 'unload' }, '');
        for (let step = work.next(); ; step = work.next())
          if (step.done) return step.value.map((answer) => [...cellsOfUnload(stumps, answer)]);
      }
      expect(performed({ kind: 'streams', streams: [stream], captures: seed % 4 })).to.deep.equal([clocked(seed % 4)]);
      expect(performed({ kind: 'sequence', stream, inputs: inputs.map(packBits), stops: [2, 0, 1] })).to.deep.equal(
        [2, 0, 1].map((stop) => clocked(stop, inputs)),
      );
    }));
});
