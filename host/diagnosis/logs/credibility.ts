// Nothing proves that the chip behind a log is what the plan describes, and a slip in a description makes signatures as
// wrong as a defect does. These rules say when findings could not have come from such a slip, or from chance.
import { FaultBit } from '../../../bist/faults/collapse.js';
import { siteCount } from '../../../bist/faults/site.js';
import { inputsOf } from '../../../bist/netlist/circuit.js';
import type { Plan } from '../../../bist/plan/plan.js';
import { cellsByName } from '../../../bist/scan/cells.js';
import type { InputDrive } from '../../../bist/stumps/stumps.js';
import type { Finding, Findings } from '../core/findings.js';
import type { ImportedLog } from './imported-log.js';

/** The share of the wrong signatures that the defects must explain, unless the hardware is known to be the plan's. */
const EXPLAINED_SHARE = 0.9;
/** Bits of signature that must agree beyond those that it takes to name the faults. */
const MARGIN_BITS = 8;
/** So few wrong signatures that each came once may all be upsets. */
const MOST_LONE_UPSETS = 2;

/** A stuck-at or transition fault that always acts predicts every bit, so it cannot be bent to fit. */
const isHard = ({ suspects: [best], isUnexplained }: Finding): boolean =>
  !isUnexplained && best.activation === undefined && best.model in FaultBit;

export const mayAllBeUpsets = ({ failing, evidence }: ImportedLog): boolean =>
  failing.length <= MOST_LONE_UPSETS && !evidence.observations.some(({ repeated }) => repeated);

function explainsEnough({ memory }: ImportedLog, { defects, explained }: Findings): boolean {
  const lasting = memory.records.filter(({ classification }) => classification !== 'transient');
  return defects.length > 0 && lasting.filter((one) => explained.has(one)).length >= EXPLAINED_SHARE * lasting.length;
}

/** Whether hard faults give the wrong signatures, in more bits than some of the circuit's faults would by chance. */
export function isProven(imported: ImportedLog, findings: Findings): boolean {
  const { plan, intervals, failing } = imported;
  const naming = findings.defects.length * Math.log2(Object.keys(FaultBit).length * siteCount(plan.circuit));
  const agreeing = findings.explained.size + intervals.length - failing.length;
  const isBeyondChance = agreeing * plan.settings.misrWidth >= naming + MARGIN_BITS;
  return findings.defects.every(isHard) && explainsEnough(imported, findings) && isBeyondChance;
}

/** The scan cells and inputs at which the other defects lie, if they explain the log. Wrong wiring would show there. */
export function wiringDoubts(imported: ImportedLog, findings: Findings): string[] {
  const { circuit, stumps } = imported.plan;
  if (!stumps.described || !explainsEnough(imported, findings)) return [];
  const captured = new Set(Array.from(circuit.captures, (capture) => circuit.names[inputsOf(circuit, capture)[0]]));
  const soft = findings.defects.filter((defect) => !isHard(defect) && !defect.isUnexplained);
  const nets = soft.flatMap(({ suspects: [best] }) => best.sites.map(({ net }) => net));
  return [...new Set(nets.filter((net) => cellsByName(circuit).has(net) || captured.has(net)))];
}

/** Hardware that bisd designed is taken to be the plan's as soon as one signature agrees. */
export function isCredible(imported: ImportedLog, findings: Findings): boolean {
  const { plan, intervals, failing } = imported;
  if (isProven(imported, findings)) return true;
  if (mayAllBeUpsets(imported)) return false;
  const [hasAgreed, isExplained] = [failing.length < intervals.length, explainsEnough(imported, findings)];
  if (!plan.stumps.described) return hasAgreed || (isExplained && failing.length > MOST_LONE_UPSETS);
  return hasAgreed && isExplained && wiringDoubts(imported, findings).length === 0;
}

/** The inputs without a wrapper cell among a defect's best sites. One that is stuck cannot be told from one that is held. */
export function inputsAt(
  { circuit, stumps }: Plan,
  { suspects: [best] }: Finding,
): { name: string; from: InputDrive['from'] }[] {
  return (stumps.inputs ?? [])
    .map(({ input, from }) => ({ name: circuit.names[input], from }))
    .filter(({ name }) => best.sites.some(({ net, gate }) => net === name && gate === undefined));
}
