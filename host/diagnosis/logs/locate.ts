// The diagnosis of an imported log. Nothing proves that the chip is what the plan describes, and a slip in a description
// makes signatures as wrong as a defect does. So a gate is blamed only where no such slip could pass for it.
import { FaultBit } from '../../../bist/faults/collapse.js';
import { siteCount } from '../../../bist/faults/site.js';
import { quote } from '../../../bist/input/input-error.js';
import type { Plan } from '../../../bist/plan/plan.js';
import { cellsByName } from '../../../bist/scan/cells.js';
import { formatCount, plural } from '../../numbers/format.js';
import type { Dut } from '../core/bench.js';
import { NO_FINDINGS, notesThatApply, type Finding, type Findings } from '../core/findings.js';
import { Replay } from '../core/replay.js';
import type { SuspectSite } from '../core/result.js';
import { locateBySignatures, screenSignatures } from '../logic/signatures/locate.js';
import { MOST_PATTERNS, type ImportedLog } from './imported-log.js';
import { describeFirstWrong, describeNextReadings, summariseLog } from './summary.js';
import { findSlip, type FoundSlip } from './slips.js';
import { findStuckCell } from './stuck-cell.js';

/** A slip or a broken chain corrupts at least this share of the signatures, from the first wrong one on. */
const PERSISTENT_SHARE = 0.5;
/** The share of the wrong signatures that the defects must explain, unless the hardware is known to be the plan's. */
const EXPLAINED_SHARE = 0.9;
/** Bits of signature that must agree beyond those that it takes to name the faults. */
const MARGIN_BITS = 8;
/** So few wrong signatures that each came once may all be upsets. */
const MOST_LONE_UPSETS = 2;

/** A stuck-at or transition fault that always acts predicts every bit, so it cannot be bent to fit. */
const isHard = ({ suspects: [best], isUnexplained }: Finding): boolean =>
  !isUnexplained && best.activation === undefined && best.model in FaultBit;

const failingOf = ({ intervals }: ImportedLog): number => intervals.filter(({ hasPassed }) => !hasPassed).length;

function explainsEnough({ memory }: ImportedLog, { defects, explained }: Findings): boolean {
  const lasting = memory.records.filter(({ classification }) => classification !== 'transient');
  return defects.length > 0 && lasting.filter((one) => explained.has(one)).length >= EXPLAINED_SHARE * lasting.length;
}

/** Whether hard faults give the wrong signatures, in more bits than some of the circuit's faults would by chance. */
function isProven(imported: ImportedLog, findings: Findings): boolean {
  const { plan, intervals } = imported;
  const naming = findings.defects.length * Math.log2(Object.keys(FaultBit).length * siteCount(plan.circuit));
  const passes = intervals.length - failingOf(imported);
  const isBeyondChance = (findings.explained.size + passes) * plan.settings.misrWidth >= naming + MARGIN_BITS;
  return findings.defects.every(isHard) && explainsEnough(imported, findings) && isBeyondChance;
}

/** The scan cell or input at which a site lies, if it is at one. A mistake in the wiring shows there. */
function cellAt({ circuit }: Plan, { net, gate }: SuspectSite): string | undefined {
  const cells = cellsByName(circuit);
  const isCaptured = (name: string): boolean =>
    circuit.captures.some((capture) => circuit.names[circuit.pins[circuit.firstPin[capture]]] === name);
  return [net, gate].find((name) => name !== undefined && cells.has(name)) ?? (isCaptured(net) ? net : undefined);
}

/** An input that is held at the other level cannot be told from one that is stuck there. */
function wronglyHeld({ circuit, stumps }: Plan, { defects }: Findings): string[] {
  const levels = new Map((stumps.inputs ?? []).map(({ input, from }) => [circuit.names[input], from]));
  return defects.flatMap(({ suspects: [best] }) => {
    const site = best.sites.find(({ net, gate }) => gate === undefined && typeof levels.get(net) === 'number');
    return site ? `input ${quote(site.net)} is held at ${1 - Number(levels.get(site.net))}, or is stuck there` : [];
  });
}

function wiringDoubts(plan: Plan, { defects }: Findings): string[] {
  const soft = defects.filter((defect) => !isHard(defect) && !defect.isUnexplained);
  return [...new Set(soft.flatMap(({ suspects: [best] }) => best.sites.flatMap((site) => cellAt(plan, site) ?? [])))];
}

/** Whether to stand by the findings. Hardware that bisd designed is the plan's as soon as one signature agrees. */
function isCredible(imported: ImportedLog, findings: Findings): boolean {
  const { plan, intervals, evidence } = imported;
  if (isProven(imported, findings)) return true;
  const failing = failingOf(imported);
  const mayBeUpsets = failing <= MOST_LONE_UPSETS && !evidence.observations.some(({ repeated }) => repeated);
  if (mayBeUpsets) return false;
  const hasAgreed = failing < intervals.length;
  if (!plan.stumps.described) return hasAgreed || (failing > MOST_LONE_UPSETS && explainsEnough(imported, findings));
  return hasAgreed && explainsEnough(imported, findings) && wiringDoubts(plan, findings).length === 0;
}

function describeSlip({ intervals }: ImportedLog, { says, agreeing, isWhole }: FoundSlip): string {
  const share = isWhole
    ? 'Every signature agrees'
    : `${formatCount(agreeing)} of the ${plural(intervals.length, 'reading')} agree`;
  return `${share} if ${says}. Check that first.`;
}

function describeDoubt(imported: ImportedLog, findings: Findings): string[] {
  const { plan, intervals, evidence } = imported;
  const failing = failingOf(imported);
  const cells = plan.stumps.described && explainsEnough(imported, findings) ? wiringDoubts(plan, findings) : [];
  const check = plan.stumps.described
    ? 'the description against the log of a chip that is known to be good'
    : 'that the chip was made from this plan';
  const isLone =
    failing <= MOST_LONE_UPSETS &&
    failing < intervals.length &&
    !evidence.observations.some(({ repeated }) => repeated);
  return notesThatApply({
    [`A signature of more than ${formatCount(MOST_PATTERNS)} patterns is not searched for a defect.`]:
      !evidence.observations.some(({ record }) => record),
    'No fault that always acts gives what was read, and it was read only once, so it may be an upset. Run those patterns again.':
      isLone,
    [`The errors enter at ${cells.slice(0, 4).map(quote).join(', ')}, as they would if that were wired otherwise than described.`]:
      cells.length > 0,
    [`Neither a defect nor one of the usual slips accounts for the signatures, so no gate is blamed. Check ${check}.`]:
      !isLone,
  });
}

/** The log does not agree with the plan, and nothing shows that the chip is to blame. */
function inDoubt(imported: ImportedLog, slip?: FoundSlip, findings = NO_FINDINGS): Findings {
  return {
    ...NO_FINDINGS,
    verdict: 'incomplete',
    notes: slip ? [describeSlip(imported, slip)] : describeDoubt(imported, findings),
    log: { ...summariseLog(imported), inDoubt: true, ...(slip && { slip: slip.says }) },
  };
}

function locate(dut: Dut, imported: ImportedLog): Findings {
  const { plan, intervals } = imported;
  const failing = failingOf(imported);
  const inLogic = (): Findings =>
    dut.evidence.observations.some(({ record }) => record) ? locateBySignatures(dut) : NO_FINDINGS;
  if (failing === 0) return inLogic();
  const { simulator } = Replay.of(plan, dut.threads);
  const slipFound = (): FoundSlip | undefined => findSlip(imported, simulator, dut.timeLimit);
  // The search for several defects would spend long on such signatures, and in vain.
  const isPersistent =
    failing >= PERSISTENT_SHARE * (intervals.length - intervals.findIndex(({ hasPassed }) => !hasPassed));
  const isSuspicious = isPersistent && !isProven(imported, screenSignatures(dut));
  if (isSuspicious) {
    const slip = slipFound();
    const found = slip ? inDoubt(imported, slip) : findStuckCell(dut, simulator);
    if (found) return found;
  }
  const findings = inLogic();
  if (!isCredible(imported, findings)) return inDoubt(imported, isSuspicious ? undefined : slipFound(), findings);
  const held = wronglyHeld(plan, findings);
  if (held.length === 0) return findings;
  const isWhole = held.length === findings.defects.length;
  return inDoubt(imported, {
    says: held.join(', and '),
    agreeing: intervals.length - failing + findings.explained.size,
    isWhole,
  });
}

export function locateInLog(dut: Dut, imported: ImportedLog): Findings {
  const findings = locate(dut, imported);
  const log = findings.log ?? summariseLog(imported);
  const isAlone = imported.intervals.length === 1 && findings.defects.length > 0;
  const caveat =
    'This rests on one signature. It names the site if the chip has just this one defect, and a further reading would prove it.';
  return {
    ...findings,
    log,
    notes: [
      ...describeFirstWrong(log, imported.plan),
      ...findings.notes,
      ...(isAlone ? [caveat] : []),
      ...(log.slip ? [] : describeNextReadings(log)),
    ],
  };
}
