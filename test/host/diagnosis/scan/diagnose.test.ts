import { rejects } from 'node:assert/strict';
import { join } from 'node:path';
import { expect } from 'chai';
import { formatChipDefect, parseChipDefect } from '../../../../bist/chip/chip-defect.js';
import { parseBench } from '../../../../bist/netlist/bench.js';
import { readNetlist } from '../../../../bist/netlist/readers/read-netlist.js';
import { makePlan } from '../../../../bist/plan/plan.js';
import { Random } from '../../../../bist/random.js';
import { CHAIN_KINDS } from '../../../../bist/scan/chain-fault.js';
import { study } from '../../../../host/campaign/studies/scan-path.js';
import { withFlopChains } from '../../../../host/campaign/trials/random-chain-faults.js';
import { diagnose } from '../../../../host/diagnosis/diagnose.js';
import { methodsThat } from '../../../../host/diagnosis/methods.js';
import { retestUnit } from '../../../../host/diagnosis/retest-unit.js';
import { describeDiagnosis } from '../../../../host/report/diagnosis-text.js';
import { diagnosisPage } from '../../../../host/report/html/diagnosis-page.js';
import { pullInProcess, talkInProcess } from '../../../../host/simulation/in-process-link.js';
import { buildUnit, runKeyCycles } from '../../../../host/simulation/simulated-unit.js';
import { ROOT } from '../../../support/environment.js';
import { randomChainDefects, randomCircuit } from '../../../support/random-circuit.js';
import { diagnoseStored, expectSameWhenStored, retest } from '../../../support/retests.js';

const positionsOf = (defect) => defect.suspects[0].sites.map(({ position }) => position);
const unitWith = (plan, defects, chip) => runKeyCycles(buildUnit(plan, { defects, ...chip }), 1);

describe('the diagnosis of a scan path', () => {
  let plan;
  const at = (kind, chain, position, activation = 1) => ({
    kind: `chain-${kind}`,
    cell: plan.stumps.chains[chain][position],
    activation,
  });
  const logic = (text) => parseChipDefect(plan.circuit, text);
  const fromDump = async (defects, chip) => diagnose(plan, await pullInProcess(unitWith(plan, defects, chip)));
  const onBench = async (defects, method) => (await retest(plan, unitWith(plan, defects), { method })).diagnosis;
  const GATE = 'injection/timer3/n14';

  before(async () => {
    plan = makePlan(await readNetlist(join(ROOT, 'scenarios/circuits/ecu.bench')), { patterns: 256 });
  });

  describe('from the dump alone', () => {
    it('names chain, kind and cell of a permanent fault of several kinds, among upsets too', async () => {
      for (const [index, kind] of CHAIN_KINDS.filter((_, at) => at % 3 === 0).entries()) {
        const { verdict, defects } = await fromDump([at(kind.slice(6), index + 2, 7 * index)], { upsetRate: 2 });
        expect(verdict).to.equal('permanent');
        expect(defects.map(({ suspects }) => suspects[0].model)).to.deep.equal([kind]);
        expect(defects[0].scanPath).to.include({
          chain: index + 2,
          stage: 'signatures',
          needsRetest: positionsOf(defects[0]).length > 1,
        });
        expect(positionsOf(defects[0]))
          .to.include(7 * index)
          .and.have.length.below(4);
      }
    });

    it('gives the whole chain, blames no gate and asks for a retest, if the fault is intermittent', async () => {
      const { verdict, defects, notes } = await fromDump([at('slow', 3, 20, 0.1)]);
      expect(verdict).to.equal('intermittent');
      expect(defects.map(({ scanPath }) => scanPath)).to.deep.equal([
        { chain: 3, length: 60, first: 0, last: 59, stage: 'flush', needsRetest: true },
      ]);
      expect(notes.join()).to.include('--port');
    });

    it('keeps a defect in the logic that was recorded before the chain broke', async () => {
      const unit = unitWith(plan, [logic(`stuck-at-0:${GATE}`)]);
      unit.core.setDefects([logic(`stuck-at-0:${GATE}`), at('fast', 1, 5)]);
      const { defects } = await diagnose(plan, await pullInProcess(runKeyCycles(unit, 1)));
      expect(defects[0].scanPath.chain).to.equal(1);
      expect(defects[1].suspects[0].sites.map(({ net }) => net)).to.include(GATE);
    });

    it('refuses a record of a chain that the plan lacks', async () => {
      const dump = await pullInProcess(unitWith(plan, [at('fast', 1, 5)]));
      const memory = { ...dump.memory, chainRecords: [{ ...dump.memory.chainRecords[0], chain: 13 }] };
      await rejects(diagnose(plan, { ...dump, memory }), /has no chain 13/);
    });
  });

  describe('with the unit connected', () => {
    it('keeps every true cell and blames no gate, on any small design', async () => {
      for (let seed = 0; seed < 16; seed++) {
        const own = makePlan(randomCircuit(seed, 80), { patterns: 16, chains: 1 + (seed % 3) });
        const [defect] = randomChainDefects(own.circuit, seed, 1);
        const { defects } = (await retest(own, unitWith(own, [defect]))).diagnosis;
        const cells = defects.flatMap(({ suspects }) =>
          suspects[0].sites.map(({ chain, position }) => own.stumps.chains[chain][position]),
        );
        expect(cells, `seed ${seed}`).to.include(defect.cell);
      }
    });

    it('finds by learning the ends, and by dictionary and symbols the very cells, that trying every cell finds', async () => {
      const random = new Random(1);
      for (let trial = 0; trial < 4; trial++) {
        const unit = unitWith(plan, [at(`stuck-at-${trial % 2}`, 2 * trial, random.below(60))]);
        const found = async (method) => positionsOf((await retest(plan, unit, { method })).diagnosis.defects[0]);
        const [swept, learnt] = [await found('chain-sweep'), await found('chain-learning')];
        expect([learnt[0], learnt.at(-1)]).to.deep.equal([swept[0], swept.at(-1)]);
        expect(await found('chain-dictionary')).to.deep.equal(swept);
        expect(swept).to.include.members(await found('chain-symbolic'));
      }
    });

    it('tells two cells apart that differ only after four captures', async () => {
      const flops = 'a = DFF(a)\nb = DFF(zero)\nc = DFF(in)\nd = DFF(c)\ne = DFF(d)';
      const gates = 'INPUT(in)\nOUTPUT(out)\nlow = NOT(in)\nzero = AND(in, low)\nout = AND(a, e)';
      const deep = withFlopChains(makePlan(parseBench('t', `${gates}\n${flops}`, 't'), { patterns: 64 }), 1);
      const unit = unitWith(deep, [parseChipDefect(deep.circuit, 'chain-stuck-at-0:b')]);
      const found = async (method) => positionsOf((await retest(deep, unit, { method })).diagnosis.defects[0]);
      expect(await found('chain-sweep')).to.deep.equal([0, 1]);
      expect([await found('likelihood'), await found('chain-symbolic')]).to.deep.equal([[1], [1]]);
    });

    const cases = {
      'the outer two of three stuck cells': () => [
        [10, 25, 40].map((position) => at('stuck-at-0', 4, position)),
        [10, 40],
      ],
      'three fast cells': () => [[10, 11, 40].map((position) => at('fast', 4, position)), [10, 11, 40]],
      'three slow cells': () => [[10, 25, 59].map((position) => at('slow', 4, position)), [10, 25, 59]],
      'two cells of different kinds': () => [
        [at('slow-to-rise', 4, 10), at('slow', 4, 40)],
        [10, 40],
      ],
      'a cell in each of two chains': () => [
        [at('stuck-at-1', 4, 10), at('fast-to-fall', 5, 40)],
        [10, 40],
      ],
      'two stuck cells beside another failing chain': () => [
        [at('stuck-at-0', 4, 10), at('stuck-at-0', 4, 40), at('slow', 5, 50)],
        [10, 40, 50],
      ],
      'an intermittent cell': () => [[at('fast', 4, 30, 0.3)], [30]],
    };
    for (const [title, make] of Object.entries(cases)) {
      it(`locates ${title}`, async () => {
        const [defects, positions] = make();
        const found = (await onBench(defects)).defects.map(positionsOf).sort((a, b) => a[0] - b[0]);
        expect(found.map((cells, index) => cells.length < 4 && cells.includes(positions[index]))).to.deep.equal(
          positions.map(() => true),
        );
      });
    }

    it('brackets each of several faults by thermometer patterns, and ranks a fast cell first by alignment', async () => {
      for (const kind of ['fast', 'slow']) {
        const { defects } = await onBench(
          [0, 25, 26].map((position) => at(kind, 4, position)),
          'chain-thermometer',
        );
        [0, 25, 26].forEach((position, index) =>
          expect(positionsOf(defects[index])).to.include(position).and.have.length.below(30),
        );
      }
      expect(positionsOf((await onBench([at('fast', 4, 30)], 'chain-alignment')).defects[0])).to.deep.equal([30]);
    });

    it('finds both a chain fault and a logic fault, and calls neither the other', async () => {
      const { defects, signatures } = await onBench([at('stuck-at-0', 9, 30), logic(`stuck-at-0:${GATE}`)]);
      expect(positionsOf(defects[0])).to.include(30);
      expect(defects[1].suspects[0].sites.map(({ net }) => net)).to.include(GATE);
      expect(signatures.explained).to.equal(signatures.recorded);

      const flop = plan.circuit.names[at('', 4, 30).cell];
      const inLogic = await onBench([logic(`stuck-at-0:${flop}`)]);
      expect(inLogic.defects.map((defect) => 'scanPath' in defect)).to.deep.equal([false]);
    });

    it('finds two logic faults beside a chain fault', async () => {
      const gates = [GATE, 'cooling/n171'];
      const { defects, notes } = await onBench([at('fast', 9, 30), ...gates.map((net) => logic(`stuck-at-1:${net}`))]);
      expect(positionsOf(defects[0])).to.include(30);
      const named = defects
        .slice(1)
        .map(({ suspects: [{ sites }] }) => gates.find((gate) => sites.some(({ net }) => net === gate)));
      expect(named).to.have.members(gates);
      expect(notes).to.deep.equal([]);
    });

    it('finds the chain of a fault that acts too seldom for the flush in the field', async () => {
      const own = makePlan(plan.circuit, { patterns: 256, failMemory: 4 });
      const { dump, diagnosis } = await retest(own, unitWith(own, [at('fast', 4, 30, 0.005)]));
      expect(dump.memory).to.not.have.property('chainRecords');
      expect(diagnosis.verdict).to.equal('intermittent');
      expect(diagnosis.defects.map(({ scanPath }) => scanPath.chain)).to.deep.equal([4]);
    });

    it('blames no gate, by any method, for a chain that has broken since the last test', async () => {
      const unit = unitWith(plan, []);
      unit.core.setDefects([at('fast', 4, 30)]);
      for (const method of ['adaptive', 'dsie']) {
        const { diagnosis, dump, retest: stored } = await retest(plan, unit, { method });
        expect(diagnosis.notes.join()).to.include(`${method} needs fault-free chains`);
        for (const { defects } of [diagnosis, await diagnoseStored(plan, { dump, retest: stored })])
          expect(defects.map(positionsOf)).to.deep.equal([[30]]);
      }
    });

    it('leaves to the logic the signatures that were recorded before a chain broke', async () => {
      const gate = logic(`stuck-at-0:${GATE}`);
      for (const remaining of [[], [gate]]) {
        const unit = unitWith(plan, [gate]);
        unit.core.setDefects([...remaining, at('fast', 4, 30)]);
        const { diagnosis, dump } = await retest(plan, unit);
        const [inField] = (await diagnose(plan, dump)).defects;
        expect(diagnosis.defects.map(({ records }) => records)).to.deep.equal([[], inField.records]);
        expect(diagnosis.defects[1].suspects[0].sites).to.have.deep.members(inField.suspects[0].sites);
      }
    });

    it('leaves to a chain the signatures that it gives, though no flush in the field failed', async () => {
      const unit = unitWith(plan, [at('stuck-at-0', 4, 1)]);
      const dump = await pullInProcess(unit);
      const unflushed = { ...dump, memory: { ...dump.memory, chainRecords: undefined } };
      const { diagnosis } = await talkInProcess(unit, (client) => retestUnit(plan, unflushed, client));
      expect(diagnosis.defects.map(({ records }) => records.length)).to.deep.equal([dump.memory.records.length]);
    });

    it('does not call chains fault-free that it could not flush', async () => {
      const options = { method: 'chain-sweep', budget: { patterns: 100, wireSeconds: 0 } };
      const { diagnosis } = await retest(plan, unitWith(plan, []), options);
      expect(diagnosis.notes.join()).to.include('ended before a flush failed').and.not.include('fault-free');
    });

    it('repeats its diagnosis from the saved answers', async () => {
      await expectSameWhenStored(plan, await retest(plan, unitWith(plan, [at('slow', 4, 30, 0.5)])));
    });

    it('still names the chain, by any method and on any budget, when the fault does not suit or is gone', async () => {
      const unit = unitWith(plan, [at('slow-to-rise', 4, 30)]);
      const chainsIn = ({ diagnosis }) =>
        diagnosis.defects.flatMap(({ scanPath, tree }) => tree?.chains ?? scanPath.chain);
      for (const method of [...methodsThat(({ chains }) => chains !== undefined), 'derric'])
        expect(chainsIn(await retest(plan, unit, { method }))).to.deep.equal([4]);
      for (const patterns of [1, 20]) {
        expect(chainsIn(await retest(plan, unit, { budget: { patterns, wireSeconds: 100 } }))).to.deep.equal([4]);
      }
      unit.core.setDefects([]);
      const healed = await retest(plan, unit);
      expect(chainsIn(healed)).to.deep.equal([4]);
      expect(healed.diagnosis.notes.join()).to.include('comes and goes');
    });
  });

  it('scores a slice of a campaign, with the pins in chains of their own', async () => {
    const faults = { kinds: [CHAIN_KINDS], count: 1, chains: 1, adjacent: false, activation: 1 };
    const trial = study.begin({ plan, keys: { faults, 'flop-chains': 12 }, methods: ['likelihood', 'dump-alone'] });
    const results = [];
    for (let seed = 0; seed < 3; seed++) results.push(...(await trial(new Random(seed))).results);
    const figures = ['first', 'named', 'mistaken'].map((name) => study.measures[name].of(results).value);
    expect(figures).to.deep.equal([1, 1, 0]);
  });

  describe('in reports', () => {
    const HOSTILE = '<b>&q';
    const small = makePlan(
      parseBench('t', `INPUT(a)\nOUTPUT(p)\n${HOSTILE} = DFF(n)\nn = XOR(a, p)\np = DFF(${HOSTILE})`, 't'),
      { patterns: 64 },
    );

    it('reads and writes a fault on any scan cell, and says why a name is none', () => {
      for (const text of ['chain-fast:a', 'chain-slow-to-rise:p@0.5', 'chain-stuck-at-1:p:out'])
        expect(formatChipDefect(small.circuit, parseChipDefect(small.circuit, text))).to.equal(text);
      expect(() => parseChipDefect(small.circuit, 'chain-fast:n')).to.throw('no scan cell "n". That is in the logic');
      expect(() => parseChipDefect(small.circuit, 'chain-quick:p')).to.throw('The kinds are chain-stuck-at-0');
      expect(() => parseChipDefect(small.circuit, 'chian-fast:p')).to.throw('Did you mean "chain-fast"?');
      expect(() => parseChipDefect(small.circuit, 'broken:p')).to.throw(/stuck-at-0.*clock-dead.*scan-cell-open/);
      expect(() => parseChipDefect(small.circuit, 'chain-fast:p@2')).to.throw('probability from 0 to 1');
    });

    it('says "scan path", and draws the chain with its names as text', async () => {
      const dump = await pullInProcess(unitWith(small, [parseChipDefect(small.circuit, `chain-slow:${HOSTILE}`)]));
      const diagnosis = await diagnose(small, dump);
      expect(diagnosis.defects[0].suspects[0].sites).to.deep.equal([{ cell: HOSTILE, chain: 0, position: 1 }]);
      expect(describeDiagnosis(diagnosis, small, dump).join('\n')).to.match(
        /in the scan path, chain 0.*\n.*position 1 +chain-slow/,
      );
      expect(await diagnosisPage(diagnosis, small, dump))
        .to.include('aria-label="Scan chain 0"')
        .and.not.include(HOSTILE);
    });
  });
});
