import { expect } from 'chai';
import fc from 'fast-check';
import { cellDefect, conditionsOfDefect } from '../../../../bist/faults/cell-rows.js';
import { Random } from '../../../../bist/random.js';
import { hasLane } from '../../../../bist/sim/lanes.js';
import { splitTables } from '../../../../host/baselines/cell-internal.js';
import { stuckAtCover } from '../../../../host/baselines/stuck-at-cover.js';
import { solveConditions } from '../../../../host/diagnosis/logic/cells/condition-solver.js';
import { candidateCells, cellFromBits, flipHistories } from '../../../../host/diagnosis/logic/cells/from-bits.js';
import { solveTables, tableCount, withRow } from '../../../../host/diagnosis/logic/cells/tables.js';
import { failingBlocks, LogReplay } from '../../../../host/diagnosis/logic/fail-log/fail-log.js';
import { sitesOf } from '../../../../host/diagnosis/logic/fail-log/method.js';
import { drawDefects } from '../../../../host/simulation/random-defects.js';
import { benchOf, failingBitsOf, logFor, randomVectors, testerFor } from '../../../support/fail-logs.js';
import { randomCircuit, seeds } from '../../../support/random-circuit.js';

describe('a defect inside a cell', () => {
  describe('that inverts the rows 11 and 01 of an AND gate, over two captures', () => {
    const circuit = benchOf('b', 'b', 'g = AND(q0, b); n = NOT(q0); q0 = DFF(n); q1 = DFF(g); q2 = DFF(q1)');
    const g = circuit.names.indexOf('g');
    const [WITH_B, WITHOUT_B] = ['1100', '0100'];
    const log = logFor(circuit, [WITH_B, WITHOUT_B], ['wrong-gate:g,rows=11+01'], 2);
    const q1q2 = ({ blocks: [{ cycles, failing }] }, lane) =>
      [1, 2].map((q) => ((cycles[2][16 * circuit.captures[q]] ^ (failing.get(q)?.[0] ?? 0)) >> lane) & 1).join('');

    it('answers as no stuck output does', () => {
      const others = [[], ['stuck-at-0:g'], ['stuck-at-1:g']].map((defects) => logFor(circuit, [WITH_B], defects, 2));
      expect([log, ...others].map((one) => q1q2(one, 0))).to.deep.equal(['10', '01', '00', '11']);
      expect(sitesOf(stuckAtCover.locate(log)).map(({ net }) => net)).not.to.include(g);
    });

    it('is a candidate, since an X on it reaches both failing bits', () => expect(candidateCells(log)).to.include(g));

    it('must have been wrong in both cycles: at 11 for q2, and at 01 for q1', () => {
      const histories = flipHistories(new LogReplay(log), log.blocks[0], g).filter(
        ({ refuted }) => !hasLane(refuted, 0),
      );
      expect(histories.map(({ flips, rows }) => [flips, rows[1][0], rows[2][0]])).to.deep.equal([[[true, true], 3, 2]]);
    });

    it('is reported with those failing conditions, and the other two as passing', () =>
      expect(sitesOf(cellFromBits.locate(log))).to.deep.include({
        net: g,
        model: 'wrong-gate',
        conditions: { failing: ['01', '11'], passing: ['00', '10'] },
      }));

    const ROWS = ['00', '10', '01', '11'];
    function signatureOf(wrong, vectors) {
      const rows = ROWS.filter((_, row) => (wrong >> row) & 1);
      const own = testerFor(circuit, vectors, 2).logOf([cellDefect(circuit, g, rows)]);
      const bits = vectors.flatMap((_, lane) => [...q1q2(own, lane)].map(Number));
      return bits.reduce((state, bit) => ((state << 1) & 15) ^ (state & 8 ? 3 : 0) ^ bit, 0);
    }

    it('leaves a 4-bit signature that no other table does, from which the rows are solved', () => {
      const signatures = Array.from({ length: 16 }, (_, wrong) => signatureOf(wrong, [WITH_B, WITHOUT_B]));
      expect([signatures[0], ...signatures.slice(12)]).to.deep.equal([0b0100, 0b1000, 0b1010, 0b1001, 0b1011]);
      expect(new Set(signatures).size).to.equal(16);
      const errorOf = (wrong) => Int32Array.of(signatures[wrong] ^ signatures[0]);
      expect(solveTables(g, [1, 2, 4, 8].map(errorOf), errorOf(12))).to.deep.equal({ cell: g, wrong: 12n, free: [] });
    });

    it('leaves four tables after the first pattern, which differ in the rows 00 and 10', () => {
      const errorOf = (wrong) => Int32Array.of(signatureOf(wrong, [WITH_B]) ^ signatureOf(0, [WITH_B]));
      expect(solveTables(g, [1, 2, 4, 8].map(errorOf), errorOf(12))).to.deep.equal({
        cell: g,
        wrong: 12n,
        free: [1n, 2n],
      });
    });
  });

  it('is always listed, and every listed cell gives the log when its conditions are injected', () =>
    fc.assert(
      fc.property(seeds(), fc.integer({ min: 1, max: 3 }), (seed, captures) => {
        const circuit = randomCircuit(seed);
        const mix = { kinds: ['wrong-gate', 'wrong-sequence'], tables: 'any', count: 1, activations: [1] };
        const [defect] = drawDefects(circuit, mix, new Random(seed));
        const tester = testerFor(circuit, randomVectors(seed, seed % 2 ? 20 : 600), captures);
        const log = tester.logOf([defect]);
        fc.pre(failingBlocks(log).length > 0);
        const sites = sitesOf(cellFromBits.locate(log));
        const own = sites.find(({ net }) => net === defect.site);
        expect(own.conditions.passing.filter((row) => conditionsOfDefect(circuit, defect).includes(row))).to.be.empty;
        for (const { net, conditions } of sites)
          expect(failingBitsOf(tester.logOf([cellDefect(circuit, net, conditions.failing)]))).to.deep.equal(
            failingBitsOf(log),
          );
      }),
      { seed: 1, numRuns: 60 },
    ));

  it('has its conditions solved whenever any set of them fits', () =>
    fc.assert(
      fc.property(
        fc.array(fc.uniqueArray(fc.nat(9), { minLength: 1, maxLength: 3 }), { maxLength: 20 }),
        (conflicts) => {
          const fits = (failing) =>
            conflicts.every((claims) => claims.some((claim) => ((failing >> (claim >> 1)) & 1) !== claim % 2));
          const solution = solveConditions(conflicts);
          expect(solution !== undefined).to.equal([...Array(32).keys()].some(fits));
          if (solution) expect(fits(solution.failing.reduce((set, one) => set | (1 << one), 0))).to.be.true;
        },
      ),
      { seed: 1, numRuns: 300 },
    ));

  it('keeps rows that are known only together tied to each other', () => {
    const tables = solveTables(0, [Int32Array.of(5), Int32Array.of(5)], Int32Array.of(5));
    expect(tableCount(tables)).to.equal(2);
    expect(withRow(tables, 0, false)).to.deep.equal({ cell: 0, wrong: 2n, free: [] });
  });

  it('is told from its ties by the seeds that halve them, and by no seed that splits nothing', async () => {
    const tied = [
      { cell: 1, wrong: 12n, free: [1n, 2n] },
      { cell: 2, wrong: 1n, free: [] },
    ];
    const seedOf = (pattern, triggers) => ({ pattern, goldenSignature: 8n, triggers: new Map(triggers) });
    const pool = [
      seedOf(0, [
        [1, { row: 3, syndrome: 1n }],
        [2, { row: 0, syndrome: 1n }],
      ]),
      seedOf(1, [[2, { row: 0, syndrome: 4n }]]),
      seedOf(2, [[1, { row: 0, syndrome: 2n }]]),
      seedOf(3, [[1, { row: 1, syndrome: 1n }]]),
    ];
    const asked = [];
    const answers = [9n, 8n, 10n, 8n];
    const { tables } = await splitTables(tied, pool, async (pattern) => (asked.push(pattern), answers[pattern]));
    expect([asked, tables]).to.deep.equal([[2, 3], [{ cell: 1, wrong: 13n, free: [] }]]);
  });
});
