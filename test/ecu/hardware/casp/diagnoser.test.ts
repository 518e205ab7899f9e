import { expect } from 'chai';
import { BitTable } from '../../../../bist/casp/bit-table.js';
import { diagnoserGates, diagnosisCycles } from '../../../../bist/casp/cost.js';
import { Random } from '../../../../bist/random.js';
import { diagnoseOnChip } from '../../../../ecu/hardware/casp/diagnoser.js';

describe('the on-chip diagnoser', () => {
  it('gives the counts of the rule and the cycles of the formula, for any batch, test length and empty module', () => {
    const random = new Random(8);
    for (let trial = 0; trial < 200; trial++) {
      const [tests, sizes] = [
        1 + random.below(40),
        Array.from({ length: 1 + random.below(5) }, () => random.below(12)),
      ];
      const moduleOf = sizes.flatMap((faults, module) => new Array(faults).fill(module));
      const columns = new BitTable(tests, moduleOf.length);
      for (let test = 0; test < tests; test++)
        moduleOf.forEach((_, fault) => random.chance(0.7) && columns.set(test, fault));
      const failed = Array.from({ length: 1 + random.below(3) }, () => random.below(tests));
      const size = { tests: tests + random.below(9), accumulatorBits: 1 + random.below(20) };
      const moduleEnds = sizes.map((_, module) => moduleOf.filter((own) => own <= module).length);
      const candidates = moduleOf.filter((_, fault) => failed.every((test) => columns.get(test, fault)));
      expect(diagnoseOnChip(size, { columns, moduleEnds }, failed)).to.deep.equal({
        counts: sizes.map((_, module) => candidates.filter((own) => own === module).length),
        cycles: diagnosisCycles(size, moduleOf.length),
      });
    }
  });

  it("takes the thesis's cycles for NCU, and the gates of its formula", () => {
    const sizes = [1000, 5000, 10_000].map((accumulatorBits) => ({
      tests: 211,
      faults: 21_537,
      modules: 10,
      accumulatorBits,
    }));
    const dictionary = { columns: new BitTable(211, 21_537), moduleEnds: [21_537] };
    expect(sizes.map((size) => diagnoseOnChip(size, dictionary, [0]).cycles)).to.deep.equal([26_179, 22_592, 22_170]);
    expect(sizes.map(diagnoserGates)).to.deep.equal([32_613, 124_613, 239_613]);
  });
});
