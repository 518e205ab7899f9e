// Prints the figures of docs/reference/firmware.md:
//   node --import ./register.js test/bench/firmware.ts late NETLIST [UPSETS]
//   node --import ./register.js test/bench/firmware.ts shadow NETLIST [BITS]
//   node --import ./register.js test/bench/firmware.ts storm NETLIST [RUNS] [UPSET TARGET]
//   node --import ./register.js test/bench/firmware.ts life [KEY CYCLES]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readNetlist } from '../../bist/netlist/readers/read-netlist.js';
import { wilsonInterval } from '../../host/numbers/statistics.js';
import { BISD, bisd } from '../support/cli.js';
import { EXAMPLE_CIRCUIT, scratchFolder } from '../support/environment.js';
import { lateDetections, shadowLoss, upsetStorm } from './firmware-experiments.js';

const LIVES = {
  'healthy, 0.1 upsets/ms': { rate: '0.1/ms' },
  'hard defect in 411 sessions': { inject: 'stuck-at-1:cooling/n171' },
  'hard defect in 35 sessions': { inject: 'stuck-at-1:rear_anti_lock/n60' },
  'the first, acting in 30%': { inject: 'stuck-at-1:cooling/n171@0.3' },
  'the second, acting in 50%': { inject: 'stuck-at-1:rear_anti_lock/n60@0.5' },
};

const REPORT_USAGE = `data:text/javascript,process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`;

/** The processor time and peak memory of a command. One that serves is stopped once it is ready. */
async function measure(...args) {
  const child = spawn(process.execPath, ['--import', REPORT_USAGE, BISD, ...args.map(String)]);
  let errors = '';
  child.stderr.on('data', (text) => (errors += text));
  child.stdout.on('data', (text) => String(text).startsWith('ready') && child.kill());
  const [status] = await once(child, 'close');
  if (status !== 0) throw new Error(`bisd ${args.join(' ')}: ${errors}`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(errors.trim().split('\n').at(-1));
  return `${((userCPUTime + systemCPUTime) / 1e6).toFixed(1)} s, ${Math.round(maxRSS / 1024)} MiB`;
}

async function life(keyCycles = 10_000) {
  const plan = join(scratchFolder(), 'ecu.plan');
  bisd(['plan', EXAMPLE_CIRCUIT, '-o', plan]);
  const rows = {};
  for (const [name, { rate = '0', inject }] of Object.entries(LIVES)) {
    const folder = scratchFolder();
    const scenario = join(folder, 'life.yaml');
    const drive = [{ 'key-cycles': Number(keyCycles) }];
    writeFileSync(
      scenario,
      JSON.stringify({ plan, drive, environment: { 'upset-rate': rate }, defects: inject && [{ inject }] }),
    );
    const chip = [
      '--plan',
      plan,
      '--key-cycles',
      keyCycles,
      '--transient-rate',
      rate,
      ...(inject ? ['--inject', inject] : []),
    ];
    rows[name] = {
      selftest: await measure('selftest', ...chip, '-o', join(folder, 'unit.dump')),
      'ecu --nvm': await measure('ecu', ...chip, '--nvm', join(folder, 'unit.nvm'), '--port', 'tcp://127.0.0.1:0'),
      run: await measure('run', scenario, '--no-skip'),
      'run --out': await measure('run', scenario, '--out', folder),
    };
  }
  return rows;
}

const EXPERIMENTS = {
  life,
  async late(netlist, trials = 4000) {
    const circuit = await readNetlist(netlist);
    return [1, 2, 3, 4, 5, 6, 7, 8].map((bits) => {
      const { late, rejected } = lateDetections(circuit, bits, Number(trials));
      const { value, low, high } = wilsonInterval(late, Number(trials), 0.99);
      const percent = (share) => Number((100 * share).toFixed(2));
      return {
        bits,
        late,
        rejected,
        '%': percent(value),
        low: percent(low),
        high: percent(high),
        '2^-L': percent(2 ** -bits),
      };
    });
  },
  async shadow(netlist, bits = 8) {
    const circuit = await readNetlist(netlist);
    return [8, 32].map((sessionLength) => {
      const loss = shadowLoss(circuit, sessionLength, Number(bits));
      return { sessionLength, ...loss, points: Number(((100 * loss.lost) / loss.faults).toFixed(4)) };
    });
  },
  storm: async (netlist, runs = 1000, target) =>
    upsetStorm(await readNetlist(netlist), Number(runs), target && [target]),
};

const [name, ...args] = process.argv.slice(2);
if (!Object.hasOwn(EXPERIMENTS, name)) throw new Error(`choose one of ${Object.keys(EXPERIMENTS).join(', ')}`);
console.table(await EXPERIMENTS[name](...args));
