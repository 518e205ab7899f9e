import { formatMilliseconds, plural } from '../../numbers/format.js';
import { listSome } from '../common/findings.js';
import { indent } from '../common/terminal.js';
import type { BlockTruth } from './life-result.js';

function describeWarning({ foundAtMs, failedAtMs, wouldFailAtMs, warningMs = 0 }: BlockTruth): string {
  const found =
    foundAtMs === undefined
      ? 'failed no test'
      : `first failed a test after ${formatMilliseconds(foundAtMs)} of driving`;
  if (failedAtMs !== undefined) return `${found}, and its WORK FAILED after ${formatMilliseconds(failedAtMs)}`;
  if (foundAtMs === undefined) return `${found}, and its work never failed`;
  const warning = `${wouldFailAtMs === undefined ? 'more than ' : ''}${formatMilliseconds(warningMs)}`;
  return `${found}; its work never failed, and the warning time was ${warning}`;
}

function describeBlock(truth: BlockTruth): string[] {
  const { name, slowGates, slowModules, ranks, longestWaitMs, lostStates } = truth;
  const places = ranks.map((rank) => (rank > 0 ? `in place ${rank}` : 'nowhere')).join(' and ');
  const facts = [
    slowGates.length > 0 && `ages at ${listSome(slowGates, 3)}, in ${listSome(slowModules, 3)}`,
    slowGates.length > 0 && describeWarning(truth),
    ranks.length > 0 && `has its slow module ranked ${places}`,
    longestWaitMs > 0 && `kept urgent work waiting for at most ${formatMilliseconds(longestWaitMs)}`,
    lostStates > 0 && `LOST ITS STATE ${plural(lostStates, 'time')}`,
  ];
  return facts.flatMap((fact) => (fact ? `${name} ${fact}` : []));
}

export function describeBlockTruths(truths: readonly BlockTruth[]): string[] {
  const facts = truths.flatMap(describeBlock);
  return ['The blocks as they really were:', ...indent(facts.length > 0 ? facts : ['none aged, and no work waited'])];
}
