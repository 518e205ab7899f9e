/**
 * What the firmware keeps true among the fields of a dump, and between a dump and its plan. Each rule below holds after
 * any life: power cuts, clears, displacement and ageing included. docs/reference/firmware.md lists them.
 */
import { isDeepStrictEqual } from 'node:util';
import { FINDINGS_KEPT } from '../../bist/casp/program.js';
import { HISTORY_LENGTH } from '../../bist/plan/memory.js';
import type { Plan } from '../../bist/plan/plan.js';
import { FLUSH_PATTERN, MOST_CHAIN_RECORDS, symptomOfResponse } from '../../bist/scan/flush.js';
import { digest, storedGoldenSignatures } from '../../bist/stumps/golden-signatures.js';
import { misrOf } from '../../bist/stumps/misr.js';
import type { BlockFinding, BlockStatus } from '../../proto/casp-memory.js';
import type { ChainRecord } from '../../proto/chain-record.js';
import { decodeRetest } from '../../proto/experiment-codec.js';
import {
  kindOfNumber,
  RECORD_KINDS,
  recordsOfKind,
  scanRecordsOf,
  taggedRecords,
  type RecordKind,
  type RecordOfKind,
  type TaggedRecord,
} from '../../proto/record-kinds.js';
import {
  StatusBit,
  type Dump,
  type FailRecord,
  type RecordLife,
  type SessionOutcome,
  type TestSummary,
  type UnitMemory,
} from '../../proto/unit-memory.js';
import { orNothing } from '../../proto/wire-values.js';
import { formatCount, plural } from '../numbers/format.js';
import { inWindow } from './window-check.js';

/** One wrong field often breaks a rule for every record, and a few examples say enough. */
const MOST_LISTED = 8;

/** Sentences, made only as far as they are asked for. */
type Contradictions = Generator<string, void>;

const has = ({ status }: RecordLife, bit: keyof typeof StatusBit): boolean => (status & StatusBit[bit]) !== 0;

const endOf = (test: TestSummary): number => test.firstSession + test.sessionCount;

const covers = (test: TestSummary, session: number): boolean => session >= test.firstSession && session < endOf(test);

const nameOfTest = ({ slot, keyCycle }: TestSummary): string => `The ${slot} test of key cycle ${keyCycle}`;

function firstRepeated<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item | undefined {
  const seen = new Set<unknown>();
  return items.find((item) => seen.size === seen.add(keyOf(item)).size);
}

/** Without the plan, records are taken to age as fast as any plan allows. */
const ageingCyclesOf = (plan?: Plan): number => plan?.settings.ageingCycles ?? 1;

/** Whether a record that was last seen in that key cycle can have aged out since. */
const mayHaveAged = (memory: UnitMemory, keyCycle: number, plan?: Plan): boolean =>
  memory.completedTests > ageingCyclesOf(plan) && memory.keyCycle - keyCycle >= ageingCyclesOf(plan);

// The counters

function* inCounters(memory: UnitMemory, plan?: Plan): Contradictions {
  const { records, unknownRecords, capacity, overflowCount, sessions } = memory;
  if (sessions.length === 0) yield 'The test has no sessions.';
  if (capacity === 0) yield 'The fail memory has no entries.';
  if (records.length > capacity)
    yield `The fail memory holds ${plural(records.length, 'record')}, but has room for ${formatCount(capacity)}.`;
  if (overflowCount > 0 && records.length + unknownRecords.length < capacity && !mayHaveAged(memory, 0, plan))
    yield `${plural(overflowCount, 'wrong signature')} found no room, but the fail memory is not full and no record can have aged out.`;
  if (plan && capacity !== plan.settings.failMemory)
    yield `The fail memory has ${plural(capacity, 'entry', 'entries')}, but the plan gives it ${formatCount(plan.settings.failMemory)}.`;
}

function* inOverflowSignatures(memory: UnitMemory, plan?: Plan): Contradictions {
  const { overflowSignatures, overflowCount, records } = memory;
  if (overflowSignatures.length === 0) return;
  if (overflowCount === 0) yield 'There are overflow signatures, but the overflow count is 0.';
  if (records.length === 0) yield 'There are overflow signatures, but the fail memory is empty.';
  if (overflowSignatures.some((sum) => sum.sessions.length === 0)) yield 'An overflow signature holds no session.';
  const summed = overflowSignatures.flatMap((sum) => sum.sessions);
  if (summed.some((session, index) => session <= summed[index - 1]))
    yield 'The overflow signatures hold sessions twice or out of order.';
  if (!plan) return;
  const registers = plan.settings.reference.scheme === 'parity' ? 0 : plan.settings.overflowSignatures;
  if (overflowSignatures.length > registers)
    yield `The dump has ${plural(overflowSignatures.length, 'overflow signature')}, but the plan has ${registers}.`;
  for (const { sessions: own, signature } of overflowSignatures) {
    if (own.length === 1 && signature === plan.signatures[own[0]])
      yield `The overflow signature of session ${own[0]} is that session's golden signature.`;
  }
}

// The records

/** What the status byte of a record must say, given its other fields. */
function statusFlaw(record: RecordLife, keyCycle: number): string | undefined {
  const isTransient = record.classification === 'transient';
  const failedNow = has(record, 'failedThisOperationCycle');
  if (!has(record, 'failedSinceLastClear')) return 'says that it has not failed since the last clear';
  if (has(record, 'notCompletedSinceLastClear')) return 'says that its test has not run since the last clear';
  if (failedNow !== (record.lastKeyCycle === keyCycle))
    return `says that it ${failedNow ? 'failed' : 'did not fail'} in this key cycle, against its last key cycle`;
  if (failedNow && has(record, 'notCompletedThisOperationCycle'))
    return 'says both that it failed in this key cycle and that its test did not run';
  if (isTransient && has(record, 'confirmed')) return 'confirms a defect, though the record is transient';
  if (has(record, 'warningIndicatorRequested') && !has(record, 'confirmed'))
    return 'asks for the warning lamp without a confirmed defect';
  if (!has(record, 'testFailed')) return undefined;
  if (isTransient && record.occurrences === 1) return 'says that it is still failing, though the record is transient';
  if (has(record, 'confirmed') && !has(record, 'warningIndicatorRequested'))
    return 'does not ask for the warning lamp, though a confirmed defect is still failing';
  return isTransient || has(record, 'pending') ? undefined : 'says that it is still failing, but not pending';
}

function* inLife(name: string, record: RecordLife, memory: UnitMemory): Contradictions {
  const { firstKeyCycle: first, lastKeyCycle: last, occurrences } = record;
  if (first > last) yield `${name} was first seen in key cycle ${first}, but last seen in ${last}.`;
  if (last > memory.keyCycle) yield `${name} was seen in key cycle ${last}, but the unit is in ${memory.keyCycle}.`;
  if (occurrences < (first < last ? 2 : 1))
    yield `${name} was seen in ${first < last ? 'two key cycles' : 'a key cycle'}, but counts ${plural(occurrences, 'occurrence')}.`;
  const flaw = statusFlaw(record, memory.keyCycle);
  if (flaw) yield `${name} has a status byte that ${flaw}.`;
}

/** Whether the history reaches back to that key cycle, and has no test in it that could have made the record. */
function historyDenies(memory: UnitMemory, keyCycle: number, couldMake: (test: TestSummary) => boolean): boolean {
  const history = memory.history.slice(-HISTORY_LENGTH);
  if (memory.skippedTests || history.length === 0 || keyCycle <= history[0].keyCycle) return false;
  return !history.some((test) => test.keyCycle === keyCycle && couldMake(test));
}

/** The classes that the plan's rule can give a fail record. */
function isClassPossible(record: FailRecord, { settings }: Plan): boolean {
  const { classification, occurrences, firstKeyCycle, lastKeyCycle } = record;
  if (settings.rule === 'attempts') return classification !== 'intermittent';
  if (classification === 'permanent') return has(record, 'testFailed');
  const isOneEvent = settings.reference.scheme === 'parity' && firstKeyCycle === lastKeyCycle;
  return classification === 'intermittent' || occurrences <= 2 || isOneEvent;
}

function* inFailRecord(record: FailRecord, memory: UnitMemory, plan?: Plan): Contradictions {
  const { session, lastKeyCycle } = record;
  const name = `A fail record of session ${session}`;
  yield* inLife(name, record, memory);
  if (has(record, 'testFailed') && memory.sessions[session] !== 'failed')
    yield `${name} says that the session is still failing, but its outcome is "${memory.sessions[session]}".`;
  if (historyDenies(memory, lastKeyCycle, (test) => covers(test, session) && test.failed + test.retried > 0))
    yield `${name} was seen in key cycle ${lastKeyCycle}, but no test of that key cycle had a mismatch there.`;
  if (!plan) return;
  if (record.startSignature !== 0n && (session === 0 || plan.settings.reference.scheme !== 'parity'))
    yield `${name} has a start signature, but the MISR starts that session at zero.`;
  if (!isClassPossible(record, plan))
    yield `${name} is ${record.classification}, which its status and ${plural(record.occurrences, 'occurrence')} do not allow under the ${plan.settings.rule} rule.`;
}

function* inScanRecord(name: string, record: RecordLife, memory: UnitMemory): Contradictions {
  const { classification, lastKeyCycle } = record;
  yield* inLife(name, record, memory);
  if (!has(record, 'confirmed')) yield `${name} is not confirmed, but only confirmed failures get such a record.`;
  if (classification === 'permanent' && !has(record, 'testFailed')) yield `${name} is permanent, but has passed since.`;
  if (historyDenies(memory, lastKeyCycle, (test) => test.result === 'failed'))
    yield `${name} was seen in key cycle ${lastKeyCycle}, but no test of that key cycle failed.`;
}

function* inChainRecord(record: ChainRecord, memory: UnitMemory): Contradictions {
  const { chain, response, fault, faultCount, activationPercent } = record;
  const name = `The flush record of chain ${chain}`;
  yield* inScanRecord(name, record, memory);
  if (response === FLUSH_PATTERN) yield `${name} holds the fault-free response.`;
  else if (activationPercent === 100) {
    const symptom = symptomOfResponse(response);
    if (!isDeepStrictEqual([symptom?.kind, symptom?.count], [fault, faultCount]))
      yield `${name} names a fault that does not give its response.`;
  }
}

function* inBlockFinding(finding: BlockFinding, memory: UnitMemory): Contradictions {
  const { keyCycle, remedy, triedSpares } = finding;
  const status = memory.casp?.blocks[finding.block];
  if (!status) return;
  const name = `A finding in block ${status.name}`;
  if (keyCycle === 0 || keyCycle > memory.keyCycle)
    yield `${name} was made in key cycle ${keyCycle}, but the unit has driven in key cycles up to ${memory.keyCycle}.`;
  if (remedy === 'open' || remedy === 'repaired') {
    if (!status.sparesInUse.includes(triedSpares[triedSpares.length - 1]))
      yield `${name} is ${remedy}, but no spare has taken over for it.`;
  } else if (status.health !== 'retired' && status.health !== remedy) {
    yield `${name} says that the block is ${remedy}, but its health is "${status.health}".`;
  }
}

interface RecordRules<Kept> {
  /** Two records of one kind are never about the same thing. */
  readonly subject: (record: Kept) => unknown;
  readonly firstKeyCycle: (record: Kept) => number;
  /** The size of the kind's table, where neither the dump nor the plan sets it. */
  readonly most?: number;
  readonly check: (record: Kept, memory: UnitMemory, plan?: Plan) => Contradictions;
}

const firstKeyCycle = (record: RecordLife): number => record.firstKeyCycle;

const RULES: { [Kind in RecordKind]: RecordRules<RecordOfKind[Kind]> } = {
  fail: {
    subject: (record) => `${record.session} ${record.startSignature} ${record.signature}`,
    firstKeyCycle,
    check: inFailRecord,
  },
  block: {
    subject: ({ id }) => id,
    firstKeyCycle: ({ keyCycle }) => keyCycle,
    most: FINDINGS_KEPT,
    check: inBlockFinding,
  },
  chain: { subject: ({ chain }) => chain, firstKeyCycle, most: MOST_CHAIN_RECORDS, check: inChainRecord },
  path: {
    subject: ({ firstChain }) => firstChain,
    firstKeyCycle,
    check: (record, memory) => inScanRecord(`The path record of chain ${record.firstChain}`, record, memory),
  },
  cell: {
    subject: ({ chain }) => chain,
    firstKeyCycle,
    most: MOST_CHAIN_RECORDS,
    check: (record, memory) => inScanRecord(`The cell record of chain ${record.chain}`, record, memory),
  },
};

function* inRecordsOf<Kind extends RecordKind>(
  kind: Kind,
  records: readonly RecordOfKind[Kind][],
  memory: UnitMemory,
  plan?: Plan,
): Contradictions {
  const { subject, most = Infinity, check } = RULES[kind];
  if (records.length > most)
    yield `There are ${plural(records.length, `${kind} record`)}, but the unit has room for ${most}.`;
  const twin = firstRepeated(records, subject);
  if (twin) yield `Record ${twin.id} repeats another ${kind} record.`;
  for (const record of records.slice(0, most)) yield* check(record, memory, plan);
}

const madeIn = <Kind extends RecordKind>({ kind, record }: TaggedRecord<Kind>): number =>
  RULES[kind].firstKeyCycle(record);

function* inRecords(memory: UnitMemory, plan?: Plan): Contradictions {
  for (const kind of RECORD_KINDS) yield* inRecordsOf(kind, recordsOfKind(memory, kind), memory, plan);
  const known = taggedRecords(memory, RECORD_KINDS).sort((a, b) => a.record.id - b.record.id);
  const twin = firstRepeated([...known.map(({ record }) => record), ...memory.unknownRecords], ({ id }) => id);
  if (twin) yield `Two records have the id ${twin.id}.`;
  const early = known.find((own, index) => index > 0 && madeIn(own) < madeIn(known[index - 1]));
  if (early) yield `Record ${early.record.id} was made in an earlier key cycle than a record with a lower id.`;
  for (const { id, kind: number } of memory.unknownRecords) {
    const kind = kindOfNumber(number);
    if (kind) yield `Record ${id} is marked as a ${kind} record, but cannot be read as one.`;
  }
}

function* inGoldenSignatures({ records }: UnitMemory, { settings, stumps, signatures }: Plan): Contradictions {
  if (records.length === 0) return;
  const misr = misrOf(stumps);
  const references = storedGoldenSignatures(settings, misr, signatures);
  for (const { session, signature } of records) {
    if (digest(settings, misr, session, signature) === references[session])
      yield `A fail record of session ${session} holds a signature that matches the golden signature.`;
  }
}

// The history, and the outcomes of the sessions

function* inTest(test: TestSummary, memory: UnitMemory, plan?: Plan): Contradictions {
  const { keyCycle, slot, sessionCount, failed, retried, result } = test;
  const [name, sessions] = [nameOfTest(test), memory.sessions.length];
  if (keyCycle > memory.keyCycle) yield `${name} lies ahead of the unit, which is in key cycle ${memory.keyCycle}.`;
  if (keyCycle === 0 && slot !== 'on-demand') yield `${name} ran before the key was first turned.`;
  if (failed + retried > sessionCount)
    yield `${name} ran ${plural(sessionCount, 'session')}, but ${formatCount(failed + retried)} failed or were retried.`;
  if (failed > 0 && result !== 'failed')
    yield `${name} has the result "${result}", but ${plural(failed, 'session')} failed in it.`;
  if (result !== 'failed' && (result === 'passed') !== (endOf(test) === sessions))
    yield `${name} has the result "${result}", but ended after ${formatCount(endOf(test))} of ${plural(sessions, 'session')}.`;
  if (slot === 'on-demand' && test.firstSession > 0) yield `${name} did not start at the first session.`;
  if (!plan) return;
  const { keyOnBudgetMs, keyOffBudgetMs, attempts, policy } = plan.settings;
  if ((slot === 'key-on' && keyOnBudgetMs === 0) || (slot === 'key-off' && keyOffBudgetMs === 0))
    yield `A test ran at ${slot}, but the plan has no test in that slot.`;
  if (retried > 0 && attempts === 1) yield 'A test retried a session, but the plan allows one attempt.';
  if (failed > 1 && policy === 'stop') yield 'A test went on after a session failed, but the plan stops there.';
}

/** A test that does not fit one slot goes on in the next, and stays failed once it has failed. */
function* inSuccession(before: TestSummary, test: TestSummary, hasGaps: boolean): Contradictions {
  const name = nameOfTest(test);
  if (test.keyCycle < before.keyCycle) yield `${name} follows one of key cycle ${before.keyCycle}.`;
  if (test.firstSession === 0 || hasGaps) return;
  if (test.firstSession !== endOf(before))
    yield `${name} goes on at session ${test.firstSession}, but the one before it stopped at ${endOf(before)}.`;
  else if (before.result === 'failed' && test.result !== 'failed')
    yield `${name} has the result "${test.result}", but an earlier part of the same test failed.`;
}

/** A history that is not full holds every test since the last clear. */
const hasWholeHistory = ({ history, skippedTests }: UnitMemory): boolean =>
  history.length < HISTORY_LENGTH && !skippedTests;

/** Every mismatch and every broken chain leaves a record, unless there was no room or the record has aged out. */
function* inRecordsOfTest(test: TestSummary, before: TestSummary | undefined, memory: UnitMemory): Contradictions {
  const isSince = (record: RecordLife): boolean => record.lastKeyCycle >= test.keyCycle;
  const recorded = new Set(
    memory.records.filter((record) => covers(test, record.session) && isSince(record)).map(({ session }) => session),
  );
  if (memory.overflowCount === 0 && recorded.size < test.failed + test.retried)
    yield `${nameOfTest(test)} had a mismatch in ${plural(test.failed + test.retried, 'session')}, but ${formatCount(recorded.size)} of its sessions have a fail record, and nothing overflowed.`;
  const mayGoOnFailed = before
    ? before.result === 'failed' && endOf(before) === test.firstSession
    : !hasWholeHistory(memory);
  const hasCause = test.failed > 0 || (test.slot !== 'on-demand' && mayGoOnFailed) || memory.skippedTests;
  if (test.result === 'failed' && !hasCause && !scanRecordsOf(memory).some(isSince))
    yield `${nameOfTest(test)} has the result "failed", but no session failed in it, and no record names a scan chain.`;
}

function* inHistory(memory: UnitMemory, plan?: Plan): Contradictions {
  const { history, skippedTests } = memory;
  for (const [index, test] of history.entries()) {
    const before = index > 0 ? history[index - 1] : undefined;
    yield* inTest(test, memory, plan);
    if (before) yield* inSuccession(before, test, skippedTests !== undefined);
    if (index >= history.length - HISTORY_LENGTH && !mayHaveAged(memory, test.keyCycle, plan))
      yield* inRecordsOfTest(test, before, memory);
  }
}

/** A count that is too low hides no failure, and a fleet lowers it to find the units that failed alike. */
function* inCountOfTests(memory: UnitMemory): Contradictions {
  const { history, completedTests, sessions } = memory;
  const ended = history.filter((test) => endOf(test) === sessions.length).length;
  if (hasWholeHistory(memory) && completedTests > ended)
    yield `The unit counts ${plural(completedTests, 'whole test')}, but ${ended === 0 ? 'no test' : `only ${ended}`} in its history ran to the last session.`;
}

/** A session's outcome is that of its last run, unless a later failure has taken a pass back. */
function* inOutcomesOfTests({ history, sessions, skippedTests }: UnitMemory): Contradictions {
  const latest = history.at(-1);
  if (!latest || skippedTests) return;
  const ranLater = new Uint8Array(sessions.length);
  for (const test of history.slice(-HISTORY_LENGTH).reverse()) {
    const counts: Record<SessionOutcome, number> = { 'not-recorded': 0, passed: 0, retried: 0, failed: 0 };
    let rerun = 0;
    for (let session = test.firstSession; session < endOf(test); session++) {
      if (ranLater[session]) rerun++;
      else counts[sessions[session]]++;
    }
    ranLater.fill(1, test.firstSession, endOf(test));
    const { failed, retried } = counts;
    const fitsFailed = failed <= test.failed && test.failed <= failed + rerun;
    const fitsRetried = retried <= test.retried && test.retried <= retried + rerun + counts['not-recorded'];
    if (!fitsFailed || !fitsRetried)
      yield `${nameOfTest(test)} counts ${formatCount(test.failed)} failed and ${formatCount(test.retried)} retried sessions, but the outcomes of its sessions show ${formatCount(failed)} and ${formatCount(retried)}.`;
  }
  const passedSoFar = sessions.slice(0, endOf(latest));
  const [unrun, failed] = [passedSoFar.indexOf('not-recorded'), passedSoFar.indexOf('failed')];
  if (unrun >= 0) yield `${nameOfTest(latest)} got past session ${unrun}, which has no outcome.`;
  if (failed >= 0 && failed < latest.firstSession && latest.result !== 'failed')
    yield `${nameOfTest(latest)} has the result "${latest.result}", but session ${failed} failed.`;
}

function* inOutcomes(memory: UnitMemory, plan?: Plan): Contradictions {
  const { records, sessions, overflowCount } = memory;
  yield* inOutcomesOfTests(memory);
  if (overflowCount > 0) return;
  const recorded = new Set(records.map(({ session }) => session));
  const failing = new Set(records.filter((record) => has(record, 'testFailed')).map(({ session }) => session));
  const failed = sessions.findIndex((outcome, session) => outcome === 'failed' && !failing.has(session));
  if (failed >= 0)
    yield `Session ${failed} failed, but no fail record says that it is failing, and nothing overflowed.`;
  // Only with one ageing cycle can a record age out before its session runs again.
  if (ageingCyclesOf(plan) === 1 && mayHaveAged(memory, 0, plan)) return;
  const retried = sessions.findIndex((outcome, session) => outcome === 'retried' && !recorded.has(session));
  if (retried >= 0) yield `Session ${retried} was retried, but has no fail record, and nothing overflowed.`;
}

// The blocks that are tested while driving, and the stored retests

function* inBlock(status: BlockStatus, findings: number, keyCycle: number): Contradictions {
  const { rounds, missedIntervals, lastMissKeyCycle } = status;
  const name = `Block ${status.name}`;
  if (findings > rounds) yield `${name} failed ${plural(findings, 'round')}, but ran ${formatCount(rounds)}.`;
  if (status.isolatedMs > status.drivenMs) yield `${name} was isolated for longer than it was driven.`;
  if (missedIntervals > 0 !== lastMissKeyCycle > 0 || lastMissKeyCycle > keyCycle)
    yield `${name} counts ${plural(missedIntervals, 'missed interval')}, which does not fit a last miss in key cycle ${lastMissKeyCycle}.`;
  if (new Set(status.sparesInUse).size < status.sparesInUse.length) yield `${name} uses one spare twice.`;
}

function* inBlocks({ casp, keyCycle }: UnitMemory, plan?: Plan): Contradictions {
  if (!casp) return;
  const { blocks, findings, lostFindings } = casp;
  if (lostFindings > 0 && findings.length < FINDINGS_KEPT)
    yield `${plural(lostFindings, 'finding')} in blocks had to make room, but their table is not full.`;
  const failedRounds = blocks.map(() => 0);
  for (const { block } of findings) failedRounds[block]++;
  for (const [block, status] of blocks.entries()) {
    yield* inBlock(status, failedRounds[block], keyCycle);
    const planned = plan?.casp?.blocks.at(block);
    if (planned && planned.name !== status.name) yield `Block ${status.name} is called ${planned.name} in the plan.`;
    if (planned && status.sparesInUse.some((module) => !planned.spares.includes(module)))
      yield `Block ${status.name} uses a spare that the plan does not give it.`;
  }
}

function* inRetests({ retests = [] }: Dump): Contradictions {
  for (const [index, bytes] of retests.entries()) {
    const retest = orNothing(() => decodeRetest(bytes));
    if (!retest) yield `Retest ${index + 1} cannot be read.`;
    else if (retest.observations.length === 0 && retest.ending === 'complete')
      yield `Retest ${index + 1} is marked as complete, but holds no observation.`;
  }
}

function* inDump(dump: Dump, plan?: Plan): Contradictions {
  const { memory } = dump;
  // No firmware wrote an imported dump, and the diagnoser goes by its log alone.
  if (memory.log) return;
  yield* inCounters(memory, plan);
  yield* inOverflowSignatures(memory, plan);
  yield* inWindow(memory, plan);
  yield* inOutcomes(memory, plan);
  yield* inHistory(memory, plan);
  yield* inCountOfTests(memory);
  yield* inRecords(memory, plan);
  if (plan) yield* inGoldenSignatures(memory, plan);
  yield* inBlocks(memory, plan);
  yield* inRetests(dump);
}

/**
 * What a dump says that the firmware could not have written, in plain sentences. It is empty for a consistent dump.
 * With the plan, which the dump must fit, more can be checked. The sentences that need the plan name no record id and no
 * key cycle, unless a record would have had to age out, so that they hold for all the units of a fleet that failed alike.
 */
export function contradictionsOf(dump: Dump, plan?: Plan): string[] {
  const found = new Set<string>();
  for (const sentence of inDump(dump, plan)) if (found.add(sentence).size === MOST_LISTED) break;
  return [...found];
}

/** The same for a unit that has reported a passed test on demand, and whose memory was read just after. */
export function contradictionsOfPass(reported: TestSummary, dump: Dump): string[] {
  const { history } = dump.memory;
  const isKept = history.some((test) => isDeepStrictEqual(test, reported));
  const missing = isKept ? [] : ['The unit reported a passed test, but its history does not hold that test.'];
  const imported = dump.memory.log ? ['The unit sent an imported log in place of its memory.'] : [];
  return [...new Set([...imported, ...inTest(reported, dump.memory), ...missing, ...contradictionsOf(dump)])];
}
