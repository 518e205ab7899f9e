/** Picks the stages for a unit's broken chains from nothing but what the unit answers. */
import { streamOfPattern } from '../../../bist/stumps/scan-streams.js';
import { sessionPatterns } from '../../../bist/stumps/settings.js';
import { isRepeated } from '../core/fail-memory.js';
import { onsetOf } from './chains/account.js';
import { faultsAt, isLone, isTied, sharesChain, type TypedLead } from './chains/candidate.js';
import { gatherCompacted, type ChainStage, type Inquiry } from './chains/fail-log.js';
import { locateBySignatures, matching, wrongRecords } from './chains/signatures.js';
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
import { mayHideCells, PATHS_STAGE } from './reconfigurable/reading.js';
import { challengeCell, simulateNodes } from './trees/on-bench.js';

const MOST_FIELD_PATTERNS = 128;
/** The batches that show each failing chain of a compactor, if one was too few. */
const MORE_TURNS = 3;

export const inTurn =
  (...stages: ChainStage[]): ChainStage =>
  async (inquiry, open) => {
    let leads = [...open];
    for (const stage of stages) leads = await stage(inquiry, leads);
    return leads;
  };

const gatherMore: ChainStage = async (inquiry, leads) => {
  await gatherCompacted(inquiry, leads, MORE_TURNS * (leads.length + 1));
  return [...leads];
};

/** The ways to explain every answer by chain faults alone, the surest and cheapest first. */
function attemptsFor(inquiry: Inquiry, leads: readonly TypedLead[]): ChainStage[] {
  if (leads.every(({ stage }) => stage === PATHS_STAGE)) return [sweep];
  if (suitsPairwise(inquiry, leads)) return [rankPairwise, inTurn(gatherMore, rankPairwise)];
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

const explainsAll = (inquiry: Inquiry, leads: readonly TypedLead[]): boolean =>
  inquiry.misfits([{ placed: faultsAt(leads) }])[0].bits === 0;

/** The fail memory has seen thousands of patterns. It breaks ties, and those that it saw fail otherwise are applied again. */
async function consultMemory(inquiry: Inquiry, found: readonly TypedLead[]): Promise<TypedLead[]> {
  const { plan, evidence, bench } = inquiry;
  if (inquiry.untyped.length > 0) return [...found];
  const hasTie = found.length === 1 && isTied(found[0]);
  const leads = hasTie ? [locateBySignatures(plan, evidence, found[0]) ?? found[0]] : [...found];
  const records = wrongRecords(evidence).filter(
    ({ record }) => record && isRepeated(record) && record.lastKeyCycle >= onsetOf(bench.memory, leads),
  );
  const reproduced = new Set(matching(plan, faultsAt(leads), records));
  const patterns = records
    .filter((record) => !reproduced.has(record))
    .map(({ terms }) => sessionPatterns(plan.settings, terms[0].session))
    .flatMap(({ first, count }) =>
      Array.from({ length: Math.min(count, MOST_FIELD_PATTERNS) }, (_, step) => first + step),
    );
  const answers = await inquiry.gather(
    patterns.slice(0, MOST_FIELD_PATTERNS).map((pattern) => streamOfPattern(plan.stumps, pattern)),
  );
  inquiry.isMemoryOpen = patterns.length > 0;
  const refitted = answers.length > 0 ? fit(inquiry, leads, 'sweep').leads : leads;
  if (hasTie || answers.length > 0) inquiry.report('hold against the fail memory', refitted);
  return refitted;
}

/** Bounds and symbols trust the logic. When their result does not explain every answer, the next attempt starts afresh. */
export const planStages: ChainStage = async (inquiry, open) => {
  if (open.some(({ activation }) => activation < 1)) return rankByLikelihood(inquiry, open);
  const separate: ChainStage = suitsPairwise(inquiry, open)
    ? (_, leads) => challengePlacings(inquiry, open, leads)
    : separateTies;
  for (const [index, attempt] of attemptsFor(inquiry, open).entries()) {
    const found = await attempt(inquiry, open);
    const leads = explainsAll(inquiry, found) ? await consultMemory(inquiry, found) : undefined;
    const separated = leads && explainsAll(inquiry, leads) ? await separate(inquiry, leads) : undefined;
    if (index === 0 && isLone([...open, ...inquiry.untyped]))
      inquiry.inTree = await (separated ? challengeCell(inquiry, separated) : simulateNodes(inquiry, open));
    if (separated ?? inquiry.inTree) return separated ?? [];
  }
  if (inquiry.paths && mayHideCells(inquiry.paths)) return [...open];
  const leads = await separateLogic(inquiry, open);
  return inquiry.logic.length > 0 ? separateTies(inquiry, leads) : leads;
};
