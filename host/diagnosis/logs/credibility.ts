// Nothing proves that the chip behind a log is what the plan describes, and a slip in a description makes signatures as
// wrong as a defect does. These rules say when findings could not have come from such a slip, or from chance.
import { FaultBit } from '../../../bist/faults/collapse.js';
import { siteCount } from '../../../bist/faults/site.js';
import { netsByName, sourceCount } from '../../../bist/netlist/circuit.js';
import type { Plan } from '../../../bist/plan/plan.js';
import type { InputDrive } from '../../../bist/stumps/stumps.js';
import { sum } from '../../numbers/statistics.js';
import type { Finding, Findings } from '../core/findings.js';
import type { ImportedLog } from './imported-log.js';

/** The share of the wrong signatures that the defects must explain, unless the hardware is known to be the plan's. */
const EXPLAINED_SHARE = 0.9;
/** Bits of signature that must agree beyond those that it takes to name the faults. */
const MARGIN_BITS = 8;
/** So few wrong signatures that each came once may all be upsets. */
const MOST_LONE_UPSETS = 2;

/** Naming a bridge, an open or a wrong gate is taken to cost as many bits as naming so many stuck-at faults. */
const COST_OF_OTHER_MODELS = 3;

const isSimple = ({ suspects: [best] }: Finding): boolean => best.model in FaultBit;

/** It predicts every bit, and so cannot be bent to fit. */
const alwaysActs = ({ suspects: [best], isUnexplained }: Finding): boolean =>
  !isUnexplained && best.activation === undefined;

/** The inputs and flip-flops at which a defect lies, unless it is a hard fault. Wrong wiring would show there. */
function cellsAt({ circuit }: Plan, defect: Finding): string[] {
  if (defect.isUnexplained || (isSimple(defect) && alwaysActs(defect))) return [];
  return defect.suspects[0].sites
    .map(({ net, gate }) => gate ?? net)
    .filter((name) => (netsByName(circuit).get(name) ?? Infinity) < sourceCount(circuit));
}

export const mayAllBeUpsets = ({ failing, evidence }: ImportedLog): boolean =>
  failing.length <= MOST_LONE_UPSETS && !evidence.observations.some(({ repeated }) => repeated);

function explainsEnough({ memory }: ImportedLog, { defects, explained }: Findings): boolean {
  const lasting = memory.records.filter(({ classification }) => classification !== 'transient');
  return defects.length > 0 && lasting.filter((one) => explained.has(one)).length >= EXPLAINED_SHARE * lasting.length;
}

/** The cells whose wiring is in doubt, if defects there explain the log. */
export function wiringDoubts(imported: ImportedLog, findings: Findings): string[] {
  const { plan } = imported;
  if (!plan.stumps.described || !explainsEnough(imported, findings)) return [];
  return [...new Set(findings.defects.flatMap((defect) => cellsAt(plan, defect)))];
}

/** Whether defects that always act give the wrong signatures, in more bits than some defects would by chance. */
export function isProven(imported: ImportedLog, findings: Findings): boolean {
  const { plan, intervals, failing } = imported;
  const faults = sum(findings.defects.map((defect) => (isSimple(defect) ? 1 : COST_OF_OTHER_MODELS)));
  const naming = faults * Math.log2(Object.keys(FaultBit).length * siteCount(plan.circuit));
  // A pass does not speak for a defect that can be made as rare as its evidence.
  const passes = findings.defects.every(isSimple) ? intervals.length - failing.length : 0;
  return (
    findings.defects.every(alwaysActs) &&
    explainsEnough(imported, findings) &&
    (findings.explained.size + passes) * plan.settings.misrWidth >= naming + MARGIN_BITS &&
    wiringDoubts(imported, findings).length === 0
  );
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
