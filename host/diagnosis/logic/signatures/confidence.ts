// A defect's rivals are scored with all the other defects held fixed, and only among the diagnoser's models. So the truth
// can be missing from the ranking altogether: no model may fit it, the failures may divide otherwise among the defects, or
// an upset may have caused them. This estimates how likely it is that the truth is among the rivals.
import { DEFECT_KINDS } from '../../../../bist/faults/defect.js';
import { branchesOf, gateOfSite, netOfSite } from '../../../../bist/faults/site.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import { fanoutOf, inputCone, outputCone } from '../../../../bist/netlist/fanout.js';
import { sum } from '../../../numbers/statistics.js';
import type { ObservedSignature } from '../../core/evidence.js';
import type { Candidate } from '../candidate.js';

/** What the evidence says for and against one defect. */
export interface Support {
  /** Its rivals, best first, and those of the unit's other defects. */
  readonly ranking: readonly Candidate[];
  readonly others: readonly (readonly Candidate[])[];
  /** The wrong signatures that are explained only with it. */
  readonly own: readonly ObservedSignature[];
  /** The number of repeated wrong signatures that nothing explains. */
  readonly leftOver: number;
  readonly mayComeAndGo: boolean;
}

/** The log-odds for one hard stuck-at fault that explains everything: 99.5%, which is its hit rate when other defects are rare. */
const WITHOUT_DOUBT = 5.3;

/** What each doubt takes off the log-odds. A logistic regression over 1,111 listed defects in s5378, s9234 and b12 gave these. */
const DOUBTS = {
  /** It is anything but one hard stuck-at fault. Even a transition fault may stand for a defect inside a nearby gate. */
  isNotSimple: 2,
  /** Another defect lies in its cones, or touches one of its regions. */
  sharesCone: 0.5,
  sharesRegion: 1.2,
  /** It is a bridge, an open or a wrong gate beside other defects, so it may stand for several of them. */
  mayStandForSeveral: 0.3,
  /** Its failures all repeat, yet no model says when it acts. */
  hasUnknownCondition: 1.5,
  restsOnNoRepeat: 0.4,
  leavesSignatures: 1.4,
  /** It only fits which sessions failed. Such cases were too few to fit, so this weight is assumed: it makes the odds even. */
  givesNoSignature: 1.5,
};

function doubtsAbout(circuit: Circuit, support: Support): Record<keyof typeof DOUBTS, boolean> {
  const { ranking, others, own, leftOver, mayComeAndGo } = support;
  const [{ behaviour, rate }] = ranking;
  const stems = new Set(ranking.map(({ stem }) => stem));
  return {
    isNotSimple: rate !== undefined || own.length === 0 || others.length > 0 || !behaviour.kind.startsWith('stuck-at'),
    sharesCone: others.length > 0 && sharesCone(circuit, support),
    sharesRegion: others.some((rivals) => regionsTouched(circuit, rivals).some((stem) => stems.has(stem))),
    mayStandForSeveral: DEFECT_KINDS[behaviour.kind].operands !== 'site' && others.length > 0,
    hasUnknownCondition: rate !== undefined && !mayComeAndGo,
    restsOnNoRepeat: own.length <= 1 && !own.some(({ repeated }) => repeated),
    leavesSignatures: leftOver > 0,
    givesNoSignature: own.length === 0,
  };
}

/** The stems of the regions in which a defect's rivals lie, or into which the net of the best one leads. */
function regionsTouched(circuit: Circuit, rivals: readonly Candidate[]): number[] {
  const { stemOf } = fanoutOf(circuit);
  const branches = branchesOf(circuit, netOfSite(circuit, rivals[0].behaviour.site));
  return [...rivals.map(({ stem }) => stem), ...branches.map((pin) => stemOf[gateOfSite(circuit, pin)])];
}

function sharesCone(circuit: Circuit, { ranking, others }: Support): boolean {
  const gate = gateOfSite(circuit, ranking[0].behaviour.site);
  const [before, after] = [inputCone(circuit, [gate]), outputCone(circuit, gate)];
  return others
    .map((rivals) => rivals[0].behaviour.site)
    .flatMap((site) => [gateOfSite(circuit, site), netOfSite(circuit, site)])
    .some((other) => before[other] || after[other]);
}

/** The probability that one of a defect's rivals is the truth. */
export function confidenceOf(circuit: Circuit, support: Support): number {
  const raised = Object.entries(doubtsAbout(circuit, support)).filter(([, applies]) => applies);
  const logOdds = WITHOUT_DOUBT - sum(raised.map(([doubt]) => DOUBTS[doubt as keyof typeof DOUBTS]));
  return 1 / (1 + Math.exp(-logOdds));
}
