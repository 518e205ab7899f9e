import { expect } from 'chai';
import fc from 'fast-check';
import { Random } from '../../../bist/random.js';
import { CHAIN_KINDS, isStuck } from '../../../bist/scan/chain-fault.js';
import * as flush from '../../../bist/scan/flush.js';
import { drawnForm, LOWEST } from '../../../bist/scan/forms.js';
import { seeds } from '../../support/random-circuit.js';
import { ChainModel } from '../../support/reference-model.js';

const faultsOf = (kind, count, activation = 1) =>
  Array.from({ length: count }, (_, position) => ({ kind, position, activation }));

/** The papers write the first bit to be shifted on the right. X, which is not compared, belongs to another pattern. */
function runOf(sentText, seenText, lead = []) {
  const [sent, seen] = [sentText, seenText].map((text) => [...text].reverse());
  const first = Number(seen[0] === 'X');
  return {
    sent: [...lead, ...sent].map(Number),
    first: lead.length + first,
    seen: seen.filter((bit) => bit !== 'X').map(Number),
  };
}

describe('a flush', () => {
  it('returns what one clock at a time returns, through any faults', () =>
    fc.assert(
      fc.property(seeds(), (seed) => {
        const random = new Random(seed);
        const length = 1 + random.below(20);
        const positions = new Set(Array.from({ length: random.below(5) }, () => random.below(length)));
        const faults = [...positions].map((position) => ({ kind: random.pick(CHAIN_KINDS), position, activation: 1 }));
        const model = new ChainModel(length, faults);
        const leaving = Array.from({ length: 128 + length }, (_, clock) =>
          model.shift(Number((flush.FLUSH_PATTERN >> BigInt(clock % 64)) & 1n)).at(-1),
        );
        expect(flush.flushResponse(LOWEST, faults)).to.equal(BigInt(`0b${leaving.slice(-64).reverse().join('')}`));
      }),
      { seed: 1, numRuns: 100 },
    ));

  it('tells the kind and the number of permanent faults', () => {
    for (const kind of CHAIN_KINDS) {
      for (const count of isStuck(kind) ? [1] : [1, 2, 3, 10, flush.MOST_COUNTED_FAULTS]) {
        const responses = new Array(8).fill(flush.flushResponse(LOWEST, faultsOf(kind, count)));
        expect(flush.steadySymptom(responses)).to.deep.equal({ kind, count, activation: 1 });
      }
    }
  });

  it('tells the kind of an intermittent fault, and how often it acts', () => {
    for (const kind of CHAIN_KINDS) {
      const form = drawnForm(new Random(kind));
      const responses = Array.from({ length: 64 }, () => flush.flushResponse(form, faultsOf(kind, 1, 0.3)));
      const symptom = flush.intermittentSymptom(responses.map(flush.runOfResponse));
      expect(symptom.kind).to.equal(kind);
      expect(symptom.activation).to.be.closeTo(0.3, 0.06);
    }
  });

  it("classifies the permanent responses of Huang et al.'s table", () => {
    const responses = ['000000000000', '111111111111', '01100110011X', '00100010001X', '01110111011X'];
    responses.push('X00110011001', 'X01110111011', 'X00100010001');
    expect(responses.map((seen) => flush.permanentSymptom([runOf('001100110011', seen)]).kind)).to.deep.equal(
      CHAIN_KINDS,
    );
  });

  it("counts the faults in the thermometer paper's table", () => {
    const symptomOf = (falling, rising) => {
      const runs = [runOf('1111110000', `XX${falling}`, [0, 0]), runOf('0000001111', `XX${rising}`, [1, 1])];
      return flush.permanentSymptom(runs);
    };
    expect(symptomOf('11000000', '00111111')).to.include({ kind: 'chain-slow', count: 2 });
    expect(symptomOf('11111100', '00000011')).to.include({ kind: 'chain-fast', count: 2 });
  });
});
