/** Picks the stages for a unit's broken chains from nothing but what the unit answers. */
import { streamOfPattern } from '../../../bist/stumps/scan-streams.js';
import { isRepeated, wrongRecords } from '../core/fail-memory.js';
import type { Findings } from '../core/findings.js';
import { onsetOf } from './chains/account.js';
import { faultsAt, isLone, isTied, sharesChain, type TypedLead } from './chains/candidate.js';
import { gatherCompacted, inTurn, type ChainFailLog, type ChainStage } from './chains/fail-log.js';
import { matching, narrowBySignatures } from './chains/signatures.js';
import { alignImages, suitsAlignment } from './chains/stages/alignment.js';
import { bound, isStuckForGood, learn } from './chains/stages/bounding.js';
import { separateLogic } from './chains/stages/compound.js';
import { consultDictionary } from './chains/stages/dictionary.js';
import { rankByLikelihood } from './chains/stages/likelihood.js';
import { mayBeTwoStuck, pairStuckCells } from './chains/stages/multiplets.js';
import { rankPairwise, suitsPairwise } from './chains/stages/pairwise.js';
import { challengePlacings } from './chains/stages/rival-multiplets.js';
import { separateTies } from './chains/stages/separation.js';
import { fit, sweep, sweepTogether } from './chains/stages/sweep.js';
import { simulateSymbols } from './chains/stages/symbolic.js';
import { readThermometer, suitsThermometer } from './chains/stages/thermometer.js';
import { mayHideCells, PATHS_STAGE, type PathReading } from './reconfigurable/reading.js';
import { challengeCell, simulateNodes } from './trees/on-bench.js';

const MOST_FIELD_PATTERNS = 128;
/** The batches that show each failing chain of a compactor, if one was too few. */
const MORE_TURNS = 3;

const gatherMore: ChainStage = async (log, leads) => {
  await gatherCompacted(log, leads, MORE_TURNS * (leads.length + 1));
  return [...leads];
};

/** The ways to explain every answer by chain faults alone, the surest and cheapest first. */
function attemptsFor(log: ChainFailLog, leads: readonly TypedLead[]): ChainStage[] {
  if (leads.every(({ stage }) => stage === PATHS_STAGE)) return [sweep];
  if (suitsPairwise(log, leads)) return [rankPairwise, inTurn(gatherMore, rankPairwise)];
  const several = leads.filter((lead) => sharesChain(lead, leads));
  const single = leads.filter((lead) => !several.includes(lead));
  const narrowing = [
    ...(single.some(isStuckForGood) ? [bound, learn] : []),
    ...(single.some((lead) => !isStuckForGood(lead)) ? [simulateSymbols] : []),
  ];
  const isAnyStuck = leads.some((lead) => mayBeTwoStuck(lead, leads));
  const isBracketed = several.some(suitsThermometer);
  const twoStuck =
    leads.length === 1 ? [consultDictionary] : [...(isBracketed ? [readThermometer] : []), pairStuckCells];
  return [
    // Thermometer patterns bound each fault for sure, whereas votes can settle on other cells that give the same answers.
    ...(isBracketed ? [inTurn(...narrowing, readThermometer, sweepTogether)] : []),
    ...(several.some(suitsAlignment) ? [inTurn(...narrowing, alignImages, sweep)] : []),
    inTurn(...narrowing, sweep),
    ...(isAnyStuck ? [inTurn(...twoStuck, sweep)] : []),
  ];
}

const explainsAll = (log: ChainFailLog, leads: readonly TypedLead[]): boolean =>
  log.mismatches([{ placed: faultsAt(leads) }])[0].bits === 0;

/** The fail memory has seen thousands of patterns. It breaks ties, and those that it saw fail otherwise are applied again. */
async function consultMemory(log: ChainFailLog, found: readonly TypedLead[]): Promise<TypedLead[]> {
  const { plan, evidence, bench } = log;
  if (log.untyped.length > 0) return [...found];
  const hasTie = found.length === 1 && isTied(found[0]);
  const leads = hasTie ? [narrowBySignatures(plan, evidence, found[0]) ?? found[0]] : [...found];
  const records = wrongRecords(evidence).filter(
    ({ record }) => record && isRepeated(record) && record.lastKeyCycle >= onsetOf(bench.memory, leads),
  );
  const reproduced = new Set(matching(plan, faultsAt(leads), records));
  const patterns = records
    .filter((record) => !reproduced.has(record))
    .flatMap(({ ranges }) => ranges)
    .flatMap(({ first, count }) =>
      Array.from({ length: Math.min(count, MOST_FIELD_PATTERNS) }, (_, step) => first + step),
    );
  const known = log.batches.length;
  await log.gather(patterns.slice(0, MOST_FIELD_PATTERNS).map((pattern) => streamOfPattern(plan.stumps, pattern)));
  log.isMemoryOpen = patterns.length > 0;
  const refitted = log.batches.length > known ? fit(log, leads, 'sweep').leads : leads;
  if (hasTie || log.batches.length > known) log.report('hold against the fail memory', refitted);
  return refitted;
}

/** Bounds and symbols trust the logic. When their result does not explain every answer, the next attempt starts afresh. */
export async function locateByDefault(
  log: ChainFailLog,
  open: readonly TypedLead[],
  paths?: PathReading,
): Promise<TypedLead[] | Findings> {
  if (open.some(({ activation }) => activation < 1)) return rankByLikelihood(log, open);
  const separate: ChainStage = suitsPairwise(log, open)
    ? (_, leads) => challengePlacings(log, open, leads)
    : separateTies;
  for (const [index, attempt] of attemptsFor(log, open).entries()) {
    const found = await attempt(log, open);
    const leads = explainsAll(log, found) ? await consultMemory(log, found) : undefined;
    const separated = leads && explainsAll(log, leads) ? await separate(log, leads) : undefined;
    const mayBeTree = index === 0 && isLone([...open, ...log.untyped]);
    const inTree = mayBeTree ? await (separated ? challengeCell(log, separated) : simulateNodes(log, open)) : undefined;
    const located = inTree ?? separated;
    if (located) return located;
  }
  if (paths && mayHideCells(paths)) return [...open];
  const leads = await separateLogic(log, open);
  return log.logic.length > 0 ? separateTies(log, leads) : leads;
}
