/** Two stuck cells in a chain beside other failing chains, of which a dictionary knows nothing. */
import type { ChainStage } from '../inquiry.js';
import { settle } from '../joint-placings.js';
import { bestOf, faultsAt, sharesChain, type TypedLead } from '../lead.js';
import { leadsOf } from '../placings.js';
import { isStuckForGood } from './bounding.js';
import { fit } from './sweep.js';

const STAGE = 'sweep';

export const mayBeTwoStuck = (lead: TypedLead, leads: readonly TypedLead[]): boolean =>
  isStuckForGood(lead) && !sharesChain(lead, leads);

/** The other faults are placed first, from the bits that no number of stuck cells could have spoilt. */
export const pairStuckCells: ChainStage = (inquiry, leads) => {
  const stuck = leads.filter((lead) => mayBeTwoStuck(lead, leads));
  const others = leads.filter((lead) => !stuck.includes(lead));
  const placed = others.length > 0 ? fit(inquiry, others, STAGE, { loose: stuck }).leads : [];
  const first = stuck.map((lead) => ({ lead, placings: [{ positions: bestOf(lead).slice(-1), cost: 0 }] }));
  const pairs = settle(inquiry, first, inquiry.batches, faultsAt(placed)).flatMap((ranking) => leadsOf(ranking, STAGE));
  const found = [...pairs, ...placed].sort((a, b) => a.chain - b.chain);
  inquiry.report('try two stuck cells in a chain', found);
  return found;
};
