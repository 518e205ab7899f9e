/** Looks for a node of a tree in the fail memory. One is named only if simulating it gives what the unit recorded. */
import { MOST_CHAIN_RECORDS } from '../../../bist/scan/flush.js';
import type { TreeFault } from '../../../bist/scan/trees/tree-fault.js';
import type { Plan } from '../../../bist/stumps/plan.js';
import type { ChainRecord } from '../../../proto/chain-record.js';
import type { FailRecord, SessionOutcome, UnitMemory } from '../../../proto/unit-memory.js';
import { isScanPath } from '../diagnosis.js';
import { isRepeated, recordsOf, type Evidence, type Observation } from '../evidence/observations.js';
import type { Findings } from '../findings.js';
import { beatsChance, wrongRecords } from '../scan-path/signatures.js';
import { accountForTree, besideTree, type Located } from './account.js';
import { chainsBelow, cheapest, everyFault, faultsBehindFlush } from './candidates.js';
import { flushesGiven, signaturesGiven } from './replay.js';

/** The latest records that every candidate is tried on. A second makes up for one that an upset has spoilt. */
const SCREENING_RECORDS = 2;
const RETEST = 'Retest with the unit connected (bisd diagnose --port)';

const onsetOf = ({ record }: Observation): number => record?.firstKeyCycle ?? 0;

export const lastingRecords = ({ records }: UnitMemory): FailRecord[] =>
  records.filter(({ classification }) => classification !== 'transient');

/** Keeps the faults that give most of the recorded signatures. Gives nothing if that could be chance. */
export function locateByRecords(plan: Plan, evidence: Evidence, faults: readonly TreeFault[]): Located | undefined {
  const records = wrongRecords(evidence);
  const samples = records
    .toSorted((a, b) => +b.repeated - +a.repeated || onsetOf(b) - onsetOf(a))
    .slice(0, SCREENING_RECORDS);
  const screened = faults.length > 1 ? signaturesGiven(plan, faults, samples) : [samples];
  const survivors = faults.filter((_, index) => screened[index].length > 0);
  const given = signaturesGiven(plan, survivors, records);
  const costs = given.map(({ length }) => -length);
  const best = cheapest(given, costs).at(0) ?? [];
  if (!beatsChance(plan, best.length, records.length, faults.length)) return undefined;
  return { faults: cheapest(survivors, costs), stage: 'signatures', reproduced: recordsOf(best) };
}

/** A flush that no kind of chain fault would give, and that a node gives bit for bit, is proof without a signature. */
function locateBehindFlush(plan: Plan, all: readonly ChainRecord[], evidence: Evidence): Located | undefined {
  const records = all.filter(({ activationPercent }) => activationPercent === 100);
  const anchor = records.find(({ fault }) => !fault) ?? records.at(0);
  if (!anchor) return undefined;
  const hasPassed = (chain: number): boolean =>
    all.length < MOST_CHAIN_RECORDS && all.every((record) => record.chain !== chain);
  const candidates = faultsBehindFlush(plan, anchor.chain, hasPassed);
  const costs = flushesGiven(plan, candidates, records).map((given, index) => {
    const chains = chainsBelow(plan, candidates[index].node);
    return records.every((record) => given.includes(record) || !chains.includes(record.chain)) ? -given.length : 0;
  });
  const faults = cheapest(candidates, costs);
  if (costs.every((cost) => cost === 0)) return undefined;
  return (
    locateByRecords(plan, evidence, faults) ?? (anchor.fault ? undefined : { faults, stage: 'flush', reproduced: [] })
  );
}

/** A branch that passes the flush still spoils most sessions. */
function locateBehindSoundFlush(plan: Plan, { sessions }: UnitMemory, evidence: Evidence): Located | undefined {
  const countOf = (wanted: SessionOutcome): number => sessions.filter((outcome) => outcome === wanted).length;
  return countOf('failed') > countOf('passed')
    ? locateByRecords(plan, evidence, everyFault(plan, 'shifts'))
    : undefined;
}

/** One defect of an ordinary kind is preferred to any node that gives no more of the signatures. */
export function locateInMemory(
  plan: Plan,
  memory: UnitMemory,
  evidence: Evidence,
  ordinary: Findings,
): Located | undefined {
  if (plan.settings.reconfigurable) return undefined;
  const rivals = ordinary.scanPath ?? ordinary.defects;
  const explained = rivals.length === 1 ? rivals[0].suspects[0].explains : 0;
  const lasting = lastingRecords(memory);
  const isSettled = explained > 0 && lasting.every((record) => ordinary.explained.has(record));
  if (isSettled || (lasting.length === 0 && !memory.chainRecords)) return undefined;
  const located = memory.chainRecords
    ? locateBehindFlush(plan, memory.chainRecords, evidence)
    : locateBehindSoundFlush(plan, memory, evidence);
  return located && (explained === 0 || located.reproduced.length > explained) ? located : undefined;
}

/** Puts a node in place of the `ordinary` findings that it explains better. */
export function withTreeInMemory(plan: Plan, memory: UnitMemory, evidence: Evidence, ordinary: Findings): Findings {
  const located = locateInMemory(plan, memory, evidence, ordinary);
  if (!located) return ordinary;
  const isOpen = located.stage === 'flush';
  const { defect, records } = accountForTree(plan, memory, located, isOpen);
  const inChains = (ordinary.scanPath ?? []).filter(
    (other) => isScanPath(other) && !defect.tree.chains.includes(other.scanPath.chain),
  );
  const { defects, explained } = besideTree(evidence, records, ordinary.defects);
  const isPartial = isOpen || memory.records.some((record) => isRepeated(record) && !explained.has(record));
  const isHard = [...(memory.chainRecords ?? []), ...records].some(
    ({ classification }) => classification === 'permanent',
  );
  return {
    defects,
    scanPath: [defect, ...inChains],
    explained,
    notes:
      isPartial && memory.records.length > 0
        ? [`The node does not give all the signatures, so there is a further defect. ${RETEST}.`]
        : [],
    verdict: isHard ? 'permanent' : 'intermittent',
  };
}
