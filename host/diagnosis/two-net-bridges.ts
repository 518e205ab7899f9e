import { fanoutOf } from '../../bist/netlist/fanout.js';
import { netCount } from '../../bist/netlist/circuit.js';
import { MARGIN, sitePrior } from './candidates.js';
import type { Explanation } from './explanation.js';
import { byGain, PREVALENCE, type Candidate, type Choice } from './hypothesis.js';
import type { Surprise } from './surprise.js';

// A wired bridge pulls each of its nets in turn, so it first appears as two defects, each the other's aggressor.

const MOST_PAIRS = 48;

const WIRED = { 'dominant-and': 'wired-and', 'dominant-or': 'wired-or' } as const;

export interface Merger {
  readonly explanation: Explanation;
  /** The bridge that took the place of one or two choices, and its rivals. */
  readonly choice: Choice;
  readonly ranking: Candidate[];
}

/** The wired bridges of which `ranking`'s one-sided ones would be half. */
function wiredCandidates(explanation: Explanation, ranking: readonly Candidate[]): Candidate[] {
  const { circuit } = explanation.replay.plan;
  return ranking.flatMap(({ behaviour: { kind, site }, aggressors = [], explains }) => {
    if (kind !== 'dominant-and' && kind !== 'dominant-or') return [];
    const logPrior = sitePrior(circuit, site) + Math.log((2 * PREVALENCE.bridge) / netCount(circuit));
    const stem = fanoutOf(circuit).stemOf[site];
    return aggressors.map((other) => ({
      behaviour: { kind: WIRED[kind], site, other },
      stem,
      logPrior,
      gain: 0,
      explains,
    }));
  });
}

/** Replaces `choice`, and the choice on its aggressor if there is one, by one wired bridge, if that explains better. */
export function mergeIntoWired(
  explanation: Explanation,
  choice: Choice,
  rankingOf: (choice: Choice) => readonly Candidate[],
  surprise: Surprise,
): Merger | undefined {
  const others = explanation.choices.filter((other) => other !== choice);
  const isOpen = explanation.openObservations().some(({ repeated }) => repeated);
  const attempts = wiredCandidates(explanation, rankingOf(choice)).flatMap((wired) => {
    const far = 'other' in wired.behaviour ? wired.behaviour.other : -1;
    const partner = others.find((other) => rankingOf(other).some(({ behaviour }) => behaviour.site === far));
    return partner || isOpen ? [{ wired, partner }] : [];
  });
  if (attempts.length === 0) return undefined;

  const before = explanation.score(surprise);
  const mergers = attempts.slice(0, MOST_PAIRS).map(({ wired, partner }) => {
    const merged = { ...wired, pool: [] };
    const after = explanation.with([...others.filter((other) => other !== partner), merged]);
    return { after, merged, rival: { ...wired, gain: choice.gain + after.score(surprise) - before } };
  });
  const [best] = mergers.sort((a, b) => byGain(a.rival, b.rival));
  if (best.rival.gain <= choice.gain + 1) return undefined;
  const ranking = mergers.map(({ rival }) => rival).filter(({ gain }) => gain >= best.rival.gain - MARGIN);
  return { explanation: best.after, choice: best.merged, ranking };
}
