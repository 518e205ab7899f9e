import { expect } from 'chai';
import { parseBench } from '../../../../bist/netlist/bench.js';
import { netsByName } from '../../../../bist/netlist/circuit.js';
import { DelayLikelihood } from '../../../../host/diagnosis/casp/delay-likelihood.js';
import { ModuleRanker } from '../../../../host/diagnosis/casp/module-ranking.js';
import { pairsOf } from '../../../support/delay-reference.js';

const chain = (name, from, length) =>
  Array.from({ length }, (_, at) => `${name}${at} = BUFF(${at === 0 ? from : name + (at - 1)})`);

/** A long and a short way into one OR, and a gate apart. Tests 0, 1 and 2 raise a, b and c; 3 changes nothing; 4 lowers c. */
function ranker() {
  const lines = ['INPUT(a)', 'INPUT(b)', 'INPUT(c)', 'OUTPUT(join7)', 'OUTPUT(apart0)', 'joined = OR(long7, short0)'];
  const gates = [chain('long', 'a', 8), chain('short', 'b', 1), chain('join', 'joined', 8), chain('apart', 'c', 1)];
  const circuit = parseBench('ways', [...lines, ...gates.flat()].join('\n'), 'ways');
  const names = ['long', 'short', 'join', 'apart'];
  const modules = names.map((name) => ({
    name,
    gates: Uint32Array.from([...netsByName(circuit)].flatMap(([net, gate]) => (net.startsWith(name) ? gate : []))),
  }));
  const likelihood = new DelayLikelihood(circuit, pairsOf(['000>100', '000>010', '000>001', '000>000', '001>000']));
  return (failed) => {
    const ranking = new ModuleRanker(likelihood, modules).rank(failed);
    return {
      several: ranking.several,
      ...Object.fromEntries(ranking.modules.map((one) => [names[one.module], one.probability])),
    };
  };
}

describe('the ranking of modules', () => {
  const rank = ranker();

  it('all but clears a shared gate if only its short path failed, though its rows allow that', () => {
    expect(rank([0]).join).to.be.above(0.4);
    expect(rank([1]).join).to.be.within(1e-6, 0.35);
    expect(rank([1]).short).to.be.above(0.65);
  });

  it('names two modules when no one gate could have failed both tests', () => {
    const { several, short, apart, long } = rank([1, 2]);
    expect([several, apart, long]).to.deep.equal([1, 1, undefined]);
    expect(short).to.be.above(0.65);
  });

  it('takes a rising and a falling edge of one gate for one defect', () => {
    expect(rank([2, 4]).several).to.be.below(0.01);
  });

  it('names none when a test failed that no slow gate could fail', () => {
    expect(rank([0, 3])).to.deep.equal({ several: 0 });
  });
});
