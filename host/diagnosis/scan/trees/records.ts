/** Holds tree faults against the signatures of the fail memory. */
import type { Plan } from '../../../../bist/plan/plan.js';
import { clockSessions } from '../../../../bist/scan/trees/clocked-test.js';
import { shiftedCaptureErrors } from '../../../../bist/scan/trees/shifted-capture.js';
import { effectOf, type TreeFault } from '../../../../bist/scan/trees/tree-fault.js';
import { LANES } from '../../../../bist/sim/lanes.js';
import { misrOf } from '../../../../bist/stumps/misr.js';
import type { ChainRecord } from '../../../../proto/chain-record.js';
import type { FailRecord } from '../../../../proto/unit-memory.js';
import { recordsOf, type ObservedSignature } from '../../core/evidence.js';
import { isRepeated, wrongRecords, type MemoryEvidence } from '../../core/fail-memory.js';
import { firstKeyCycleOf } from '../../core/findings.js';
import { inGroups } from '../chains/batch.js';
import { beatsChance, simulatorOf } from '../chains/signatures.js';
import type { Located } from './account.js';
import { cheapest } from './candidates.js';
import { sideBySide } from './replay.js';

/** The latest records that every candidate is tried on. A second makes up for one that an upset has spoilt. */
const SCREENING_RECORDS = 2;

const onsetOf = ({ record }: ObservedSignature): number => record?.firstKeyCycle ?? 0;

function givenByClocking(
  plan: Plan,
  faults: readonly TreeFault[],
  records: readonly ObservedSignature[],
): ObservedSignature[][] {
  const misr = misrOf(plan.stumps);
  const parts = inGroups(records, LANES).map((part) => {
    const sessions = recordsOf(part).map(({ session }) => session);
    return sideBySide(plan, faults, part.length, (clocked, some) => {
      const patterns = clockSessions(
        clocked,
        plan.settings,
        some.flatMap(() => sessions),
      );
      return some.map((_, index) =>
        part.filter(
          ({ syndrome: error }, at) =>
            misr.fold(0n, patterns[index * part.length + at]) === (error ^ plan.signatures[sessions[at]]),
        ),
      );
    });
  });
  return faults.map((_, index) => parts.flatMap((part) => part[index]));
}

function givenByAdding(
  plan: Plan,
  faults: readonly TreeFault[],
  records: readonly ObservedSignature[],
): ObservedSignature[][] {
  const nodes = faults.map(({ node }) => node);
  const errors = recordsOf(records).map(({ session }) => shiftedCaptureErrors(simulatorOf(plan), plan, nodes, session));
  return nodes.map((_, index) => records.filter(({ syndrome: error }, at) => errors[at][index] === error));
}

/** For each fault: the records whose signature it gives. Adding costs a pass for each record, and clocking one for 512 pairs. */
function signaturesGiven(
  plan: Plan,
  faults: readonly TreeFault[],
  records: readonly ObservedSignature[],
): ObservedSignature[][] {
  const adds = faults.length > records.length && faults.every((fault) => effectOf(fault) === 'shifts');
  return (adds ? givenByAdding : givenByClocking)(plan, faults, records);
}

/** Keeps the faults that give most of the recorded signatures. Gives nothing if that could be chance. */
export function locateByRecords(
  plan: Plan,
  evidence: MemoryEvidence,
  faults: readonly TreeFault[],
): Located | undefined {
  const records = wrongRecords(evidence);
  if (faults.length === 0 || records.length === 0) return undefined;
  const samples = records
    .toSorted((a, b) => +b.repeated - +a.repeated || onsetOf(b) - onsetOf(a))
    .slice(0, SCREENING_RECORDS);
  const fitsOnePass = faults.length === 1 || faults.length * records.length <= LANES;
  const screened = fitsOnePass ? undefined : signaturesGiven(plan, faults, samples);
  const survivors = faults.filter((_, index) => screened?.[index].length !== 0);
  const given = signaturesGiven(plan, survivors, records);
  const costs = given.map(({ length }) => -length);
  const best = cheapest(given, costs).at(0) ?? [];
  if (!beatsChance(plan, best.length, records.length, faults.length)) return undefined;
  return { faults: cheapest(survivors, costs), stage: 'signatures', reproduced: recordsOf(best) };
}

/** The records that the node does not give, although they began no earlier than its own or than one of the `flushes`. */
export function recordsMissed(
  evidence: MemoryEvidence,
  { reproduced }: Located,
  flushes: readonly ChainRecord[] = [],
): FailRecord[] {
  const [own, onset] = [new Set(reproduced), firstKeyCycleOf([...flushes, ...reproduced])];
  return recordsOf(wrongRecords(evidence)).filter(
    (record) => record.classification !== 'transient' && record.firstKeyCycle >= onset && !own.has(record),
  );
}

/** Faulty cells at both ends of a branch give many of its signatures. So a flush that they would give too asks for all. */
export const outdoesCells = (evidence: MemoryEvidence, located: Located, flushes?: readonly ChainRecord[]): boolean =>
  !recordsMissed(evidence, located, flushes).some(isRepeated);
