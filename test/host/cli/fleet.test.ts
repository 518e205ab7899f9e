import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { parseDefect } from '../../../bist/faults/injection.js';
import { retestUnit } from '../../../host/diagnosis/retest-unit.js';
import { writeDump } from '../../../host/files/dump-file.js';
import { writePlan } from '../../../host/files/plan-file.js';
import { pullInProcess, talkInProcess } from '../../../host/simulation/in-process-link.js';
import { readScenario } from '../../../host/simulation/scenario/read-scenario.js';
import { buildUnit, runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { encodeRetest } from '../../../proto/experiment-codec.js';
import { BISD, bisd, bisdJson } from '../../support/cli.js';
import { ROOT, scratchFolder } from '../../support/environment.js';
import { dumpWith, PLANTED_NET, SLICED_BENCH, slicedPlan, sliceName, smallFleet } from '../../support/fleet.js';

describe('bisd fleet', () => {
  let fleet, args, printed;
  before(() => {
    fleet = smallFleet();
    args = ['fleet', fleet.folder, '--plan', fleet.planFile];
    printed = bisd([...args, '--json', '--threads', 1]).stdout;
  });

  it('prints each unit as diagnose does, and the systematic defect', () => {
    const { units, systematic } = JSON.parse(printed);
    const alone = bisdJson(['diagnose', join(fleet.folder, 'unit-55.dump'), '--plan', fleet.planFile]);
    expect(units).to.have.length(56);
    expect(units[55]).to.deep.equal({ file: 'unit-55.dump', ...alone });
    expect(systematic).to.have.length(1);
    expect(systematic[0]).to.deep.include({ units: 8, firstFailure: { earliest: 1, median: 2, latest: 4 } });
    expect(systematic[0].sites).to.deep.include({ net: PLANTED_NET });
    expect(readdirSync(fleet.folder)).to.have.length(56);
  });

  it('prints the same on two threads, and loads no queue', async () => {
    const hook = `export const resolve = (name, context, next) => /bullmq|ioredis/.test(name) ? Promise.reject(new Error('loaded ' + name)) : next(name, context)`;
    const ban = join(scratchFolder(), 'ban.mjs');
    writeFileSync(
      ban,
      `(await import('node:module')).register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hook)}`)})`,
    );
    const env = { NODE_OPTIONS: `--import ${ban}` };
    expect(bisd([...args, '--json', '--threads', 2], { env }).stdout).to.equal(printed);

    const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const { stderr } = bisd([...args, '--queue', `redis://127.0.0.1:${server.address().port}`], { env });
    server.close();
    expect(stderr).to.match(/loaded (bullmq|ioredis)/);
  });

  it('lists each bad file, skips what is no dump, and keeps hostile names as text', () => {
    const [folder, out, good] = [scratchFolder(), scratchFolder(), join(fleet.folder, 'unit-55.dump')];
    const put = (name, content) => writeFileSync(join(folder, name), content);
    for (const name of ['deep/er', '.trash']) mkdirSync(join(folder, name), { recursive: true });
    for (const name of ['=1+1<script>.dump', 'deep/er/no-ending', 'LOUD.DUMP', '.trash/old.dump', 'x.dump.7.tmp'])
      copyFileSync(good, join(folder, name));
    copyFileSync(good, Buffer.from(`${folder}/K\xf6ln.dump`, 'latin1'));
    copyFileSync(join(ROOT, 'test/samples/version-1.dump'), join(folder, 'foreign.dump'));
    put('cut\n\x1b[2J<b>.dump', readFileSync(good).subarray(0, 40));
    put('empty.dump', '');
    put('notes.txt', 'returned on Monday');
    symlinkSync(folder, join(folder, 'loop'));
    symlinkSync(join(folder, 'gone'), join(folder, 'dangling.dump'));
    execFileSync('mkfifo', [join(folder, 'pipe.dump')]);

    const own = ['fleet', folder, '--plan', fleet.planFile, '--threads', 1];
    const { units, skipped } = bisdJson(own);
    expect(
      units.map(({ file, verdict, error }) => [file, verdict ?? error.slice(file.length + 2, file.length + 14)]),
    ).to.deep.equal([
      ['=1+1<script>.dump', 'permanent'],
      ['K\ufffdln.dump', 'permanent'],
      ['LOUD.DUMP', 'permanent'],
      ['cut\n\x1b[2J<b>.dump', 'is cut short'],
      ['dangling.dump', 'no such file'],
      ['deep/er/no-ending', 'permanent'],
      ['empty.dump', 'is empty, no'],
      ['foreign.dump', 'was recorded'],
      ['pipe.dump', 'is not an or'],
    ]);
    expect(skipped).to.deep.equal(['.trash/', 'loop', 'notes.txt', 'x.dump.7.tmp']);

    const outputs = ['html', 'csv', 'findings-csv'];
    const { status, stdout } = bisd([...own, ...outputs.flatMap((name) => [`--${name}`, join(out, name)])]);
    const [page, rows, findings] = outputs.map((name) => readFileSync(join(out, name), 'utf8'));
    expect(status).to.equal(0);
    expect(stdout).to.include('5 files could not be diagnosed').and.include('cut\\n\\u001b[2J<b>.dump');
    expect(page)
      .to.include('Pareto chart')
      .and.include('&#60;script')
      .and.not.match(/<script|2J<b>/);
    expect(rows).to.include(`\r\n'=1+1<script>.dump,SIM-55,permanent,4,8,8,1,stuck-at-0,0.995,${PLANTED_NET} `);
    expect(findings).to.match(/\r\nsite,bank1\/slice5\/x .*,stuck-at-0,yes,4,/);
  });

  it('uses a stored retest as diagnose does, and reports a scan cell that recurs', async () => {
    const [plan, folder] = [slicedPlan({ chains: 12 }), scratchFolder()];
    const [planFile, retested] = [join(folder, 'plan'), join(folder, 'retested.dump')];
    const [cell, other] = [`${sliceName(5)}/a`, `${sliceName(20)}/c`];
    writePlan(planFile, plan);
    [other, ...new Array(6).fill(cell)].forEach((name, seed) =>
      writeDump(join(folder, `${seed}.dump`), dumpWith(plan, [`chain-stuck-at-0:${name}`], { seed, onset: 1 + seed })),
    );
    const unit = runKeyCycles(
      buildUnit(plan, { defects: [parseDefect(plan.circuit, `stuck-at-0:${PLANTED_NET}`)] }),
      3,
    );
    const dump = await pullInProcess(unit);
    const { diagnosis, retest } = await talkInProcess(unit, (client) => retestUnit(plan, dump, client));
    writeDump(retested, { ...dump, retests: [encodeRetest(retest)] });

    const { units, systematic } = bisdJson(['fleet', folder, '--plan', planFile, '--threads', 1]);
    expect(units.at(-1)).to.deep.equal({
      file: 'retested.dump',
      ...bisdJson(['diagnose', retested, '--plan', planFile]),
    });
    expect(units.at(-1).retest.patterns).to.equal(diagnosis.retest.patterns);
    expect(units.slice(0, 7).map(({ defects }) => defects[0].firstKeyCycle)).to.deep.equal([1, 2, 3, 4, 5, 6, 7]);
    expect(systematic.map((finding) => finding.units)).to.deep.equal([6]);
    expect(systematic[0].sites.find((site) => site.cell === cell)).to.have.keys('cell', 'chain', 'position');
  });

  it('gives what diagnose gives for a unit that tested blocks while driving, and dates it by its finding', () => {
    const [folder, sample] = [scratchFolder(), join(ROOT, 'test/samples/version-1-casp')];
    copyFileSync(`${sample}.dump`, join(folder, 'a.dump'));
    const alone = bisdJson(['diagnose', `${sample}.dump`, '--plan', `${sample}.plan`]);
    expect(alone).to.have.property('casp');
    const { units, byFirstFailure } = bisdJson(['fleet', folder, '--plan', `${sample}.plan`]);
    expect(units).to.deep.equal([{ file: 'a.dump', ...alone }]);
    expect(byFirstFailure.map(({ from }) => from)).to.deep.equal([alone.casp.findings[0].keyCycle]);
  });

  it('reports no units for an empty folder, and fails if no dump can be diagnosed', () => {
    const folder = scratchFolder();
    expect(bisdJson(['fleet', folder, '--plan', fleet.planFile])).to.deep.include({ units: [], systematic: [] });
    writeFileSync(join(folder, 'a.dump'), 'junk');
    expect(bisd(['fleet', folder, '--plan', fleet.planFile])).to.include({ status: 1 });
  });

  it('refuses a timeout for a queue that is not used', () => {
    expect(bisd([...args, '--queue-timeout', '5s'])).to.include({ status: 2 });
  });

  it('refuses to write over a dump', () => {
    expect(bisd([...args, '--csv', join(fleet.folder, 'unit-03.dump')])).to.include({ status: 2 });
  });
});

describe('a fleet scenario', () => {
  function scenarioWith(fleet, others = {}) {
    const folder = scratchFolder();
    const keys = { circuit: 'sliced.bench', plan: { patterns: 64 }, drive: [{ 'key-cycles': 9 }], fleet, ...others };
    writeFileSync(join(folder, 'sliced.bench'), SLICED_BENCH);
    writeFileSync(join(folder, 'mine.yaml'), JSON.stringify(keys, null, 1));
    return join(folder, 'mine.yaml');
  }
  const planted = { inject: `slow-to-rise:${PLANTED_NET}`, share: '20%', onset: { from: 3, until: 5 } };

  it('writes its plan and its dumps, finds what it planted, and fails on a wrong expectation', () => {
    const random = { rate: '50%', onset: { from: 7, until: 9 } };
    const file = scenarioWith({
      units: 50,
      'returned-after': 0,
      random,
      systematic: planted,
      expect: { located: true, systematic: 2 },
    });
    const out = scratchFolder();
    const { status, stdout } = bisd(['run', file, '--out', out, '--json', '--threads', 1]);
    const { fleet, checks } = JSON.parse(stdout);
    expect(status).to.equal(1);
    expect(checks.map(({ key, actual }) => `${key} ${actual}`)).to.deep.equal(['systematic 1', 'located true']);
    expect(fleet.systematic[0]).to.include({ units: 10, model: 'slow-to-rise' });
    expect(fleet.systematic[0].firstFailure).to.include({ earliest: 3, latest: 5 });
    expect(fleet.verdicts.permanent).to.be.within(20, 40);
    expect(existsSync(join(out, 'mine.plan')) && readdirSync(join(out, 'mine'))).to.have.length(50);
    expect(bisd(['run', scenarioWith({ units: 40 }), '--out', out]).stderr).to.include(
      'holds other dumps, such as unit-41.dump',
    );
  });

  it('names the line of what is wrong', async () => {
    const errorOf = (fleet, others) => readScenario(scenarioWith({ units: 5, ...fleet }, others)).catch(String);
    expect(await errorOf({ systematic: [{ ...planted, onset: 10 }] })).to.match(
      /:\d+: fleet.systematic\[0].onset: lies after the drive/,
    );
    expect(await errorOf({ systematic: [{ ...planted, inject: 'stuck-at-0:nope' }] })).to.match(
      /:\d+: fleet.systematic\[0].inject: .*nope/,
    );
    expect(await errorOf({ random: [{ rate: 1, onset: { from: 3, until: 2 } }] })).to.include('ends before it begins');
    expect(await errorOf({}, { visits: [{ after: 1 }] })).to.include('are read once');
    const casp = join(ROOT, 'scenarios/circuits/blocks/busy-blocks.yaml');
    expect(await errorOf({}, { casp })).to.match(/:\d+: casp: .*do not test blocks/);
  });

  it('leaves no dumps behind when it is interrupted', async () => {
    const temporary = scratchFolder();
    const env = { ...process.env, TMPDIR: temporary };
    const run = spawn(process.execPath, [BISD, 'run', scenarioWith({ units: 100_000 })], { env, stdio: 'ignore' });
    const hasBegun = () => readdirSync(temporary).some((name) => existsSync(join(temporary, name, 'mine')));
    while (!hasBegun() && run.exitCode === null) await sleep(20);
    run.kill('SIGINT');
    expect(await once(run, 'exit')).to.deep.equal([130, null]);
    expect(readdirSync(temporary)).to.deep.equal([]);
  });

  it('is shipped, with a defect in 20 of 1,000 units', async () => {
    const { fleet } = await readScenario(join(ROOT, 'scenarios/fleet.yaml'));
    expect([fleet.units, fleet.systematic[0].units]).to.deep.equal([1000, 20]);
  });

  it('is measured by a campaign', () => {
    const folder = join(scenarioWith({}), '..');
    const experiments = [{ name: 'planted', units: 60, defects: { kinds: 'stuck-at' }, planted: '25%' }];
    const campaign = { study: 'fleet', circuits: ['sliced.bench'], plan: { patterns: 64 }, trials: 2, experiments };
    writeFileSync(join(folder, 'campaign.yaml'), JSON.stringify(campaign));
    const { stdout } = bisd(['campaign', join(folder, 'campaign.yaml'), '--threads', 1]);
    expect(stdout).to.match(/sliced +likelihood +2 +60\.00 +100\.0 \S+ +100\.0 /);
  });
});
