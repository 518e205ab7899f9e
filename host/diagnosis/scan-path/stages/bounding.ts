/** Bounds a stuck cell by its own chain's unloads. Every bit that passes it on the way out reads the stuck value. */
import { isStuck, stuckValue } from '../../../../bist/scan/chain-fault.js';
import { runsMask } from '../batch.js';
import { narrowEach, type ChainStage, type Inquiry } from '../inquiry.js';
import { narrowed, type TypedLead } from '../lead.js';

export const isStuckForGood = ({ kind, activation }: TypedLead): boolean => isStuck(kind) && activation === 1;

/** A cell that ever unloads the other value lies downstream of the fault. That takes no simulation. */
export function boundByUnloads({ plan, batches }: Inquiry, lead: TypedLead, stage: string): TypedLead {
  const stuck = -stuckValue(lead.kind);
  const free = plan.stumps.chains[lead.chain].findIndex((cell) =>
    batches.some((batch) => ((batch.seen[cell] ^ stuck) & runsMask(batch)) !== 0),
  );
  return narrowed(lead, stage, (position) => free < 0 || position < free);
}

/** A cell that is known to have captured the other value, and has lost it, lies at the fault or upstream. */
function boundByCaptures(inquiry: Inquiry, lead: TypedLead, others: readonly TypedLead[]): TypedLead {
  const stuck = -stuckValue(lead.kind);
  const predictions = [...inquiry.predict([{ loose: [lead, ...others] }])];
  const spoilt = inquiry.plan.stumps.chains[lead.chain].findLastIndex((cell) =>
    predictions.some(({ values, unknown }, index) => {
      const batch = inquiry.batches[index];
      return ((values[cell] ^ stuck) & ~(batch.seen[cell] ^ stuck) & ~unknown[cell] & runsMask(batch)) !== 0;
    }),
  );
  return narrowed(lead, 'bounding', (position) => position >= spoilt);
}

/** Each narrower range leaves fewer loads unknown, so it goes on until nothing moves. */
export const bound: ChainStage = (inquiry, leads) => {
  const bounded = narrowEach(leads, isStuckForGood, (open, others) => {
    for (let lead = boundByUnloads(inquiry, open, 'bounding'); ;) {
      const narrower = boundByCaptures(inquiry, lead, others);
      if (narrower === lead) return lead;
      lead = narrower;
    }
  });
  inquiry.report('bound the stuck cell', bounded);
  return bounded;
};
