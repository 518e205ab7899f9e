// The blind trial of docs/measurements/accuracy.md: the defect is only ever another netlist, as `--silicon` takes it.
//   node --import ./register.js test/bench/blind.ts NETLIST.bench...
import { readText } from '../../bist/input/read-file.js';
import { parseBench } from '../../bist/netlist/bench.js';
import { makePlan } from '../../bist/plan/plan.js';
import { Random } from '../../bist/random.js';
import { dieWithLogic } from '../../ecu/hardware/die.js';
import { diagnose } from '../../host/diagnosis/diagnose.js';
import { pullInProcess } from '../../host/simulation/in-process-link.js';
import { buildUnit, runKeyCycles } from '../../host/simulation/simulated-unit.js';

const CHIPS = 100;

for (const file of process.argv.slice(2)) {
  const lines = readText(file).split('\n');
  const gates = [...lines.keys()].filter((line) => /^[^#]+=(?!\s*DFF)/.test(lines[line]));
  const plan = makePlan(parseBench(file, lines.join('\n'), file));
  const random = new Random(1, 'blind');
  const tally = { detected: 0, first: 0, nets: 0 };
  while (tally.detected < CHIPS) {
    const line = random.pick(gates);
    const [net] = lines[line].split(/\s*=/);
    const silicon = parseBench('silicon', lines.with(line, `${net} = ${random.pick(['gnd', 'vdd'])}`).join('\n'), file);
    const dump = await pullInProcess(runKeyCycles(buildUnit(plan, { die: dieWithLogic(plan, silicon, 'silicon') }), 1));
    if (dump.memory.records.length === 0) continue;
    const nets = new Set((await diagnose(plan, dump)).defects[0]?.suspects[0].sites.map((site) => site.net));
    tally.detected++;
    tally.first += Number(nets.has(net));
    tally.nets += nets.size;
  }
  console.log(`${file}: in the first suspect ${tally.first} of ${CHIPS}, which averages ${tally.nets / CHIPS} nets`);
}
