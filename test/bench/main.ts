// The figures of docs/measurements/performance.md. Every time is that of a whole process, start-up and parsing included.
//   npm run bench [-- SECTION... --runs N --peer 'COMMAND {netlist} {patterns} {vectors}']
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { formatDefect } from '../../bist/faults/injection.js';
import { Random } from '../../bist/random.js';
import { readDump } from '../../host/files/dump-file.js';
import { readPlan } from '../../host/files/plan-file.js';
import { drawDefects } from '../../host/simulation/random-defects.js';
import { BASELINE_SOURCE, buildBaseline } from '../support/baseline.js';
import { EXAMPLE_CIRCUIT, ROOT, scratchFolder, SHARED } from '../support/environment.js';
import { dictionaryBench } from './dictionary.js';
import { fleet } from './fleet.js';
import { planningBench } from './planning.js';
import { tile } from './tiling.js';
import { alternate, bisdCommand, rounded, timed } from './timing.js';
import { workshop } from './workshop.js';

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string' }, peer: { type: 'string', multiple: true, default: [] } },
});
if (!existsSync(BASELINE_SOURCE)) throw new Error('the benchmarks need ../shared/baseline and ../shared/circuits');

const folder = scratchFolder();
const itc = (name) => join(SHARED, `circuits/itc99/${name}.bench`);
const native = (name, patterns) => [buildBaseline(), itc(name), String(patterns)];
const T = native('b18_opt', 10_000);
const runs = (usual) => Number(options.runs ?? usual);
const repeated = (command, usual = 5) => new Array(runs(usual)).fill(command);

function planned(netlist, name, ...flags) {
  const file = join(folder, `${name}.plan`);
  return { file, cost: timed(bisdCommand('plan', netlist, '-o', file, ...flags)) };
}

/** Dumps of `count` chips with random stuck-at defects, leaving out those that pass. */
function failingDumps(planFile, count, defects, activations) {
  const { circuit } = readPlan(planFile);
  const mix = {
    kinds: ['stuck-at-0', 'stuck-at-1'],
    count: defects,
    placement: 'uniform',
    branches: true,
    activations,
  };
  const random = new Random(1, 'bench');
  const dumps = [];
  while (dumps.length < count) {
    const file = `${planFile}.${dumps.length}.dump`;
    const injections = drawDefects(circuit, mix, random).flatMap((defect) => [
      '--inject',
      formatDefect(circuit, defect),
    ]);
    const cost = timed(bisdCommand('selftest', '--plan', planFile, '-o', file, ...injections));
    if (readDump(file).memory.records.length > 0)
      dumps.push({ diagnose: bisdCommand('diagnose', file, '--plan', planFile, '--json'), cost });
  }
  return dumps;
}

function grading() {
  const jobs = [
    ['b18_opt', 10_000],
    ['b17', 100_000],
    ['b22', 100_000],
    ['b18_opt', 100_000],
  ];
  const rowsOf = ([name, patterns]) =>
    [['--no-transitions'], []].map((flags) => [
      `${name}, ${patterns} patterns${flags.length > 0 ? '' : ', transitions too'}`,
      alternate(native(name, patterns), repeated(bisdCommand('grade', itc(name), '--patterns', patterns, ...flags), 7)),
    ]);
  return Object.fromEntries(jobs.flatMap(rowsOf));
}

function diagnosis() {
  const field = planned(itc('b18_opt'), 'field').file;
  const perPattern = planned(
    itc('b18_opt'),
    'per-pattern',
    '--patterns',
    10_000,
    '--session-length',
    1,
    '--fail-memory',
    10_000,
    '--attempts',
    1,
  ).file;
  const against = (dumps) =>
    alternate(
      T,
      dumps.map(({ diagnose }) => diagnose),
    );
  return {
    'b18_opt, one defect, field memory': against(failingDumps(field, runs(50), 1, [1])),
    'b18_opt, five defects, per pattern': against(
      failingDumps(perPattern, runs(15), 5, [0.05, 0.1, 0.25, 0.5, 0.75, 1]),
    ),
  };
}

/** The reference is the job on two threads, so the ratio is the speed-up. */
function threads() {
  const jobs = {
    'grade b18_opt, 10000 patterns': ['grade', itc('b18_opt'), '--patterns', 10_000],
    'grade b18_opt, 100000 patterns': ['grade', itc('b18_opt'), '--patterns', 100_000],
    'grade b18_opt, 1000000 patterns': ['grade', itc('b18_opt'), '--patterns', 1_000_000],
    'campaign, 100 chips on b17': [
      'campaign',
      join(ROOT, 'scenarios/campaigns/example.yaml'),
      '--circuits',
      itc('b17'),
      '--trials',
      50,
    ],
  };
  return Object.fromEntries(
    Object.entries(jobs).map(([name, args]) => [
      name,
      alternate(bisdCommand(...args, '--threads', 2), repeated(bisdCommand(...args, '--threads', 1), 3)),
    ]),
  );
}

async function startup() {
  const plan = planned(EXAMPLE_CIRCUIT, 'example').file;
  const dump = join(folder, 'pulled.dump');
  const [node, ...args] = bisdCommand(
    'ecu',
    '--plan',
    plan,
    '--nvm',
    join(folder, 'nvm'),
    '--port',
    'tcp://127.0.0.1:0',
    '--inject',
    'stuck-at-1:cooling/n171',
  );
  const unit = spawn(node, args);
  try {
    const [port] = /tcp:\S+/.exec(String(await once(unit.stdout, 'data')));
    const jobs = {
      '--help': ['--help'],
      'pull, 50 records': ['pull', '--port', port, '-o', dump],
      'show a dump': ['show', dump],
      'show a plan': ['show', plan],
    };
    return Object.fromEntries(
      Object.entries(jobs).map(([name, job]) => [
        name,
        alternate([node, '-e', '0'], repeated(bisdCommand(...job), 15)),
      ]),
    );
  } finally {
    unit.kill();
  }
}

function scale() {
  const cell = (...costs) =>
    `${rounded(costs.reduce((sum, { seconds }) => sum + seconds, 0) / costs.length)} s, ${Math.round(Math.max(...costs.map(({ mebibytes }) => mebibytes)))} MiB`;
  const row = (copies, patterns, from = 'outputs') => {
    const netlist = join(folder, 'tiled.bench');
    writeFileSync(netlist, tile(readFileSync(itc('b18_opt'), 'utf8'), copies, from));
    const plan = planned(netlist, 'tiled', '--patterns', patterns);
    const dumps = failingDumps(plan.file, runs(3), 1, [1]);
    const costs = {
      plan: cell(plan.cost),
      selftest: cell(...dumps.map(({ cost }) => cost)),
      diagnose: cell(...dumps.map(({ diagnose }) => timed(diagnose))),
    };
    return [`${copies} × b18_opt joined at ${from}, ${patterns} patterns`, costs];
  };
  return Object.fromEntries([
    row(1, 4096),
    row(4, 4096),
    row(10, 4096),
    row(15, 4096),
    row(1, 40_960),
    row(15, 4096, 'gates'),
  ]);
}

/** The reference is bisd, so the ratio is how many times longer the peer takes. */
function peers() {
  const vectors = join(folder, 'vectors');
  planned(itc('b18_opt'), 'peer', '--patterns', 10_000, '--export-vectors', vectors);
  const fields = { netlist: itc('b18_opt'), patterns: 10_000, vectors };
  const ours = bisdCommand('grade', fields.netlist, '--patterns', fields.patterns);
  return Object.fromEntries(
    options.peer.map((peer) => [
      peer,
      alternate(
        ours,
        repeated(['sh', '-c', peer.replace(/\{(netlist|patterns|vectors)\}/g, (_, name) => fields[name])], 3),
      ),
    ]),
  );
}

const dictionary = () => dictionaryBench(T, itc('b14'), runs(5));

const planning = () => planningBench(T, itc('b18_opt'), itc('b14'), runs(3));

const SECTIONS = {
  planning,
  grading,
  diagnosis,
  dictionary,
  threads,
  startup,
  scale,
  fleet,
  workshop: () => workshop(runs(3)),
  ...(options.peer.length > 0 && { peers }),
};
console.log(`${cpus().length} × ${cpus()[0].model}, Node.js ${process.version}`);
for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  if (!Object.hasOwn(SECTIONS, name)) throw new Error(`choose from ${Object.keys(SECTIONS).join(', ')}`);
  console.log(name);
  console.table(await SECTIONS[name]());
}
