// The order of reasoning for an imported log: one plain fault, then a slip, then a stuck scan cell, then any defects.
import { quote } from '../../../bist/input/input-error.js';
import { formatCount, plural } from '../../numbers/format.js';
import type { Dut } from '../core/bench.js';
import { NO_FINDINGS, notesThatApply, withNote, type Finding, type Findings } from '../core/findings.js';
import { Replay } from '../core/replay.js';
import { locateBySignatures, screenSignatures } from '../logic/signatures/locate.js';
import { inputsAt, isCredible, isProven, mayAllBeUpsets, wiringDoubts } from './credibility.js';
import { MOST_PATTERNS, type ImportedLog } from './imported-log.js';
import { findSlip, type FoundSlip } from './slips.js';
import { findStuckCell } from './stuck-cell.js';
import { describeFirstWrong, describeNextReadings, summariseLog } from './summary.js';

/** A slip or a broken chain corrupts at least this share of the signatures, from the first wrong one on. */
const PERSISTENT_SHARE = 0.5;
/** An assumption: where a slip and a defect give the same signatures, the defect is the cause so often. */
const DEFECT_BESIDE_SLIP = 0.2;
const CELLS_NAMED = 4;

const ONE_SIGNATURE =
  'This rests on one signature. It names the site if the chip has just this one defect, and a further reading would prove it.';

const hasWrongSignatures = ({ evidence }: ImportedLog): boolean => evidence.observations.some(({ record }) => record);

/** The log does not agree with the plan, and nothing shows that the chip is to blame. */
const inDoubt = (imported: ImportedLog, notes: readonly string[], slip?: string): Findings => ({
  ...NO_FINDINGS,
  verdict: 'incomplete',
  notes,
  log: { ...summariseLog(imported), inDoubt: true, ...(slip !== undefined && { slip }) },
});

function ofSlip(imported: ImportedLog, { says, agreeing, isWhole }: FoundSlip): Findings {
  const some = `${formatCount(agreeing)} of the ${plural(imported.intervals.length, 'reading')} agree`;
  return inDoubt(imported, [`${isWhole ? 'Every signature agrees' : some} if ${says}. Check that first.`], says);
}

function unaccounted(imported: ImportedLog, findings: Findings): Findings {
  const { plan, intervals, failing } = imported;
  const cells = wiringDoubts(imported, findings).slice(0, CELLS_NAMED).map(quote);
  const isLone = mayAllBeUpsets(imported) && failing.length < intervals.length;
  const check = plan.stumps.described
    ? 'the description against the log of a chip that is known to be good'
    : 'that the chip was made from this plan';
  const notes = notesThatApply({
    [`A signature of more than ${formatCount(MOST_PATTERNS)} patterns is not searched for a defect.`]:
      !hasWrongSignatures(imported),
    'No fault that always acts gives what was read, and it was read only once, so it may be an upset. Run those patterns again.':
      isLone,
    [`The errors enter at ${cells.join(', ')}, as they would if that were wired otherwise than described.`]:
      cells.length > 0,
    [`The signatures prove no defect and fit none of the usual slips, so no gate is blamed. Check ${check}.`]: !isLone,
  });
  return inDoubt(imported, notes);
}

/** A defect that amounts to a held input at its other level is likelier a slip, and stands only as the less likely cause. */
function withInputsInDoubt(imported: ImportedLog, findings: Findings): Findings {
  const inputsOf = (defect: Finding): ReturnType<typeof inputsAt> => inputsAt(imported.plan, defect);
  const heldOf = (defect: Finding): string[] =>
    inputsOf(defect).flatMap(({ name, from }) =>
      typeof from === 'number' ? `input ${quote(name)} is held at ${1 - from}` : [],
    );
  const slip = findings.defects.flatMap(heldOf).join(', and ');
  if (slip === '') {
    const ifHeld = (name: string): string =>
      `A chip that holds input ${quote(name)} during its test gives the same signatures. Check that it follows the PRPG.`;
    return findings.defects
      .flatMap(inputsOf)
      .map(({ name }) => ifHeld(name))
      .reduce(withNote, findings);
  }
  const defects = findings.defects.map((defect) => {
    const share = heldOf(defect).length > 0 ? DEFECT_BESIDE_SLIP : 1;
    return { ...defect, suspects: defect.suspects.map((one) => ({ ...one, probability: share * one.probability })) };
  });
  const note = `A fault-free chip gives the same signatures if ${slip}. Check that first.`;
  return { ...inDoubt(imported, [note], slip), defects, explained: findings.explained };
}

function locate(dut: Dut, imported: ImportedLog): Findings {
  const { plan, intervals, failing } = imported;
  const inLogic = (): Findings => (hasWrongSignatures(imported) ? locateBySignatures(dut) : NO_FINDINGS);
  if (failing.length === 0) return inLogic();
  const { simulator } = Replay.of(plan, dut.threads);
  const bySlip = (): Findings | undefined => {
    const slip = findSlip(imported, simulator, dut.timeLimit);
    return slip && ofSlip(imported, slip);
  };
  // The search for several defects would spend long on such signatures, and in vain.
  const isPersistent = failing.length >= PERSISTENT_SHARE * (intervals.length - intervals.indexOf(failing[0]));
  const isSuspicious = isPersistent && !isProven(imported, screenSignatures(dut));
  const outsideLogic = isSuspicious ? (bySlip() ?? findStuckCell(dut, simulator)) : undefined;
  if (outsideLogic) return outsideLogic;
  const findings = inLogic();
  if (isCredible(imported, findings)) return withInputsInDoubt(imported, findings);
  return (isSuspicious ? undefined : bySlip()) ?? unaccounted(imported, findings);
}

export function locateInLog(dut: Dut, imported: ImportedLog): Findings {
  const findings = locate(dut, imported);
  const log = findings.log ?? summariseLog(imported);
  const notes = [
    ...describeFirstWrong(log, imported.plan),
    ...findings.notes,
    ...(log.readings === 1 && findings.defects.length > 0 ? [ONE_SIGNATURE] : []),
    ...(log.slip === undefined ? describeNextReadings(log) : []),
  ];
  return { ...findings, log, notes };
}
