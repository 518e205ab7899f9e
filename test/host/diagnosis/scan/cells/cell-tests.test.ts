import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { parseChipDefect } from '../../../../../bist/chip/chip-defect.js';
import { cellTestCost } from '../../../../../bist/plan/hardware-cost.js';
import { makePlan } from '../../../../../bist/plan/plan.js';
import { cellName } from '../../../../../bist/scan/cells.js';
import { ChainUnderTest } from '../../../../../bist/scan/chain-response.js';
import { FaultyCell } from '../../../../../bist/scan/internal/faulty-cell.js';
import { CHIP_CELL } from '../../../../../bist/scan/internal/schematic.js';
import { RUNS, sequenceOf } from '../../../../../bist/scan/internal/sequence.js';
import { switchFault } from '../../../../../bist/scan/passage.js';
import { bankBytes } from '../../../../../ecu/firmware/memory/store.js';
import { blankFlash } from '../../../../../ecu/hardware/flash.js';
import { checkDumpFitsPlan } from '../../../../../host/diagnosis/core/dump-check.js';
import { readEvidence, wrongRecords } from '../../../../../host/diagnosis/core/fail-memory.js';
import { diagnose } from '../../../../../host/diagnosis/diagnose.js';
import { retestUnit } from '../../../../../host/diagnosis/retest-unit.js';
import { bySignatures, liesElsewhere } from '../../../../../host/diagnosis/scan/cells/findings.js';
import { fitsOf } from '../../../../../host/diagnosis/scan/cells/fits.js';
import { readDump } from '../../../../../host/files/dump-file.js';
import { readPlan } from '../../../../../host/files/plan-file.js';
import { pull } from '../../../../../host/link/pull.js';
import { describeDiagnosis } from '../../../../../host/report/diagnosis-text.js';
import { describeDump } from '../../../../../host/report/dump-summary.js';
import { scanPathSection } from '../../../../../host/report/html/chain-section.js';
import { openFlashFile } from '../../../../../host/simulation/flash-file.js';
import { pullInProcess, talkInProcess } from '../../../../../host/simulation/in-process-link.js';
import { buildUnit, runKeyCycles } from '../../../../../host/simulation/simulated-unit.js';
import { ROOT, scratchFolder } from '../../../../support/environment.js';
import { randomCircuit } from '../../../../support/random-circuit.js';

const circuit = randomCircuit(3, 120);
const planWith = (choices) => makePlan(circuit, { patterns: 64, chains: 2, ageingCycles: 2, ...choices });
const plan = planWith({ cellTests: 'full' });
const { length } = plan.stumps.chains[1];

const inside = (position, text, { stumps } = plan) =>
  parseChipDefect(circuit, `scan-cell-${text.replace(' ', `:${cellName(circuit, stumps.chains[1][position])},`)}`);
const weakKeeper = inside(3, 'open MP08.drain');
const dumpOf = (own, ...defects) => pullInProcess(runKeyCycles(buildUnit(own, { defects }), 1));
const positionsOf = ({ suspects }) => suspects[0].sites.map(({ position }) => position);
const partsOf = ({ scanPath }) => scanPath.cellTests.faults.map(({ part }) => part);

describe('the cell tests in the field', () => {
  it('take the time that the plan gives, and leave the signatures alone', () => {
    const ordinary = planWith({});
    const addedMs = (own, defects) => {
      const [extended, plain] = [own, { ...own, settings: { ...own.settings, cellTests: undefined } }].map(
        (one) => runKeyCycles(buildUnit(one, { defects }), 1).flushCycles,
      );
      return (1000 * (extended - plain)) / own.settings.clockHz;
    };
    expect(plan.signatures).to.deep.equal(ordinary.signatures);
    expect(cellTestCost(ordinary)).to.equal(undefined);
    for (const own of [plan, planWith({ cellTests: 'low-power', sharedCompactor: 2 })])
      expect(addedMs(own, [])).to.be.closeTo(cellTestCost(own).timeMs, 1e-9);
    expect(addedMs(plan, [weakKeeper])).to.be.closeTo(RUNS.alike * cellTestCost(plan).timeMs, 1e-9);
  });

  it("record both of the thesis's examples in a first, middle and last cell, where the ordinary test passes", async () => {
    for (const text of ['stuck-at-0 CP1', 'open MP08.drain']) {
      for (const position of [0, length >> 1, length - 1]) {
        const defect = inside(position, text);
        const [ordinary, { memory }] = [await dumpOf(planWith({}), defect), await dumpOf(plan, defect)];
        expect([ordinary.memory.history[0].result, memory.history[0].result]).to.deep.equal(['passed', 'failed']);
        expect(memory.cellRecords.map(({ chain }) => chain)).to.deep.equal([1]);
        expect(memory).to.not.have.property('chainRecords');
        expect(memory.records).to.be.empty;
      }
    }
  });

  it('keep their record in flash, announce it once, and age it after the fault has gone', async () => {
    const flash = blankFlash(bankBytes(plan.settings));
    const unit = buildUnit(plan, { defects: [weakKeeper], flash });
    const announced = [];
    unit.events.subscribe(({ kind, chain }) => kind === 'chain-failed' && announced.push(chain));
    const { cellRecords } = runKeyCycles(unit, 3).memory();
    expect(cellRecords[0]).to.include({ chain: 1, classification: 'permanent', occurrences: 3 });
    expect(announced).to.deep.equal([1]);

    const healed = buildUnit(plan, { flash });
    expect(healed.memory().cellRecords).to.deep.equal(cellRecords);
    const memory = runKeyCycles(healed, 1).memory();
    expect((await diagnose(plan, { identity: healed.identity, memory })).verdict).to.equal('intermittent');
    expect(runKeyCycles(healed, 3).memory()).to.not.have.property('cellRecords');
  });

  it('record no upset, and still record a fault among upsets', () => {
    const chip = (upsetRate) => ({ upsetRate, upsetTargets: ['scan-cells'] });
    const calm = runKeyCycles(buildUnit(plan), 20).flushCycles;
    for (const rate of [20, 1000]) {
      const unit = runKeyCycles(buildUnit(plan, chip(rate)), 20);
      expect(unit.flushCycles).to.be.above(1.5 * calm);
      expect(unit.memory()).to.not.have.property('cellRecords');
    }
    const [struck, quiet] = [3, 0].map(
      (rate) => runKeyCycles(buildUnit(plan, { ...chip(rate), defects: [weakKeeper] }), 10).memory().cellRecords[0],
    );
    expect(struck.failedSteps).to.deep.equal(quiet.failedSteps);
  });
});

describe('the diagnosis of a cell record', () => {
  it('names the cell and the fault, in text and HTML too', async () => {
    const dump = await dumpOf(plan, weakKeeper);
    const diagnosis = await diagnose(plan, dump);
    const [defect, ...others] = diagnosis.defects;
    expect([diagnosis.verdict, positionsOf(defect), others]).to.deep.equal(['permanent', [3], []]);
    expect(partsOf(defect)).to.include('MP08.drain').and.not.include('MN08.drain');
    expect(describeDump(dump).join('\n')).to.match(/scan chain 1 +failed the cell tests: slow, lopsided/);
    for (const report of [
      describeDiagnosis(diagnosis, plan, dump).join(),
      scanPathSection(diagnosis, defect, plan).text,
    ])
      expect(report).to.include('MP08.drain').and.include('very slow clock');
  });

  it('marks the faults that fit only if a fight goes one way', async () => {
    const [{ scanPath }] = (await diagnose(plan, await dumpOf(plan, inside(3, 'stuck-at-0 CP1')))).defects;
    const marked = (wanted) => scanPath.cellTests.faults.find(({ part }) => part === wanted).needsAnalogue;
    expect([marked('CP1'), marked('MN11')]).to.deep.equal([false, true]);
  });

  it('finds the cell in a chain that is too long to try every place', async () => {
    const long = makePlan(randomCircuit(5, 2500), { patterns: 8, chains: 1, cellTests: 'full' });
    const cells = long.stumps.chains[0];
    expect(cells.length).to.be.above(128);
    for (const fault of [weakKeeper, inside(0, 'open P13.drain'), inside(0, 'stuck-on MN02')]) {
      const [defect] = (await diagnose(long, await dumpOf(long, { ...fault, cell: cells[100] }))).defects;
      expect(positionsOf(defect), fault.part).to.deep.equal([100]);
    }
  });

  it('keeps the true place and fault where the record tells only the phase, or an open gate hovers', () => {
    const long = { stumps: { chains: [new Uint32Array(201)] } };
    const chain = new ChainUnderTest(sequenceOf('full', 202), 201);
    for (const [part, position] of [
      ['MP10.drain', 165],
      ['MP12.gate', 9],
    ]) {
      const cell = new FaultyCell(CHIP_CELL, { kind: 'scan-cell-open', part }, 0);
      const failedSteps = chain.failuresIn(chain.scanOut([switchFault(cell, position, 0)]));
      const there = fitsOf(long, 'full', { chain: 0, failedSteps }).filter((fit) => fit.positions.includes(position));
      expect(there.flatMap(({ variants }) => variants.map(({ fault }) => fault.part))).to.include(part);
    }
  });

  it('takes no chance match of a short signature for evidence', async () => {
    const narrow = planWith({ cellTests: 'full', misrWidth: 8, sessionLength: 1 });
    const gate = { kind: 'stuck-at-0', site: circuit.captures[1], activation: 1 };
    const wrong = wrongRecords(readEvidence(narrow, (await dumpOf(narrow, gate)).memory));
    const fits = ['Q', 'SD', 'TI'].map((part) => {
      const fault = { kind: 'scan-cell-stuck-at-0', part };
      const variants = [{ fault, cell: new FaultyCell(CHIP_CELL, fault, 0) }];
      return { variants, positions: [...narrow.stumps.chains[1].keys()] };
    });
    expect(bySignatures(narrow, 1, fits, wrong).reproduced).to.be.empty;
  });

  it('reports a defect in the logic beside a cell that leaves the logic test alone', async () => {
    const gate = { kind: 'stuck-at-0', site: circuit.captures[1], activation: 1 };
    const [alone, both] = [
      await diagnose(plan, await dumpOf(plan, gate)),
      await diagnose(plan, await dumpOf(plan, gate, weakKeeper)),
    ];
    expect(both.defects.map(({ suspects }) => suspects).slice(1)).to.deep.equal([alone.defects[0].suspects]);
    expect([positionsOf(both.defects[0]), both.signatures]).to.deep.equal([[3], alone.signatures]);
  });

  it('leaves the diagnosis of an ordinary chain fault as it is', async () => {
    const stuck = { kind: 'chain-stuck-at-0', cell: plan.stumps.chains[1][3], activation: 1 };
    const ordinary = planWith({});
    const [[plain], [extended, ...others]] = [
      (await diagnose(ordinary, await dumpOf(ordinary, stuck))).defects,
      (await diagnose(plan, await dumpOf(plan, stuck))).defects,
    ];
    expect([extended.suspects, others]).to.deep.equal([plain.suspects, []]);
    expect(partsOf(extended)).to.include('Q');
  });

  it('names a cell that cannot take a 0, and not the one before it as stuck', async () => {
    const dump = await dumpOf(plan, inside(3, 'open MP01D.source'));
    const { defects, signatures } = await diagnose(plan, dump);
    expect([defects.map(positionsOf), signatures.unexplained]).to.deep.equal([[[3]], 0]);
    expect(partsOf(defects[0])).to.include('MP01D.source');

    const [record] = dump.memory.cellRecords;
    const fits = fitsOf(plan, 'full', record);
    const refutes = (position) =>
      liesElsewhere(plan, 'full', record, fits, { model: 'chain-stuck-at-1', sites: [{ position }] });
    expect([refutes(2), refutes(3)]).to.deep.equal([true, false]);
  });

  it('explains the signatures of a fault that the flush cannot name, and blames no gate', async () => {
    const diagnosis = await diagnose(plan, await dumpOf(plan, inside(3, 'open MN01E.drain')));
    expect(diagnosis.defects.map(positionsOf)).to.deep.equal([[3]]);
    expect(diagnosis.defects[0].suspects[0]).to.include({
      model: 'scan-cell',
      explains: diagnosis.signatures.recorded,
    });
    expect(diagnosis.signatures.explained).to.be.above(0);
  });

  it('holds with the unit connected, and with the other scan hardware', async () => {
    for (const own of [plan, planWith({ cellTests: 'full', reconfigurable: 2, sharedCompactor: 2 })]) {
      const unit = runKeyCycles(buildUnit(own, { defects: [inside(3, 'open MP08.drain', own)] }), 1);
      const { diagnosis } = await talkInProcess(unit, async (client) =>
        retestUnit(own, (await pull(client)).dump, client),
      );
      expect([diagnosis.verdict, diagnosis.defects.map(positionsOf)]).to.deep.equal(['permanent', [[3]]]);
    }
  });

  it('opens the samples of a plan, a dump and a flash image', async () => {
    const sample = (ending) => join(ROOT, `test/samples/version-1-cells.${ending}`);
    const [stored, dump] = [readPlan(sample('plan')), readDump(sample('dump'))];
    expect(partsOf((await diagnose(stored, dump)).defects[0])).to.include('MP08.drain');
    const copy = join(scratchFolder(), 'unit.flash');
    copyFileSync(sample('flash'), copy);
    const flash = openFlashFile(copy, stored);
    expect(buildUnit(stored, { flash }).memory()).to.deep.equal(dump.memory);
    flash.close();
  });

  it('refuses a record of a chain that the plan does not have', async () => {
    const dump = await dumpOf(plan, weakKeeper);
    const memory = { ...dump.memory, cellRecords: [{ ...dump.memory.cellRecords[0], chain: 9 }] };
    expect(() => checkDumpFitsPlan(plan, { ...dump, memory })).to.throw(/no chain 9/);
  });
});
