// Prints the figures of docs/measurements/real-hardware.md that need many cases. The kernel makes these logs.
//   node --import ./register.js test/bench/logs.ts defects NETLIST CASES PATTERNS STEP [KIND]
//   node --import ./register.js test/bench/logs.ts sessions NETLIST CASES PATTERNS STEP [KIND]
//   node --import ./register.js test/bench/logs.ts mistakes NETLIST CASES PATTERNS STEP
import { netsOf } from '../../bist/netlist/circuit.js';
import { readNetlist } from '../../bist/netlist/readers/read-netlist.js';
import { makePlan } from '../../bist/plan/plan.js';
import { Random } from '../../bist/random.js';
import { diagnoseLog, every, lbistPlan, logOf, namesNet } from '../support/logs.js';
import { randomLbist } from '../support/random-lbist.js';
import { FORMS } from '../support/verilog-lbist.js';

const [name, netlist, cases, patterns, step, kind = 'stuck-at'] = process.argv.slice(2);
const circuit = await readNetlist(netlist);
const counts = every(Number(step), Number(patterns));
const random = new Random(1);

const planOf = (lbist) => lbistPlan(circuit, lbist, { patterns: Number(patterns) });
const chips = FORMS.filter(({ misr }) => misr.reset === 'never').map(({ prpg, misr, spareShifts }, form) => {
  const lbist = randomLbist(circuit, form, {
    prpg: { ...prpg, width: 32 },
    misr: { ...misr, width: 32 },
    chains: 6,
    spareShifts,
  });
  const plan = planOf(lbist);
  return { lbist, plan, healthy: logOf(plan, counts) };
});

const isAlike = (one, other) => one.rows.every(({ signature }, row) => signature === other.rows[row].signature);

/** Mistakes that no list of usual slips holds. */
const MISTAKES = {
  'one tap of the PRPG': (lbist) => ({
    prpg: { ...lbist.prpg, taps: lbist.prpg.taps.toSpliced(random.below(lbist.prpg.taps.length), 1) },
  }),
  'one bit of its seed': (lbist) => ({
    prpg: { ...lbist.prpg, seed: lbist.prpg.seed ^ (2n << BigInt(random.below(31))) },
  }),
  'one tap of the MISR': (lbist) => ({
    misr: { ...lbist.misr, taps: lbist.misr.taps.toSpliced(random.below(lbist.misr.taps.length), 1) },
  }),
  'the MISR stage of a chain': ({ chains }) => ({ chains: chains.with(0, { ...chains[0], to: [random.below(32)] }) }),
  'two cells swapped': ({ chains }) => {
    const { cells } = chains[0];
    const at = random.below(cells.length - 1);
    return { chains: chains.with(0, { ...chains[0], cells: cells.with(at, cells[at + 1]).with(at + 1, cells[at]) }) };
  },
  'the PRPG stage of an input': ({ inputs }) => {
    const { input } = random.pick(inputs.filter(({ from }) => from.length));
    return { inputs: inputs.with(input, { input, from: [random.below(32)] }) };
  },
  'an input held at the other level': ({ inputs }) => {
    const { input, from } = random.pick(inputs.filter((drive) => !drive.from.length));
    return { inputs: inputs.with(input, { input, from: 1 - from }) };
  },
  'an input held that follows the PRPG': ({ inputs }) => {
    const { input } = random.pick(inputs.filter(({ from }) => from.length));
    return { inputs: inputs.with(input, { input, from: random.below(2) }) };
  },
  'an input that follows the PRPG, but is held': ({ inputs }) => {
    const { input } = random.pick(inputs.filter(({ from }) => !from.length));
    return { inputs: inputs.with(input, { input, from: [random.below(32)] }) };
  },
};

async function countNamed(tested, asLogged = (log) => log) {
  const tally = { detected: 0, named: 0, nothingBlamed: 0, seconds: 0 };
  const kinds = { 'stuck-at': ['stuck-at-0', 'stuck-at-1'], transition: ['slow-to-rise', 'slow-to-fall'] }[kind] ?? [
    kind,
  ];
  while (tally.detected < Number(cases)) {
    const { plan, healthy } = random.pick(tested);
    const [site, other] = [0, 1].map(() => random.pick(netsOf(circuit)));
    const log = logOf(plan, counts, [{ kind: random.pick(kinds), site, other }]);
    if (isAlike(log, healthy)) continue;
    const start = process.cpuUsage();
    const diagnosis = await diagnoseLog(plan, asLogged(log));
    tally.seconds += process.cpuUsage(start).user / 1e6;
    tally.detected++;
    if (namesNet(diagnosis, circuit.names[site])) tally.named++;
    else if (diagnosis.defects.length === 0) tally.nothingBlamed++;
  }
  return tally;
}

const EXPERIMENTS = {
  defects: () => countNamed(chips),

  /** With bisd's own hardware, and one row for each session. */
  sessions() {
    const plan = makePlan(circuit, { patterns: Number(patterns), sessionLength: Number(step) });
    const bySession = ({ rows }) => ({ by: 'session', rows: rows.map((row, at) => ({ ...row, at })) });
    return countNamed([{ plan, healthy: logOf(plan, counts) }], bySession);
  },

  async mistakes() {
    const tallies = {};
    for (const [mistake, make] of Object.entries(MISTAKES)) {
      const tally = (tallies[mistake] = { cases: 0, blamed: 0, listedInDoubt: 0, seconds: 0 });
      for (let tries = 0; tally.cases < Number(cases) && tries < 10 * Number(cases); tries++) {
        const { lbist, healthy } = random.pick(chips);
        const plan = planOf({ ...lbist, ...make(lbist) });
        if (isAlike(logOf(plan, counts), healthy)) continue;
        const start = process.cpuUsage();
        const diagnosis = await diagnoseLog(plan, healthy);
        tally.blamed += Number(diagnosis.verdict !== 'incomplete');
        tally.listedInDoubt += Number(diagnosis.verdict === 'incomplete' && diagnosis.defects.length > 0);
        tally.seconds += process.cpuUsage(start).user / 1e6;
        tally.cases++;
      }
    }
    return tallies;
  },
};

console.log(await EXPERIMENTS[name]());
