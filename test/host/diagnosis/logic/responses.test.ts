import { expect } from 'chai';
import { parseDefect } from '../../../../bist/faults/injection.js';
import { formatSite } from '../../../../bist/faults/site.js';
import { parseBench } from '../../../../bist/netlist/bench.js';
import { makePlan } from '../../../../bist/plan/plan.js';
import { Random } from '../../../../bist/random.js';
import { scoreRetest } from '../../../../host/campaign/studies/retest.js';
import { loadOf, runsOf } from '../../../../host/diagnosis/core/runs.js';
import { diagnose } from '../../../../host/diagnosis/diagnose.js';
import { drawChip } from '../../../../host/simulation/random-chip.js';
import { buildUnit, runKeyCycles } from '../../../../host/simulation/simulated-unit.js';
import { randomCircuit } from '../../../support/random-circuit.js';
import { respondScalar } from '../../../support/reference-model.js';
import { expectSameWhenStored, retest } from '../../../support/retests.js';

const wide = (name) => Array.from({ length: 24 }, (_, bit) => `${name}${bit}`);

/** Random patterns never set `quiet` or `gate`. So they cannot tell u from its branch into x. */
const LOGIC = [
  ...[...'abcdefgh', ...wide('p'), ...wide('q')].map((name) => `INPUT(${name})`),
  `quiet = AND(${wide('p')})`,
  `gate = AND(${wide('q')})`,
  'u = NAND(a, b)',
  'x = XOR(u, c)',
  'hidden = AND(u, gate)',
  'v = NOR(d, e)',
  'y = XOR(v, f)',
  'w = OR(g, h)',
  'z = XOR(w, a)',
  ...['quiet', 'hidden', 'x', 'y', 'z'].map((name) => `OUTPUT(${name})`),
].join('\n');
const circuit = parseBench('logic', LOGIC, 'logic');
const plan = makePlan(circuit, { patterns: 512 });

function unitWith(injections, design = plan) {
  const defects = injections.map((text) => parseDefect(circuit, text));
  return runKeyCycles(buildUnit(design, { defects }), 1);
}

const onBench = (unit, options = {}, design = plan) => retest(design, unit, options);

const firstSites = ({ defects }) => defects.map(({ suspects }) => suspects[0].sites.map(formatSite));

describe('a retest of the logic', () => {
  it('tells a net from its branch with a generated test, where the fail memory cannot', async () => {
    for (const [site, rival] of [
      ['u', 'u>x'],
      ['u>x', 'u'],
    ]) {
      const { dump, diagnosis } = await onBench(unitWith([`stuck-at-0:${site}`]));
      expect(firstSites(await diagnose(plan, dump))[0]).to.include.members([site, rival]);
      expect(firstSites(diagnosis)).to.deep.equal([[site]]);
      expect(diagnosis.signatures).to.include({ recorded: 50, explained: 50 });
      const tied = diagnosis.retest.steps.flatMap(({ suspects }) => suspects ?? []);
      expect([tied[0], tied.at(-1)]).to.deep.equal([2, 1]);
    }
  });

  it('names both nets of a bridge that acted as a stuck-at fault in the field', async () => {
    const { dump, diagnosis } = await onBench(unitWith(['wired-and:v,quiet']));
    expect((await diagnose(plan, dump)).defects[0].suspects[0].model).to.equal('stuck-at-0');
    expect(diagnosis.defects).to.have.length(1);
    expect(diagnosis.defects[0].suspects[0].model).to.equal('wired-and');
    expect(firstSites(diagnosis)[0]).to.include.members(['v', 'quiet']);
  });

  it('keeps the true site, of any kind and among several, and repeats offline to the last digit', async () => {
    const kinds = ['stuck-at-0', 'stuck-at-1', 'slow-to-rise', 'wrong-gate', 'wired-or', 'slow'];
    for (let seed = 0; seed < 18; seed++) {
      const design = makePlan(randomCircuit(seed, 300), { patterns: 256, misrWidth: seed % 5 ? 32 : 12 });
      const count = seed < 12 ? 1 : 2;
      const mix = { kinds: [kinds[seed % (count > 1 ? 2 : 6)]], count, placement: 'uniform', activations: [1] };
      const { defects, detected } = drawChip(design, { ...mix, branches: true }, new Random(seed));
      const result = await onBench(runKeyCycles(buildUnit(design, { defects }), 1), {}, design);
      for (const defect of detected)
        expect(scoreRetest(design.circuit, result.diagnosis, defect, count === 1).first, `${seed}`).to.equal(true);
      await expectSameWhenStored(design, result);
    }
  });

  it('finds an intermittent defect beside a hard one, and estimates how often it acts', async () => {
    const { diagnosis } = await onBench(unitWith(['stuck-at-1:v@0.1', 'stuck-at-0:z']));
    expect(firstSites(diagnosis).map(([site]) => site)).to.have.members(['v', 'z']);
    const [activation] = diagnosis.defects.flatMap(({ suspects }) => suspects[0].activation ?? []);
    expect(activation).to.be.within(0.06, 0.15);
    expect((await onBench(unitWith(['stuck-at-1:v@0.1']))).diagnosis.verdict).to.equal('intermittent');
  });

  it('keeps what the field saw of a defect that has vanished, alone or beside one that has not', async () => {
    const unit = unitWith(['stuck-at-1:v']);
    unit.core.setDefects([]);
    const { diagnosis } = await onBench(unit);
    expect([diagnosis.verdict, firstSites(diagnosis)[0][0]]).to.deep.equal(['intermittent', 'v']);
    expect(diagnosis.notes.join()).to.include('passed the retest');
    unit.core.setDefects([parseDefect(circuit, 'stuck-at-0:z')]);
    const both = (await onBench(unit)).diagnosis;
    expect([both.verdict, ...firstSites(both).map(([site]) => site)]).to.deep.equal(['permanent', 'z', 'v']);
  });

  it('passes a fault-free unit, and condemns one that has failed since its last test', async () => {
    const unit = unitWith([]);
    expect((await onBench(unit)).diagnosis).to.deep.include({ verdict: 'pass', defects: [] });
    unit.core.setDefects([parseDefect(circuit, 'stuck-at-0:z')]);
    expect((await onBench(unit)).diagnosis.verdict).to.equal('permanent');
  });

  it('is never worse than the fail memory, however soon its budget ends', async () => {
    for (const patterns of [1, 30, 520, 570]) {
      const result = await onBench(unitWith(['stuck-at-0:u']), { budget: { patterns, wireSeconds: 60 } });
      expect(result.diagnosis.retest).to.include({ patterns, ending: 'budget-spent' });
      expect(firstSites(result.diagnosis)[0]).to.include('u');
      await expectSameWhenStored(plan, result);
    }
  });
});

describe('the published adaptive method', () => {
  const short = makePlan(circuit, { patterns: 96 });
  const run = (...injections) => onBench(unitWith(injections, short), { method: 'adaptive' }, short);

  it('counts the evidence that the plain model counts', async () => {
    const injections = ['slow-to-rise:u', 'stuck-at-1:v'];
    const { diagnosis, retest: stored } = await run(...injections);
    const generated = stored.observations
      .flatMap(runsOf)
      .filter(({ applied, captures }) => typeof applied !== 'number' && captures > 0);
    const loads = [...Array(96).keys(), ...generated.map(({ applied }) => applied)].map((applied) =>
      loadOf(short.stumps, applied),
    );
    for (const { sites, model, evidence } of diagnosis.defects[0].suspects) {
      const expected = { sigma: 0, iota: 0, tau: 0, gamma: 0 };
      for (const { launch, cells } of loads) {
        const [golden, unit, fault] = [[], injections, [`${model}:${formatSite(sites[0])}`]].map((texts) =>
          respondScalar(
            circuit,
            launch,
            cells,
            texts.map((text) => parseDefect(circuit, text)),
          ),
        );
        const count = (inUnit, inFault) =>
          golden.filter((bit, at) => (bit !== unit[at]) === inUnit && (bit !== fault[at]) === inFault).length;
        expected.sigma += count(true, true);
        expected.iota += count(false, true);
        expected.tau += count(true, false);
        expected.gamma += Math.min(count(true, true), count(false, true));
      }
      expect(evidence).to.deep.equal(expected);
    }
  });

  it('breaks ties with generated tests, and reads the type of defect off the evidence', async () => {
    const stuck = (await run('stuck-at-0:u>x')).diagnosis;
    expect(firstSites(stuck)).to.deep.equal([['u>x']]);
    expect(stuck.notes[0]).to.include('a single stuck-at fault');
    expect((await run('slow-to-rise:z')).diagnosis.notes[0]).to.include('a single conditional stuck-at fault');
    expect((await run('stuck-at-0:z', 'stuck-at-0:y')).diagnosis.notes[0]).to.include('and further faulty behaviour');
  });
});
