// What a unit costs in `bisd fleet`, against a process of its own, and how memory grows with the fleet.
import { spawnSync } from 'node:child_process';
import { linkSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writePlan } from '../../host/files/plan-file.js';
import { returnsOf } from '../../host/simulation/fleet/returns.js';
import { readScenario } from '../../host/simulation/scenario/read-scenario.js';
import { encodeDump } from '../../proto/dump-file.js';
import { scratchFolder, SHARED } from '../support/environment.js';
import { bisdCommand, rounded } from './timing.js';

const CIRCUIT = join(SHARED, 'circuits/iscas89/s38417.bench');
const UNITS = 10_000;
const SEPARATE_RUNS = 20;

/** Needs GNU time. The output goes through a pipe, as it would to a script. */
function measured(folder, ...args) {
  const usage = join(folder, 'usage');
  const command = ['-f', '%e %U %S %M', '-o', usage, ...bisdCommand(...args, '--json')];
  const { status, stdout, stderr, error } = spawnSync('time', command, { maxBuffer: 2 ** 30 });
  if (status !== 0) throw new Error(`bisd ${args.join(' ')} failed: ${error ?? stderr}`);
  const [seconds, user, system, kibibytes] = readFileSync(usage, 'utf8').split(' ').map(Number);
  const { systematic, systematicModules } = JSON.parse(stdout);
  const findings = systematic && systematic.length + systematicModules.length;
  return { seconds, cpu: user + system, mebibytes: kibibytes / 1024, findings, stdout };
}

/** Every dump is of a unit that failed, with a random defect of its own. The first tenth also lie in `few`. */
async function writeFleets(folder) {
  const [file, plan, few, all] = ['fleet.yaml', 'fleet.plan', 'few', 'all'].map((name) => join(folder, name));
  const random = { rate: 1, defects: { kinds: ['stuck-at', 'slow-edge'] } };
  writeFileSync(file, JSON.stringify({ circuit: CIRCUIT, fleet: { units: 2 * UNITS, random } }));
  const scenario = await readScenario(file);
  writePlan(plan, scenario.plan);
  for (const own of [few, all]) mkdirSync(own);
  let count = 0;
  for await (const dump of returnsOf(scenario, scenario.fleet)) {
    if (dump.memory.records.length === 0) continue;
    const name = `${dump.identity.unit}.dump`;
    writeFileSync(join(all, name), encodeDump(dump));
    if (count < UNITS / 10) linkSync(join(all, name), join(few, name));
    if (++count === UNITS) break;
  }
  return { plan, few, all };
}

export async function fleet() {
  const folder = scratchFolder();
  const { plan, few, all } = await writeFleets(folder);
  const sample = readdirSync(few).slice(0, SEPARATE_RUNS);
  const alone = sample.map((name) => measured(folder, 'diagnose', join(few, name), '--plan', plan, '--threads', 1));
  const meanOf = (key) => alone.reduce((sum, run) => sum + run[key], 0) / alone.length;
  const separate = { seconds: meanOf('seconds'), cpu: meanOf('cpu'), mebibytes: meanOf('mebibytes') };

  const row = ({ seconds, cpu, mebibytes, findings = '-' }, count) => ({
    'wall ms a unit': rounded((1000 * seconds) / count),
    'CPU ms a unit': rounded((1000 * cpu) / count),
    'CPU ratio': rounded(cpu / count / separate.cpu),
    'peak MiB': Math.round(mebibytes),
    'false findings': findings,
  });
  const runOf = (dumps, threads) => measured(folder, 'fleet', dumps, '--plan', plan, '--threads', threads);
  const [one, two] = [runOf(few, 1), runOf(few, 2)];
  if (!one.stdout.equals(two.stdout)) throw new Error('the reports of one thread and of two differ');
  return {
    'diagnose, one thread': row(separate, 1),
    [`fleet of ${UNITS / 10}, one thread`]: row(one, UNITS / 10),
    [`fleet of ${UNITS / 10}, two threads`]: row(two, UNITS / 10),
    [`fleet of ${UNITS}, two threads`]: row(runOf(all, 2), UNITS),
  };
}
