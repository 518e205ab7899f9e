import { expect } from 'chai';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { mirrored, reverseBits } from '../../../bist/stumps/shift-register.js';
import { diagnose } from '../../../host/diagnosis/diagnose.js';
import { describeDiagnosis } from '../../../host/report/diagnosis-text.js';
import { diagnoseLog, dumpOfLog, every, lbistPlan, logOf, namesNet } from '../../support/logs.js';
import { randomCircuit } from '../../support/random-circuit.js';
import { randomLbist } from '../../support/random-lbist.js';
import { ShiftModel } from '../../support/reference-model.js';
import { sharedCircuit } from '../../support/environment.js';

const PATTERNS = 128;
const COUNTS = every(8, PATTERNS);

const withRows = (log, change) => ({ ...log, rows: log.rows.map((row, index) => ({ ...row, ...change(row, index) })) });
const bySession = (log) => ({ ...withRows(log, (_, at) => ({ at })), by: 'session' });

describe('the diagnosis of an imported log', () => {
  let circuit, lbist, plan, healthy;
  const planOf = (description) => lbistPlan(circuit, description, { patterns: PATTERNS });

  /** Stuck gate outputs that the plan detects. */
  function* detected(own, count) {
    const [random, golden] = [new Random(1), logOf(own, COUNTS)];
    while (count > 0) {
      const site = random.pick(
        [...circuit.kinds.keys()].filter((net) => circuit.kinds[net] > 1 && circuit.kinds[net] < 10),
      );
      const defect = { kind: `stuck-at-${random.below(2)}`, site };
      if (logOf(own, COUNTS, [defect]).rows.every(({ signature }, row) => signature === golden.rows[row].signature))
        continue;
      count--;
      yield defect;
    }
  }

  beforeEach(async function () {
    circuit ??= await readNetlist(sharedCircuit(this, 'iscas89/s1423.bench'));
    const misr = { width: 32, form: 'fibonacci', xnor: true, reset: 'never' };
    lbist ??= randomLbist(circuit, 3, { prpg: { width: 32, form: 'galois' }, misr, chains: 3, spareShifts: 2 });
    plan ??= planOf(lbist);
    healthy ??= logOf(plan, COUNTS);
  });

  it('passes a fault-free chip only if the log covers the whole test', async () => {
    expect(await diagnoseLog(plan, healthy)).to.include({ verdict: 'pass' });
    const part = await diagnoseLog(plan, { ...healthy, rows: healthy.rows.slice(0, 5) });
    expect([part.verdict, part.notes]).to.deep.equal([
      'incomplete',
      ["The log agrees with the plan over 40 of the plan's 128 patterns."],
    ]);
  });

  it('names a stuck net from a MISR that is never reset, whichever readings are missing', async () => {
    for (const defect of detected(plan, 4)) {
      const log = logOf(plan, [3, 8, 9, 30, 64, 65, 100, 128], [defect]);
      const diagnosis = await diagnoseLog(plan, log);
      expect([diagnosis.verdict, namesNet(diagnosis, circuit.names[defect.site])]).to.deep.equal(['permanent', true]);
    }
  });

  for (const reference of [{ scheme: 'full' }, { scheme: 'parity', bits: 3 }]) {
    it(`names one from some sessions of bisd's own hardware, with ${reference.scheme} golden signatures`, async () => {
      const own = makePlan(circuit, { patterns: PATTERNS, reference });
      for (const defect of detected(own, 2)) {
        const { rows } = bySession(logOf(own, COUNTS, [defect]));
        const diagnosis = await diagnoseLog(own, { by: 'session', rows: rows.filter(({ at }) => at % 5 !== 1) });
        expect([namesNet(diagnosis, circuit.names[defect.site]), diagnosis.signatures.unexplained]).to.deep.equal([
          true,
          0,
        ]);
      }
    });
  }

  it('names a bridge between two gates, though no reading passes', async () => {
    const [site, other] = ['G329', 'G486'].map((name) => circuit.names.indexOf(name));
    const diagnosis = await diagnoseLog(plan, logOf(plan, COUNTS, [{ kind: 'dominant', site, other }]));
    expect([diagnosis.log.failing, namesNet(diagnosis, 'G329')]).to.deep.equal([COUNTS.length, true]);
  });

  it('takes a wrong signature for an upset if another attempt, or a longer run, is right', async () => {
    const struck = withRows(healthy, ({ signature }, row) => (row === 5 ? { signature: signature ^ 0x40n } : {}));
    const { rows } = bySession(healthy);
    const retried = { by: 'session', rows: [bySession(struck).rows[5], ...rows] };
    for (const log of [struck, retried])
      expect(await diagnoseLog(plan, log)).to.deep.include({ verdict: 'transient', defects: [] });
  });

  it('neither clears nor condemns a chip for one wrong signature that no fault gives', async () => {
    const own = makePlan(circuit, { patterns: PATTERNS });
    const log = withRows(bySession(logOf(own, COUNTS)), ({ signature }, row) =>
      row === 5 ? { signature: signature ^ 0x40n } : {},
    );
    const { verdict, defects, notes } = await diagnoseLog(own, log);
    expect([verdict, defects]).to.deep.equal(['incomplete', []]);
    expect(notes.join()).to.include('patterns 41 to 48 (session 5)').and.include('may be an upset');
  });

  it('names a stuck scan cell, though no flush has shown it', async () => {
    const small = randomCircuit(4);
    const plans = [
      lbistPlan(small, randomLbist(small, 2, { misr: { width: 32 }, spareShifts: 2 }), { patterns: 32 }),
      makePlan(small, { patterns: 32 }),
    ];
    for (const [index, own] of plans.entries()) {
      const cell = own.stumps.chains[0][1];
      const signatures = new ShiftModel(small, own.stumps, [{ kind: 'chain-stuck-at-1', cell }]).sessionSignatures(
        32,
        8,
      );
      const diagnosis = await diagnoseLog(own, {
        by: 'session',
        rows: signatures.map((signature, at) => ({ at, signature })),
      });
      expect(namesNet(diagnosis, small.names[cell]), `plan ${index}`).to.equal(true);
      expect(diagnosis.defects[0].suspects[0].model).to.equal('chain-stuck-at-1');
    }
  });

  it('names the slip that makes a fault-free chip disagree, and blames no gate', async () => {
    const { prpg, misr, chains } = lbist;
    const described = (change) => [planOf({ ...lbist, ...change }), healthy];
    const cases = {
      'reverse bit order \\(bit i': [
        plan,
        withRows(healthy, ({ signature }) => ({ signature: reverseBits(signature, 32) })),
      ],
      'pattern counts are one too low': [plan, withRows(healthy, ({ at }) => ({ at: at - 1 }))],
      [`has ${lbist.shifts} shifts`]: described({ shifts: lbist.shifts + 1 }),
      "PRPG's seed is in reverse": described({ prpg: { ...prpg, seed: reverseBits(prpg.seed, 32) } }),
      "MISR's taps are numbered from the other end": described({ misr: { ...misr, taps: mirrored(misr.taps, 32) } }),
      'never reset': described({ misr: { ...misr, reset: 'session' } }),
      [`starts from 0x${misr.seed.toString(16)}`]: described({ misr: { ...misr, seed: 5n } }),
      'chain 1 are listed from scan-out': described({
        chains: chains.with(1, { ...chains[1], cells: chains[1].cells.toReversed() }),
      }),
    };
    for (const [slip, [own, log]] of Object.entries(cases)) {
      const diagnosis = await diagnoseLog(own, log);
      expect(diagnosis, slip).to.deep.include({ verdict: 'incomplete', defects: [] });
      expect(diagnosis.log.slip, slip).to.match(new RegExp(slip));
    }
  });

  it('takes a held input at the other level for a slip, and for a stuck net only as the less likely cause', async () => {
    const held = lbist.inputs.find(({ from }) => typeof from === 'number');
    const name = circuit.names[held.input];
    const own = planOf({ ...lbist, inputs: lbist.inputs.with(held.input, { ...held, from: 1 - held.from }) });
    const diagnosis = await diagnoseLog(own, healthy);
    expect([diagnosis.verdict, diagnosis.log.slip]).to.deep.equal([
      'incomplete',
      `input "${name}" is held at ${held.from}`,
    ]);
    expect(namesNet(diagnosis, name)).to.equal(true);
    expect(diagnosis.defects[0].suspects[0].probability).to.be.below(0.25);
  });

  it('blames no gate for a mistake that is none of the usual slips, and says where the log first disagrees', async () => {
    const { chains, inputs } = lbist;
    const fed = inputs.find(({ from }) => typeof from !== 'number');
    const [first, second, ...rest] = chains[0].cells;
    for (const change of [
      { chains: chains.with(0, { ...chains[0], cells: Uint32Array.of(second, first, ...rest) }) },
      { inputs: inputs.with(fed.input, { ...fed, from: [(fed.from[0] + 7) % 32] }) },
    ]) {
      const own = planOf({ ...lbist, ...change });
      const dump = dumpOfLog(own, healthy);
      const diagnosis = await diagnose(own, dump);
      expect(diagnosis).to.deep.include({ verdict: 'incomplete', defects: [] });
      const wrongAt = logOf(own, COUNTS).rows.find((row, index) => row.signature !== healthy.rows[index].signature).at;
      expect(describeDiagnosis(diagnosis, own, dump).join('\n'))
        .to.include(`patterns ${wrongAt - 7} to ${wrongAt}`)
        .and.match(/^THE LOG DISAGREES/);
    }
  });

  it('names a site from one final signature only if it has the bits for that, and says what to read next', async () => {
    const [defect] = detected(plan, 1);
    const wide = await diagnoseLog(plan, logOf(plan, [PATTERNS], [defect]));
    expect(namesNet(wide, circuit.names[defect.site])).to.equal(true);
    expect(wide.notes.join()).to.include('rests on one signature');
    const own = planOf(randomLbist(circuit, 3, { misr: { width: 12, reset: 'never' } }));
    const narrow = await diagnoseLog(own, logOf(own, [PATTERNS], [...detected(own, 1)]));
    expect(narrow.defects).to.deep.equal([]);
    for (const { log } of [wide, narrow]) expect(log.nextReadings).to.deep.equal([1, 2, 4, 8, 16, 32, 64]);
  });
});
