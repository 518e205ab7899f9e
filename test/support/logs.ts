import { planWith, settingsFor } from '../../bist/plan/plan.js';
import { cellName } from '../../bist/scan/cells.js';
import { testPatterns } from '../../bist/sim/patterns.js';
import { Simulator } from '../../bist/sim/simulator.js';
import { stumpsOf } from '../../bist/stumps/lbist.js';
import { MisrReadings } from '../../bist/stumps/readings.js';
import { diagnose } from '../../host/diagnosis/diagnose.js';
import { importLog } from '../../host/diagnosis/logs/imported-log.js';
import { fingerprintOf } from '../../host/files/plan-file.js';

export function lbistPlan(circuit, lbist, choices = {}) {
  const settings = settingsFor(circuit, { ...choices, chains: lbist.chains.length, misrWidth: lbist.misr.width });
  return planWith(circuit, settings, stumpsOf(lbist));
}

/** A description as its user would type it. */
export function lbistYaml(circuit, { prpg, misr, shifts, chains, inputs }) {
  const register = ({ seed, ...rest }) => JSON.stringify(rest).replace(/\}$/, `, seed: 0x${seed.toString(16)} }`);
  const namesOf = (cells) => Array.from(cells, (cell) => cellName(circuit, cell));
  return [
    `prpg: ${register(prpg)}`,
    `misr: ${register(misr)}`,
    `shifts: ${shifts}`,
    'chains:',
    ...chains.map((chain) => `  - ${JSON.stringify({ ...chain, cells: namesOf(chain.cells) })}`),
    'inputs:',
    ...inputs.map(({ input, from }) => `  ${JSON.stringify(circuit.names[input])}: ${JSON.stringify(from)}`),
  ].join('\n');
}

export const every = (step, patterns) => Array.from({ length: patterns / step }, (_, index) => (index + 1) * step);

/** What a chip with these defects shows after each of some numbers of patterns. */
export function logOf(plan, counts, defects = []) {
  const responses = new Simulator(plan.circuit, plan.stumps).signaturesOf(
    testPatterns(plan.stumps, counts.at(-1)),
    defects.map((behaviour) => ({ behaviour })),
  );
  const signatures = new MisrReadings(plan).after(counts, responses);
  return { by: 'patterns', rows: counts.map((at, row) => ({ at, signature: signatures[row] })) };
}

export const dumpOfLog = (plan, log) => ({
  identity: { unit: 'chip', firmware: '', planFingerprint: fingerprintOf(plan) },
  memory: importLog(plan, log).memory,
});

export const diagnoseLog = (plan, log) => diagnose(plan, dumpOfLog(plan, log));

/** Whether the first suspect of the first defect holds the net. */
export const namesNet = ({ defects }, net) =>
  defects.length > 0 && defects[0].suspects[0].sites.some((site) => (site.net ?? site.cell) === net);
