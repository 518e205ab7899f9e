/** Symbolic simulation: each cell whose load is in doubt gets a symbol, and a symbol that comes out alone tells what the cell held. */
import { derived } from '../../../../../bist/derived.js';
import type { Plan } from '../../../../../bist/plan/plan.js';
import { stuckValue } from '../../../../../bist/scan/chain-fault.js';
import { bitOfRun, type Answered } from '../batch.js';
import { candidatesOf, narrowed, type Lead, type TypedLead } from '../candidate.js';
import { Ripple, type Algebra } from '../event-simulator.js';
import { narrowEach, type ChainFailLog, type ChainStage } from '../fail-log.js';
import { looseLoad, soundValues, type Bounds } from '../predictor.js';
import { boundByUnloads, isStuckForGood } from './bounding.js';

const UNKNOWN = 0.5;

/** The symbol of position p is p + 2, which makes its inverse negative. Different symbols that meet are unknown. */
const SYMBOLS: Algebra = {
  and(first, second) {
    if (first === 1 || first === second) return second;
    if (second === 1) return first;
    return first === 0 || second === 0 || first + second === 1 ? 0 : UNKNOWN;
  },
  xor(first, second) {
    if (first === 0 || first === 1) return first ? 1 - second : second;
    if (second === 0 || second === 1) return second ? 1 - first : first;
    if (first === UNKNOWN) return UNKNOWN;
    return first === second ? 0 : first + second === 1 ? 1 : UNKNOWN;
  },
};

const rippleOf = derived(({ circuit }: Plan) => new Ripple(circuit, SYMBOLS));

/** One run's load: its value where that is sure, and otherwise a symbol or unknown. */
export const symbolsOf = ([low, high]: Bounds<readonly number[]>, run: number, isNamed = true): number[] =>
  low.map((word, position) =>
    bitOfRun(word ^ high[position], run) ? (isNamed ? position + 2 : UNKNOWN) : bitOfRun(word, run),
  );

/** A cell whose load was spoilt lies at the fault or downstream, and one whose load was not, upstream. */
export const withCellSeen = (lead: TypedLead, position: number, isSpoilt: boolean): TypedLead =>
  narrowed(lead, 'symbolic', (candidate) => candidate <= position === isSpoilt);

/** A cell that surely captured the other value, and unloads the stuck one, lies at the fault or upstream. */
function withLostCaptures(plan: Plan, batch: Answered, run: number, lead: TypedLead): TypedLead {
  const stuck = stuckValue(lead.kind);
  const spoilt = plan.stumps.chains[lead.chain].findLastIndex(
    (cell) => rippleOf(plan).captured(cell) === 1 - stuck && bitOfRun(batch.seen[cell], run) === stuck,
  );
  return narrowed(lead, 'symbolic', (position) => position >= spoilt);
}

function readBatch(plan: Plan, batch: Answered, lead: TypedLead, others: readonly Lead[]): TypedLead {
  const { chains } = plan.stumps;
  const [ripple, values, load] = [rippleOf(plan), soundValues(plan, batch), batch.loads[lead.chain]];
  const spoilable = new Set(others.flatMap(({ chain }) => [...chains[chain]]));
  for (const cell of chains[lead.chain].subarray(0, (candidatesOf(lead).at(-1) as number) + 1)) spoilable.add(cell);
  const elsewhere = others.map(({ chain }) =>
    looseLoad(
      others.filter((other) => other.chain === chain),
      batch.loads[chain],
    ),
  );

  for (let run = 0; run < batch.runs && candidatesOf(lead).length > 1; run++) {
    ripple.start(values, run);
    others.forEach(({ chain }, index) =>
      ripple.load(chains[chain], symbolsOf(elsewhere[index], run, false), () => undefined),
    );
    const held = new Map<number, number>();
    ripple.load(chains[lead.chain], symbolsOf(looseLoad([lead], load), run), (cell, symbol) => {
      if ((symbol > 1 || symbol < 0) && !spoilable.has(cell))
        held.set(Math.max(symbol, 1 - symbol) - 2, bitOfRun(batch.seen[cell], run) ^ Number(symbol < 0));
    });
    for (const [position, bit] of held) lead = withCellSeen(lead, position, bit !== bitOfRun(load[position], run));
    if (isStuckForGood(lead)) lead = withLostCaptures(plan, batch, run, lead);
  }
  return lead;
}

/** The window shrinks with every run, which lets more symbols through in the next. So one pass is nearly as good as many. */
function narrowBySymbols(log: ChainFailLog, lead: TypedLead, others: readonly Lead[]): TypedLead {
  log.countSimulations(1);
  return log.wholeBatches.reduce((known, batch) => readBatch(log.plan, batch, known, others), lead);
}

export const simulateSymbols: ChainStage = (log, leads) => {
  const windows = narrowEach(leads, isStuckForGood, (lead) => boundByUnloads(log, lead, 'symbolic'));
  if (leads.some(isStuckForGood)) log.report('bound by the unloads', windows);
  const found = narrowEach(
    windows,
    ({ activation }) => activation === 1,
    (lead, others) => narrowBySymbols(log, lead, [...log.untyped, ...others]),
  );
  log.report('simulate with symbols', found);
  return found;
};
