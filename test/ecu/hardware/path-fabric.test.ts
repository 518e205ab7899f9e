import { expect } from 'chai';
import fc from 'fast-check';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { FLUSH_PATTERN } from '../../../bist/scan/flush.js';
import { layoutOf } from '../../../bist/scan/reconfigurable/layout.js';
import { CONTROL_KINDS } from '../../../bist/scan/reconfigurable/stuck-control.js';
import { rotated, rotationOf } from '../../../bist/scan/reconfigurable/verdicts.js';
import { bitAt, cellsOfUnload, makeStream } from '../../../bist/stumps/scan-streams.js';
import { cellCount, designStumps, shiftCount } from '../../../bist/stumps/stumps.js';
import { ScanPort } from '../../../ecu/hardware/scan-port.js';
import { Silicon } from '../../../ecu/hardware/silicon.js';
import { sharedCircuit } from '../../support/environment.js';
import { MultiplexerModel } from '../../support/multiplexer-model.js';
import { randomChainDefects, randomCircuit, randomDefects, seeds } from '../../support/random-circuit.js';

/** A small chip with chains of quite unequal lengths, faulty cells and stuck controls. */
function randomChip(seed) {
  const [circuit, random] = [randomCircuit(seed), new Random(seed, 'paths')];
  const cells = [...Array(cellCount(circuit)).keys()];
  const count = Math.min(2 + random.below(4), cells.length);
  const rows = cells.splice(0, count).map((cell) => [cell]);
  for (const cell of cells) random.pick(rows).push(cell);
  const stumps = {
    ...designStumps(circuit, { chains: count, misrWidth: 32, seed }),
    chains: rows.map((row) => Uint32Array.from(row)),
  };
  const die = { circuit, stumps, settings: { reconfigurable: 2 + random.below(count - 1) } };
  const controls = cells
    .filter(() => random.chance(0.2))
    .map((cell) => ({ kind: random.pick(CONTROL_KINDS), cell, activation: 1 }));
  const defects = [
    ...randomDefects(circuit, seed, seed % 2),
    ...randomChainDefects(circuit, seed, seed % 4),
    ...controls,
  ];
  const silicon = new Silicon(die, 1);
  silicon.setDefects(defects);
  const layout = layoutOf(die);
  return {
    stumps,
    layout,
    silicon,
    random,
    model: (own = defects) => new MultiplexerModel(die, layout.partitions, own),
  };
}

const forRandomChips = (numRuns, check) =>
  fc.assert(
    fc.property(seeds(), (seed) => void check(randomChip(seed))),
    { seed: 1, numRuns },
  );

describe('chains with multiplexers', () => {
  it('answer a flush as one clock at a time does, in any setting', () =>
    forRandomChips(50, ({ layout, silicon, random, model }) => {
      const words = layout.lengths.map((_, chain) =>
        rotated(FLUSH_PATTERN, rotationOf(layout.partitionOf(chain), chain)),
      );
      const setting = random.pick(layout.settings);
      const [sound, seen] = [model([]), model()].map((chip) => chip.flush(setting, words));
      const wrong = [...seen.entries()].filter(([chain, answer]) => answer !== sound[chain]);
      expect([...silicon.fabric.flush(setting, random)]).to.have.deep.members(wrong);
    }));

  it('give the signatures that one clock at a time gives, through stuck controls', () =>
    forRandomChips(30, ({ silicon, model }) =>
      expect([...silicon.respond(0, 6, '')]).to.deep.equal(model().sessionSignatures(6, 1)),
    ));

  it('unload on the bench what one clock at a time unloads', () =>
    forRandomChips(50, ({ stumps, silicon, random, model }) => {
      const [shifts, captures] = [1 + random.below(2 * shiftCount(stumps)), random.below(2)];
      const stream = makeStream(stumps, shifts, () => random.below(2));
      const [chip, seen] = [model(), []];
      let clock = 0;
      chip.scanIn = (chain) => (clock < shifts ? bitAt(stream, clock * stumps.chains.length + chain) : 0);
      for (; clock < shifts; clock++) {
        chip.launch = chip.shown();
        chip.shift(clock, false);
      }
      if (captures > 0) chip.capture();
      for (let out = 0; out < shiftCount(stumps) - 1; out++) {
        const shown = chip.shown();
        for (const chain of stumps.chains) if (out < chain.length) seen[chain.at(-1 - out)] = shown[chain.at(-1)];
        chip.shift(out, false);
      }
      const experiment = { kind: 'streams', shifts, streams: [stream], captures, readout: 'unload' };
      const [answer] = new ScanPort(silicon, 1).perform(experiment, '').next().value;
      expect([...cellsOfUnload(stumps, answer)]).to.deep.equal(seen);
    }));

  for (const name of ['s9234', 's13207', 's38584']) {
    it(`give the signatures of the plain ${name} while the controls are off`, async function () {
      const circuit = await readNetlist(sharedCircuit(this, `iscas89/${name}.bench`));
      const plain = makePlan(circuit, { chains: 12, patterns: 1 });
      for (const reconfigurable of [2, 3, 4]) {
        const design = { ...plain, settings: { reconfigurable } };
        const model = new MultiplexerModel(design, layoutOf(design).partitions);
        expect(model.sessionSignatures(1, 1)).to.deep.equal([...plain.signatures]);
      }
    });
  }
});
