import { rejects } from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { checkChipDefect, formatChipDefect, parseChipDefect } from '../../../../bist/chip/chip-defect.js';
import { readNetlist } from '../../../../bist/netlist/readers/read-netlist.js';
import { hardwareCosts } from '../../../../bist/plan/hardware-cost.js';
import { makePlan } from '../../../../bist/plan/plan.js';
import { Random } from '../../../../bist/random.js';
import { CHAIN_KINDS } from '../../../../bist/scan/chain-fault.js';
import { study } from '../../../../host/campaign/studies/reconfigurable.js';
import { shapeOf } from '../../../../host/diagnosis/core/runs.js';
import { diagnose } from '../../../../host/diagnosis/diagnose.js';
import { retestUnit } from '../../../../host/diagnosis/retest-unit.js';
import { readDump } from '../../../../host/files/dump-file.js';
import { readPlan } from '../../../../host/files/plan-file.js';
import { pull } from '../../../../host/link/pull.js';
import { describeDiagnosis } from '../../../../host/report/diagnosis-text.js';
import { diagnosisPage } from '../../../../host/report/html/diagnosis-page.js';
import { openFlashFile } from '../../../../host/simulation/flash-file.js';
import { pullInProcess, talkInProcess } from '../../../../host/simulation/in-process-link.js';
import { buildUnit, runKeyCycles } from '../../../../host/simulation/simulated-unit.js';
import { flawOf } from '../../../../proto/experiment-limits.js';
import { EXAMPLE_CIRCUIT, ROOT, scratchFolder } from '../../../support/environment.js';
import { expectSameWhenStored } from '../../../support/retests.js';

/** Each defect's first suspect, as `kind chain:position`. */
const found = ({ defects }) =>
  defects.map(({ suspects: [{ model, sites }] }) =>
    [model, ...sites.map((site) => site.net ?? `${site.chain}:${site.position}`)].join(' '),
  );

/** Every cell that is in a first suspect or not cleared, as `[chain, position]`. */
const listedIn = ({ defects }) =>
  defects
    .flatMap(({ suspects, scanPath }) => [...suspects[0].sites, ...(scanPath.uncleared ?? [])])
    .map(({ chain, position }) => [chain, position]);

describe('the diagnosis through reconfigurable paths', () => {
  let plan;
  const GATE = 'stuck-at-0:injection/timer3/n14';
  const at = (kind, chain, position, activation = 1) => ({
    kind,
    cell: plan.stumps.chains[chain][position],
    activation,
  });
  const unitWith = (defects, chip) => runKeyCycles(buildUnit(plan, { defects, ...chip }), 1);
  const fromDump = async (defects, chip) => diagnose(plan, await pullInProcess(unitWith(defects, chip)));
  /** The defects come after the unit's last test, so the fail memory cannot help. */
  function onBench(defects, own = plan) {
    const unit = runKeyCycles(buildUnit(own), 1);
    unit.core.setDefects(defects);
    return talkInProcess(unit, async (client) => {
      const { dump } = await pull(client);
      return { dump, ...(await retestUnit(own, dump, client, {})) };
    });
  }

  before(async () => {
    plan = makePlan(await readNetlist(EXAMPLE_CIRCUIT), { patterns: 128, reconfigurable: 2 });
  });

  describe('from the dump alone', () => {
    it('locates several cells with their kinds, beside a defect in the logic and among upsets', async () => {
      const cells = [at('chain-slow-to-rise', 0, 9), at('chain-stuck-at-1', 0, 40), at('chain-fast', 11, 0)];
      const diagnosis = await fromDump([...cells, parseChipDefect(plan.circuit, GATE)], { upsetRate: 10 });
      expect(found(diagnosis)).to.deep.equal(['chain-slow-to-rise 0:9', 'chain-stuck-at-1 0:40', 'chain-fast 11:0']);
      expect(diagnosis.notes.join()).to.include('further defect');
    });

    it('locates an intermittent fault', async () => {
      const diagnosis = await fromDump([at('chain-slow', 3, 20, 0.1)]);
      expect([diagnosis.verdict, ...found(diagnosis)]).to.deep.equal(['intermittent', 'chain-slow 3:20']);
    });

    it('lists the cells that faults hide from the paths, in text and HTML too', async () => {
      const own = makePlan(plan.circuit, { patterns: 8, reconfigurable: 3 });
      const places = [
        [0, 5],
        [0, 20],
        [0, 29],
        [1, 3],
        [2, 49],
      ];
      const defects = places.map((place) => at('chain-stuck-at-0', ...place));
      const dump = await pullInProcess(runKeyCycles(buildUnit(own, { defects }), 1));
      const diagnosis = await diagnose(own, dump);
      expect(listedIn(diagnosis)).to.include.deep.members(places);
      expect(describeDiagnosis(diagnosis, own, dump).join()).to.include('The paths do not clear');
      expect(await diagnosisPage(diagnosis, own, dump))
        .to.include('The paths do not clear')
        .and.include('11 further settings');
    });

    it('narrows a slow and a fast cell to two each, though they cancel on some paths', async () => {
      const diagnosis = await fromDump([at('chain-slow', 0, 5), at('chain-fast', 1, 30)]);
      expect(found(diagnosis)).to.deep.equal(['chain-slow 0:5 0:30', 'chain-fast 1:5 1:30']);
    });

    it('narrows them to two each where they cancel in a plain flush, and blames no gate', async () => {
      const dump = await pullInProcess(unitWith([at('chain-slow', 0, 5), at('chain-fast', 0, 30)]));
      const diagnosis = await diagnose(plan, dump);
      expect([diagnosis.verdict, ...found(diagnosis)]).to.deep.equal([
        'permanent',
        'chain-slow 0:5 1:30',
        'chain-fast 0:30 1:5',
      ]);
      expect(describeDiagnosis(diagnosis, plan, dump).join())
        .to.include('in the scan path, chain 0 or 1')
        .and.include('chain 0 position 5; chain 1 position 30');
    });

    it('locates them exactly where together they leave a trace', async () => {
      const diagnosis = await fromDump([at('chain-slow', 0, 5), at('chain-fast-to-rise', 1, 30)]);
      expect(found(diagnosis)).to.deep.equal(['chain-slow 0:5', 'chain-fast-to-rise 1:30']);
    });

    it('clears no cell of a partition that it sets aside, even in a chain that passes the flush', async () => {
      const hidden = [at('chain-slow', 0, 5), at('chain-fast', 0, 30)];
      const cells = plan.stumps.chains[0].length + plan.stumps.chains[1].length;
      for (const others of [[at('chain-stuck-at-1', 1, 2)], [at('chain-slow', 1, 8), at('chain-fast', 1, 41)]]) {
        const diagnosis = await fromDump([...hidden, ...others]);
        expect(diagnosis.defects).to.have.length(1);
        expect(listedIn(diagnosis)).to.have.length(cells);
        expect(diagnosis.notes.join()).to.include('Any cell of chains 0-1 may be faulty');
      }
    });

    it('trusts no pass where the cells that are left would not give the verdicts', async () => {
      const dump = await pullInProcess(unitWith([at('chain-slow-to-rise', 0, 9), at('chain-slow-to-fall', 1, 30)]));
      expect(found(await diagnose(plan, dump))).to.deep.equal(['chain-slow-to-rise 0:9', 'chain-slow-to-fall 1:30']);
      const [record] = dump.memory.pathRecords;
      const verdicts = record.verdicts.map((row) => row.map((own) => (own === 'chain-slow' ? 'chain-mixed' : own)));
      const memory = { ...dump.memory, pathRecords: [{ ...record, verdicts }] };
      expect((await diagnose(plan, { ...dump, memory })).notes.join()).to.include('contradict one another');
    });

    it('asks for no retest that a miswired chain would make useless', async () => {
      const { defects, notes } = await fromDump([at('path-control-stuck-at-1', 0, 6), at('chain-slow', 0, 30)]);
      expect(defects.map(({ scanPath }) => scanPath.needsRetest)).to.deep.equal([false, false]);
      expect(notes.join()).to.include('always crosses over').and.not.include('Retest');
    });

    it('blames no gate for a control that is stuck at 1, and still finds one beside a control stuck at 0', async () => {
      const gate = parseChipDefect(plan.circuit, GATE);
      expect(found(await fromDump([at('path-control-stuck-at-1', 4, 12)]))).to.deep.equal([
        'path-control-stuck-at-1 4:12',
      ]);
      const [control, logic] = found(await fromDump([at('path-control-stuck-at-0', 4, 12), gate]));
      expect(control).to.equal('path-control-stuck-at-0 4:12');
      expect(logic).to.include('injection/timer3/n14');
    });

    it('sets aside the partition of a stuck control, and no other', async () => {
      const defects = [at('path-control-stuck-at-0', 1, 6), at('chain-slow', 0, 30), at('chain-slow', 2, 30)];
      const diagnosis = await fromDump(defects);
      expect(diagnosis.defects[0].scanPath).to.include({ chain: 0, first: 0, stage: 'flush' });
      expect(found(diagnosis).slice(1)).to.deep.equal(['chain-slow 2:30', 'path-control-stuck-at-0 1:6']);
    });

    it('refuses verdicts that do not fit the plan', async () => {
      const dump = await pullInProcess(unitWith([at('chain-slow', 0, 5)]));
      const [record] = dump.memory.pathRecords;
      for (const pathRecords of [
        [{ ...record, firstChain: 1 }],
        [{ ...record, verdicts: record.verdicts.slice(1) }],
        [record, record],
      ])
        await rejects(
          diagnose(plan, { ...dump, memory: { ...dump.memory, pathRecords } }),
          /other reconfigurable paths/,
        );
    });
  });

  describe('with the unit connected', () => {
    it('locates the cells by the paths and then the gate, and repeats that offline', async () => {
      const cells = [at('chain-stuck-at-0', 0, 9), at('chain-stuck-at-0', 0, 40)];
      const { dump, diagnosis, retest } = await onBench([...cells, parseChipDefect(plan.circuit, GATE)]);
      expect(found(diagnosis).slice(0, 2)).to.deep.equal(['chain-stuck-at-0 0:9', 'chain-stuck-at-0 0:40']);
      expect(found(diagnosis)[2]).to.include('injection/timer3/n14');
      await expectSameWhenStored(plan, { dump, diagnosis, retest });
    });

    it('simulates the cells of a partition that the paths cannot clear', async () => {
      const { diagnosis } = await onBench([at('chain-slow', 0, 5), at('path-control-stuck-at-0', 1, 30)]);
      expect(found(diagnosis)).to.deep.equal(['chain-slow 0:5', 'path-control-stuck-at-0 1:30']);
      expect(diagnosis.notes.join()).to.not.include('may be faulty');
    });

    it('blames no gate for cells that cancel in another partition', async () => {
      const { diagnosis } = await onBench([at('chain-slow', 0, 5), at('chain-fast', 0, 30), at('chain-slow', 4, 9)]);
      expect(found(diagnosis)).to.deep.equal(['chain-slow 4:9', 'chain-slow 0:5 1:30', 'chain-fast 0:30 1:5']);
    });

    it('finds a stuck control, and works behind a shared compactor', async () => {
      const shared = makePlan(plan.circuit, { ...plan.settings, sharedCompactor: 4 });
      const { diagnosis } = await onBench([at('path-control-stuck-at-1', 4, 12)], shared);
      expect([diagnosis.verdict, ...found(diagnosis)]).to.deep.equal(['permanent', 'path-control-stuck-at-1 4:12']);
    });

    it('is refused by a unit without such multiplexers or controls', () => {
      const ask = (setting, shape) => flawOf({ kind: 'paths', settings: [setting], readout: 'signature' }, shape);
      expect(ask(63, shapeOf(plan))).to.equal(undefined);
      expect(ask(64, shapeOf(plan))).to.include('no such control');
      expect(ask(0, { ...shapeOf(plan), pathControls: undefined })).to.include('no multiplexers');
    });
  });

  it('keeps the verdicts of a fault that has gone, until they have aged', () => {
    const ageing = makePlan(plan.circuit, { ...plan.settings, patterns: 8, ageingCycles: 3 });
    const unit = runKeyCycles(buildUnit(ageing, { defects: [at('chain-slow', 0, 5)] }), 2);
    unit.core.setDefects([]);
    expect(runKeyCycles(unit, 1).memory().pathRecords[0]).to.include({
      classification: 'intermittent',
      occurrences: 2,
    });
    expect(runKeyCycles(unit, 3).memory().pathRecords).to.equal(undefined);
  });

  it('takes the time that the plan says, and adds none of it to the test', () => {
    const [plain, unit] = [buildUnit(makePlan(plan.circuit, { patterns: 128 })), buildUnit(plan)].map((one) =>
      runKeyCycles(one, 1),
    );
    const [{ timeMs }] = hardwareCosts(plan);
    expect((1000 * (unit.flushCycles - plain.flushCycles)) / plan.settings.clockHz).to.be.closeTo(timeMs, 1e-9);
    expect(unit.memory()).to.deep.equal(plain.memory());
  });

  it('refuses too few chains, and a control  that does not exist', () => {
    expect(() => makePlan(plan.circuit, { patterns: 1, chains: 3, reconfigurable: 4 })).to.throw('the plan has 3');
    const control = at('path-control-stuck-at-0', 1, 6);
    expect(parseChipDefect(plan.circuit, formatChipDefect(plan.circuit, control))).to.deep.equal(control);
    expect(() => checkChipDefect({ ...plan, settings: {} }, control)).to.throw('needs a plan with reconfigurable');

    expect(() => checkChipDefect(plan, at('path-control-stuck-at-0', 1, 0))).to.throw('no multiplexer');
  });

  it('opens a plan, a dump and a flash of version 1 that hold paths', async () => {
    const sample = (kind) => join(ROOT, `test/samples/version-1-paths.${kind}`);
    const [stored, file] = [readPlan(sample('plan')), join(scratchFolder(), 'unit.nvm')];
    copyFileSync(sample('flash'), file);
    const flash = openFlashFile(file, stored);
    const dump = await pullInProcess(buildUnit(stored, { flash }));
    flash.close();
    expect(dump.memory).to.deep.equal(readDump(sample('dump')).memory);
    expect(found(await diagnose(stored, dump))).to.deep.equal(['chain-slow 0:1']);
  });

  it('clears no faulty cell and names no fault-free one, in more chains than the unit has chain records', async () => {
    const bare = makePlan(await readNetlist(join(ROOT, 'scenarios/circuits/cells-720.v')), {
      chains: 60,
      patterns: 1,
      reconfigurable: 3,
    });
    const keys = {
      faults: { kinds: [CHAIN_KINDS.filter((kind) => !kind.includes('fast'))], count: 60 },
      'stuck-controls': 0,
    };
    const trial = study.begin({ plan: bare, keys, methods: ['verdicts-alone'], seed: 1 });
    const results = [];
    for (let index = 0; index < 8; index++) results.push(...(await trial(new Random(index), index)).results);
    expect(results.filter(({ cells, isMistaken }) => isMistaken || !cells.areKept)).to.deep.equal([]);
    expect(study.measures.perFault.of(results).value).to.be.closeTo(2.473, 0.35);
  });
});
