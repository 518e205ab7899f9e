/**
 * Thermometer patterns, for several slow or several fast cells. A load with one edge keeps that form, and each fault that
 * the edge passes moves it by one cell. So where it ends up, which the sound chains show, counts the faults so far.
 */
import { streamOfRun } from '../batch.js';
import { EdgeProbes, type EdgeProbe } from '../edge-probes.js';
import { locateInEachChain, type ChainStage, type Inquiry } from '../inquiry.js';
import { narrowed, type TypedLead } from '../lead.js';
import type { Range } from './learning.js';

/** Whether the fault lies at a position or upstream of it. Nothing, if that cell's load cannot be seen. */
export type Thermometer = (position: number) => Promise<boolean | undefined>;

/** Halves a range for as long as a cell in it can be seen. */
export async function bisect({ first, last }: Range, isUpstream: Thermometer): Promise<Range> {
  const blind = new Set<number>();
  for (;;) {
    const middle = (first + last - 1) / 2;
    const open = Array.from({ length: last - first }, (_, step) => first + step).filter(
      (position) => !blind.has(position),
    );
    if (open.length === 0) return { first, last };
    const position = open.reduce((a, b) => (Math.abs(b - middle) < Math.abs(a - middle) ? b : a));
    const answer = await isUpstream(position);
    if (answer === undefined) blind.add(position);
    else if (answer) last = position;
    else first = position + 1;
  }
}

/** The edge is sent with `earlier` bits of padding, which the faults before the one in question use up. */
async function measure(
  inquiry: Inquiry,
  probes: EdgeProbes,
  probe: EdgeProbe,
  earlier: number,
): Promise<boolean | undefined> {
  const sent = probes.withEdgeMoved(probe, -earlier);
  const stream = streamOfRun(inquiry.plan.stumps, sent, probe.run);
  const answer = (await inquiry.ask([stream], sent.loads[0].length, sent.captures)).at(0);
  const moves = answer ? probes.movesThatGive(probe, earlier, answer.seen) : [];
  const verdicts = new Set(moves.map((move) => move > 0));
  return verdicts.size === 1 ? verdicts.has(true) : undefined;
}

async function locate(inquiry: Inquiry, own: readonly TypedLead[], probes: EdgeProbes): Promise<TypedLead[]> {
  const located: TypedLead[] = [];
  let first = 0;
  for (const [earlier, lead] of own.entries()) {
    const range = await bisect({ first, last: lead.scores.length - own.length + earlier }, async (position) => {
      for (const probe of inquiry.isCutShort ? [] : probes.at(position, earlier)) {
        const answer = await measure(inquiry, probes, probe, earlier);
        if (answer !== undefined) return answer;
      }
      return undefined;
    });
    located.push(narrowed(lead, 'thermometer', (position) => position >= range.first && position <= range.last));
    first = range.first + 1;
  }
  return located;
}

export const suitsThermometer = ({ kind, activation }: TypedLead): boolean =>
  activation === 1 && (kind === 'chain-fast' || kind === 'chain-slow');

export const readThermometer: ChainStage = async (inquiry, leads) => {
  const broken = [...inquiry.untyped, ...leads];
  const found = await locateInEachChain(leads, suitsThermometer, (own) =>
    locate(inquiry, own, EdgeProbes.of(inquiry.plan, own, broken)),
  );
  inquiry.report('apply thermometer patterns', found);
  return found;
};
