import { checkPrimeSync } from 'node:crypto';
import { expect } from 'chai';
import fc from 'fast-check';
import { loadEquations, SeedEquations } from '../../../bist/atpg/seed-equations.js';
import { Random } from '../../../bist/random.js';
import { readBits } from '../../../bist/stumps/linear-map.js';
import { parityOf, powerOfX, primitivePolynomial } from '../../../bist/stumps/polynomial.js';
import { prpgOf } from '../../../bist/stumps/prpg.js';
import { cellCount, designStumps, LFSR_WIDTHS } from '../../../bist/stumps/stumps.js';
import { randomCircuit, seeds } from '../../support/random-circuit.js';
import { ShiftModel } from '../../support/reference-model.js';

/** The prime factors of the Fermat numbers, but for each one's largest. */
const FERMAT_FACTORS = {
  5: [641n],
  6: [274177n],
  7: [59649589127497217n],
  8: [1238926361552897n],
  9: [2424833n, 7455602825647884208337395736200454918783366342657n],
};

/** 2^(2^k) - 1 is the product of the first k Fermat numbers. */
function primeFactorsOfPeriod(width) {
  return Array.from({ length: Math.log2(width) }, (_, index) => {
    const small = FERMAT_FACTORS[index] ?? [];
    return [...small, small.reduce((rest, factor) => rest / factor, (1n << (1n << BigInt(index))) + 1n)];
  }).flat();
}

const randomWords = (random, words) => new Int32Array(words).map(() => random.uint32());
const dot = (row, values) => parityOf(readBits(row) & readBits(values));

describe('the LFSRs that seeds are made for', () => {
  for (const width of LFSR_WIDTHS) {
    it(`run through every state at ${width} bits`, () => {
      const [period, primes] = [(1n << BigInt(width)) - 1n, primeFactorsOfPeriod(width)];
      expect(primes.reduce((product, prime) => product * prime) === period).to.equal(true);
      expect(primes.every((prime) => checkPrimeSync(prime))).to.equal(true);
      const returnsAfter = (shifts) => powerOfX(shifts, primitivePolynomial(width)) === 1n;
      expect([returnsAfter(period), primes.some((prime) => returnsAfter(period / prime))]).to.deep.equal([true, false]);
    });
  }

  it('load each cell, and launch it, with the sum of seed bits that its equation names', () =>
    fc.assert(
      fc.property(seeds(), fc.constantFrom(64, 128, 256), fc.integer({ min: 1, max: 5 }), (seed, width, chains) => {
        const circuit = randomCircuit(seed);
        const stumps = designStumps(circuit, { chains, misrWidth: 32, seed }, width);
        const model = new ShiftModel(circuit, stumps);
        model.load(false);
        const loaded = loadEquations(stumps, cellCount(circuit)).map((row) =>
          parityOf(readBits(row) & stumps.lfsrSeed),
        );
        expect(loaded).to.deep.equal([...model.cells, ...model.launch]);
      }),
      { seed: 1, numRuns: 30 },
    ));

  it('serve the stored seeds after the pseudo-random ones, from wherever a reader starts', () => {
    const plain = designStumps(randomCircuit(1), { chains: 2, misrWidth: 32, seed: 1 }, 128);
    const stored = randomWords(new Random(1), 3 * 4);
    for (const firstPattern of [5, 16384, 16386]) {
      const lfsr = prpgOf({ ...plain, reseeding: { firstPattern, seeds: stored } });
      const [served, before] = [new Int32Array(7 * 4), new Int32Array(4 * 4)];
      lfsr.writeSeeds(firstPattern - 4, served);
      prpgOf(plain).writeSeeds(firstPattern - 4, before);
      expect([...served]).to.deep.equal([...before, ...stored]);
      expect(lfsr.seedOf(firstPattern + 2)).to.equal(readBits(stored.subarray(8)));
      expect([-3, -1, 0, 2].map((offset) => lfsr.runFrom(firstPattern + offset))).to.deep.equal([3, 1, 1, 1]);
    }
  });
});

describe('a linear system', () => {
  it('accepts just those equations that leave it a solution', () =>
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(63), fc.nat(1)), { minLength: 10 }), (equations) => {
        const system = new SeedEquations(6);
        let solutions = Array.from({ length: 64 }, (_, value) => value);
        for (const [row, sum] of equations) {
          const left = solutions.filter((value) => parityOf(BigInt(value & row)) === sum);
          expect(system.add(Int32Array.of(row), sum)).to.equal(left.length > 0);
          if (left.length > 0) solutions = left;
          expect(2 ** (6 - system.rank)).to.equal(solutions.length);
        }
        expect(solutions).to.include(system.solve(Int32Array.of(21))[0]);
      }),
      { seed: 1 },
    ));

  it('solves wide rows, and forgets the equations that are taken back', () => {
    const random = new Random(1);
    const system = new SeedEquations(256);
    const secret = randomWords(random, 8);
    const rows = Array.from({ length: 300 }, () => randomWords(random, 8));
    for (const row of rows.slice(0, 100)) system.add(row, dot(row, secret));
    for (const row of rows.slice(100, 200)) system.add(row, 1 - dot(row, secret));
    system.undo(100);
    expect(rows.every((row) => system.add(row, dot(row, secret)))).to.equal(true);
    expect(system.solve(randomWords(random, 8))).to.deep.equal(secret);
  });
});
