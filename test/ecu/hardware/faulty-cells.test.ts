import { expect } from 'chai';
import { formatChipDefect, parseChipDefect } from '../../../bist/chip/chip-defect.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { cellName } from '../../../bist/scan/cells.js';
import { buildUnit, runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { randomCircuit } from '../../support/random-circuit.js';

describe('a chip with a fault inside a scan cell', () => {
  const plan = makePlan(randomCircuit(3, 120), { patterns: 64, chains: 3 });
  const chain = plan.stumps.chains[1];
  const names = [0, chain.length >> 1, chain.length - 1].map((position) => cellName(plan.circuit, chain[position]));
  const unitWith = (...texts) => buildUnit(plan, { defects: texts.map((text) => parseChipDefect(plan.circuit, text)) });

  /** All that the flush, the logic test and runs on the bench show. */
  async function behaviourOf(...texts) {
    const unit = runKeyCycles(unitWith(...texts), 1);
    const answers = [];
    for (const captures of [0, 1])
      answers.push(await unit.workshop.perform({ kind: 'plan', patterns: [0, 1, 2, 3], captures, readout: 'unload' }));
    return { memory: unit.memory(), answers };
  }

  it('acts as the chain fault does that the same wiring error amounts to, alone or beside another', async () => {
    const other = `chain-slow-to-rise:${cellName(plan.circuit, chain[2])}`;
    for (const name of names) {
      for (const [inside, outside] of [
        [`scan-cell-stuck-at-0:${name},Q`, `chain-stuck-at-0:${name}`],
        [`scan-cell-stuck-at-0:${name},SD`, `chain-stuck-at-1:${name}`],
      ]) {
        expect(await behaviourOf(inside)).to.deep.equal(await behaviourOf(outside));
        expect(await behaviourOf(inside, other)).to.deep.equal(await behaviourOf(outside, other));
      }
    }
  });

  it('passes the ordinary tests with a weak keeper, or a master that does not close', async () => {
    const sound = await behaviourOf();
    for (const name of names)
      for (const text of [`scan-cell-open:${name},MP08.drain`, `scan-cell-stuck-at-0:${name},CP1`])
        expect(await behaviourOf(text), text).to.deep.equal(sound);
  });

  it('passes the flush and fails the logic test if only its capture is broken', async () => {
    const flop = cellName(plan.circuit, plan.circuit.inputCount + 1);
    const [inside, sound] = [await behaviourOf(`scan-cell-stuck-at-0:${flop},D`), await behaviourOf()];
    expect(inside.answers[0]).to.deep.equal(sound.answers[0]);
    expect(inside.memory.records).to.not.be.empty;
    const { circuit } = plan;
    const pin = { kind: 'stuck-at-0', site: circuit.captures[1], activation: 1 };
    expect(inside.memory).to.deep.equal(runKeyCycles(buildUnit(plan, { defects: [pin] }), 1).memory());
  });

  it('is written in any case and order, and read back', () => {
    const defect = parseChipDefect(plan.circuit, `Scan-Cell-Bridge: ${names[0]} , n1 - dp`);
    expect(formatChipDefect(plan.circuit, defect)).to.equal(`scan-cell-bridge:${names[0]},DP-N1`);
  });

  it('is refused with the reason if it is written wrongly', () => {
    for (const [text, reason] of [
      [`scan-cell-open:${names[0]}`, /name the cell and the part/],
      [`scan-cell-open:${names[0]},MP08`, /Add \.gate, \.source or \.drain/],
      [`scan-cell-bridge:${names[0]},Q-Q`, /two of the nodes/],
      [`scan-cell-short:${names[0]},Q`, /The kinds are/],
      [`scan-cell-stuck-on:${names[0]},MP02@1.5`, /1\.5/],
      ['scan-cell-stuck-on:nowhere,MP02', /no scan cell/],
    ])
      expect(() => unitWith(text), text).to.throw(RangeError, reason);
    const twice = ['MP02', 'MN02'].map((part) => `scan-cell-stuck-on:${names[0]},${part}`);
    expect(() => unitWith(...twice)).to.throw(RangeError, /only one fault/);
  });
});
