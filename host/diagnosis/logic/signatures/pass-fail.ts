// The last resort, for a unit whose wrong signatures no candidate gives. Which sessions failed and which passed still
// says something: a defect lies where a fault is detected by the failing ones, and by none of the others.
import { LANES } from '../../../../bist/sim/lanes.js';
import { patternCountOf, type ObservedSignature } from '../../core/evidence.js';
import { LaneMap } from '../../core/lane-map.js';
import type { Replay } from '../../core/replay.js';
import type { Candidate } from '../candidate.js';
import { SignatureAssessment } from './assessment.js';
import { SignatureMultiplet } from './multiplet.js';
import { screen } from './screening.js';
import { surprisalOf, type Surprisal } from './weights.js';

/** The faults that best fit the passes and failures alone, best first. With no pass, the most observable sites come first. */
export function rankByPassAndFail(replay: Replay, observations: readonly ObservedSignature[]): Candidate[] {
  const { plan } = replay;
  const outcomes = observations
    .filter((one) => one.kind !== 'sum' && patternCountOf(one) <= LANES / 2)
    .map((one): ObservedSignature =>
      one.kind === 'pass' ? one : { ...one, kind: 'failure', syndrome: 0n, record: undefined },
    );
  // A failure is worth at least a bit, or a unit that fails every session would have no suspect at all.
  const usual = surprisalOf(plan, outcomes, outcomes);
  const surprisal: Surprisal = (observation, flips) => Math.max(Math.LN2, usual(observation, flips));
  const firstOf = (kind: ObservedSignature['kind']): ObservedSignature[] => {
    let patterns = 0;
    return outcomes.filter((one) => one.kind === kind && (patterns += patternCountOf(one)) <= LANES / 2);
  };
  const unexplained = (some: readonly ObservedSignature[]): SignatureMultiplet =>
    new SignatureMultiplet(replay, LaneMap.of(plan, some), []);
  const stems = screen(replay, unexplained([...firstOf('failure'), ...firstOf('pass')]), surprisal);
  return stems.length > 0 ? new SignatureAssessment(unexplained(outcomes), stems, surprisal).singleSite() : [];
}
