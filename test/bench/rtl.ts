// Prints the figures of docs/measurements/real-hardware.md. It runs the built command, Icarus Verilog and Yosys.
//   node --import ./register.js test/bench/rtl.ts golden NETLIST [OPTIONS OF bisd plan]
//   node --import ./register.js test/bench/rtl.ts forced BENCH CASES SEED [OPTIONS OF bisd plan]
//   node --import ./register.js test/bench/rtl.ts described BENCH CASES PATTERNS [FORM]
//   node --import ./register.js test/bench/rtl.ts area NETLIST [OPTIONS OF bisd plan]
//   node --import ./register.js test/bench/rtl.ts proof BENCH [OPTIONS OF bisd plan]
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { netsOf } from '../../bist/netlist/circuit.js';
import { readNetlist } from '../../bist/netlist/readers/read-netlist.js';
import { Random } from '../../bist/random.js';
import { readPlan } from '../../host/files/plan-file.js';
import { bisdJson } from '../support/cli.js';
import { scratchFolder } from '../support/environment.js';
import { lbistYaml, namesNet } from '../support/logs.js';
import { scratchFile } from '../support/netlists.js';
import { randomLbist } from '../support/random-lbist.js';
import * as rtl from '../support/rtl.js';
import { compileLbist, FORMS } from '../support/verilog-lbist.js';

const folder = scratchFolder();
const [plan, dump, out] = ['core.plan', 'chip.dump', 'rtl'].map((name) => join(folder, name));

function planAndExport(netlist, options) {
  const summary = bisdJson(['plan', netlist, '-o', plan, ...options]);
  bisdJson(['export', netlist, '--plan', plan, '--out', out]);
  return summary;
}

function diagnosisOf(log) {
  bisdJson(['import', scratchFile('chip.csv', log), '--plan', plan, '-o', dump]);
  return bisdJson(['diagnose', dump, '--plan', plan]);
}

/** Draws stuck nets until so many of them change the log, and counts those that the first suspect holds. */
function countNamed(nets, cases, random, logWith, isHealthy) {
  const counts = { drawn: 0, detected: 0, named: 0, missed: [] };
  while (counts.detected < cases) {
    const [net, value] = [random.below(nets.length), random.below(2)];
    const log = logWith(net, value);
    counts.drawn++;
    if (isHealthy(log)) continue;
    counts.detected++;
    const diagnosis = diagnosisOf(log);
    if (namesNet(diagnosis, nets[net])) counts.named++;
    else counts.missed.push(`${nets[net]}=${value}: ${diagnosis.notes.join(' ')}`);
  }
  return counts;
}

const userNets = (circuit) => Array.from(netsOf(circuit), (net) => circuit.names[net]);

const EXPERIMENTS = {
  golden(netlist, ...options) {
    const { testCycles, sessions, seededPatterns } = planAndExport(netlist, options);
    const output = rtl.runTestbench(out);
    const golden = readPlan(plan).signatures;
    const equal = rtl.signaturesIn(output).filter((signature, session) => signature === golden[session]).length;
    return { sessions, equal, seededPatterns, testCycles, clocks: rtl.linesOf(output, 'cycles')[0].test };
  },

  async forced(netlist, cases, seed, ...options) {
    planAndExport(netlist, options);
    const nets = userNets(await readNetlist(netlist));
    const logWith = (net, value) => rtl.runTestbench(out, [rtl.stuck(nets[net], value)]);
    return countNamed(nets, Number(cases), new Random(seed), logWith, (log) => log.includes('# result passed'));
  },

  async described(netlist, cases, patterns, only) {
    const circuit = await readNetlist(netlist);
    const nets = userNets(circuit);
    return FORMS.flatMap(({ prpg, misr, spareShifts }, form) => {
      if (Number(only ?? form) !== form) return [];
      const lbist = randomLbist(circuit, form, {
        prpg: { ...prpg, width: 32 },
        misr: { ...misr, width: 32 },
        chains: 6,
        spareShifts,
      });
      const description = scratchFile('lbist.yaml', lbistYaml(circuit, lbist));
      const summary = bisdJson(['plan', netlist, '-o', plan, '--lbist', description, '--patterns', patterns]);
      const logWith = compileLbist(readFileSync(netlist, 'utf8'), circuit.names, lbist, {
        patterns: Number(patterns),
        step: 8,
        nets,
      });
      const healthy = logWith();
      const seen = healthy
        .trim()
        .split('\n')
        .slice(1)
        .map((row) => BigInt(`0x${row.split(',')[1]}`));
      const equal = summary.lbist.goldenSignatures.filter((golden, row) => BigInt(golden) === seen[row]).length;
      const counts = countNamed(nets, Number(cases), new Random(form), logWith, (log) => log === healthy);
      return { form, readings: seen.length, equal, healthy: diagnosisOf(healthy).verdict, ...counts };
    });
  },

  area(netlist, ...options) {
    planAndExport(netlist, options);
    return Object.fromEntries(
      ['lbist_engine', 'lbist_tables', 'lbist_core'].map((top) => [top, rtl.synthesise(out, top)]),
    );
  },

  proof(netlist, ...options) {
    planAndExport(netlist, options);
    const gold = scratchFile('gold.v', rtl.benchAsVerilog(readFileSync(netlist, 'utf8'), 'original'));
    return { isProven: rtl.provesEqual(out, `read_verilog ${gold}`, 'original', { hasTestClock: true }) };
  },
};

const [name, ...operands] = process.argv.slice(2);
console.log(await EXPERIMENTS[name](...operands));
