import { expect } from 'chai';
import fc from 'fast-check';
import { Random } from '../../../bist/random.js';
import { CHAIN_KINDS } from '../../../bist/scan/chain-fault.js';
import { bitsForm, drawnForm, HIGHEST, LOWEST, SIGNAL_PROBABILITIES } from '../../../bist/scan/forms.js';
import { resetChain, shift, unload } from '../../../bist/scan/shift.js';
import { seeds } from '../../support/random-circuit.js';
import { ChainModel } from '../../support/reference-model.js';

const bitsOf = (text) => [...text].map(Number);
const textOf = (words) => words.map((word) => word & 1).join('');
const fault = (kind, position, activation = 1) => ({ kind: `chain-${kind}`, position, activation });

const loaded = (text, ...faults) => textOf(shift(LOWEST, faults, resetChain(text.length), bitsOf(text)).shown);
const unloaded = (text, ...faults) => textOf(unload(LOWEST, faults, resetChain(text.length), bitsOf(text)));

function randomCase(seed) {
  const random = new Random(seed);
  const length = 1 + random.below(12);
  const bits = (count) => Array.from({ length: count }, () => random.below(2));
  const positions = new Set(Array.from({ length: 1 + random.below(4) }, () => random.below(length)));
  const faults = [...positions].map((position) => ({
    kind: random.pick(CHAIN_KINDS),
    position,
    activation: random.pick([1, 0.5]),
  }));
  return { random, length, bits, faults };
}

describe('shifting a faulty chain', () => {
  it('gives what one clock at a time gives, with several faults, permanent or intermittent', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const { random, length, bits, faults } = randomCase(seed);
        const model = new ChainModel(length, faults);
        let state = resetChain(length);
        for (let round = 0; round < 4; round++) {
          const acts = (one, clock) => one.activation === 1 || new Random(seed, round, one.position, clock).chance(0.5);
          const form = bitsForm((healthy, faulty, one, clock) => (acts(one, clock) ? faulty : healthy));
          const [load, [waiting], captured] = [bits(length + random.below(4)), bits(1), bits(length)];
          Object.assign(model, { acts, clock: 0 });
          const steps = load.toReversed().map((bit) => model.shift(bit));
          const result = shift(form, faults, state, load, waiting);

          expect(textOf(result.shown)).to.equal(model.shown(waiting).join(''));
          expect(textOf(result.launch)).to.equal(steps.at(-1).join(''));
          expect(textOf(result.cells)).to.equal(model.cells.join(''));
          const leaving = steps.slice(0, length).map((shown) => shown.at(-1));
          expect(textOf(result.unloaded)).to.equal(leaving.reverse().join(''));
          state = { lagging: result.lagging, cells: (model.cells = captured) };
        }
      }),
      { seed: 1, numRuns: 500 },
    ));

  it('keeps every outcome of unknown bits and intermittent faults between its lowest and its highest form', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const { random, length, bits, faults } = randomCase(seed);
        const [known, isUnknown] = [bits(length), bits(length)];
        const through = (form, fill) =>
          shift(
            form,
            faults,
            resetChain(length),
            known.map((bit, at) => (isUnknown[at] ? fill() : -bit)),
          ).shown;
        const [low, high] = [through(LOWEST, () => 0), through(HIGHEST, () => -1)];
        through(drawnForm(random), () => random.uint32() | 0).forEach((word, at) =>
          expect((low[at] & ~word) | (word & ~high[at])).to.equal(0),
        );
      }),
      { seed: 2, numRuns: 200 },
    ));

  it('gives the probabilities that drawing lots gives, for one intermittent fault', () => {
    const load = bitsOf('0010110011101');
    for (const kind of CHAIN_KINDS) {
      const faults = [{ kind, position: 2, activation: 0.3 }];
      const form = drawnForm(new Random(kind));
      const runs = Array.from({ length: 2000 }, () => shift(form, faults, resetChain(12), load).shown);
      shift(SIGNAL_PROBABILITIES, faults, resetChain(12), load).shown.forEach((chance, at) =>
        expect(runs.filter((shown) => shown[at] & 1).length / runs.length).to.be.closeTo(chance, 0.04),
      );
    }
  });

  // The papers count cells from scan-out, but also write scan-in on the left.
  it('reproduces the published examples', () => {
    expect(loaded('001110011010', fault('stuck-at-1', 11 - 8))).to.equal('001111111111');
    expect(unloaded('101011101011', fault('stuck-at-1', 11 - 8))).to.equal('111111101011');
    expect(loaded('001110011010', fault('stuck-at-1', 11 - 3))).to.equal('001110011111');
    expect(unloaded('101011101000', fault('stuck-at-1', 11 - 3))).to.equal('111111111000');
    expect(loaded('011010001', fault('stuck-at-1', 5))).to.equal('011011111');
    expect(unloaded('101100111100010101', fault('fast', 4), fault('fast', 10)).slice(2)).to.equal('1011011110010101');
  });

  it('moves a probability towards that of the next bit, for a fast cell', () => {
    const shown = (kind, load) => shift(SIGNAL_PROBABILITIES, [fault(kind, 1, 0.5)], resetChain(2), load).shown[1];
    expect(shown('fast', [0.3, 0.8])).to.be.closeTo(0.55, 1e-12);
    expect(shown('fast-to-rise', [1, 0])).to.equal(0.5);
  });
});
