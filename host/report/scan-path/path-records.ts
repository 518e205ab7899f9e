import type { PathRecord } from '../../../proto/path-record.js';
import { formatCount, plural } from '../../numbers/format.js';

export const chainsOfRecord = ({ firstChain, verdicts }: PathRecord): string =>
  `${firstChain}-${firstChain + verdicts[0].length - 1}`;

/** As in `7 of 14 paths failed in 7 settings`. */
export function describeVerdicts({ verdicts }: PathRecord): string {
  const all = verdicts.flat();
  const failed = all.filter((verdict) => verdict !== 'passed');
  const crossed = failed.filter((verdict) => verdict === 'crossed').length;
  const counts = `${formatCount(failed.length)} of ${plural(all.length, 'path')} failed in ${plural(verdicts.length, 'setting')}`;
  return crossed > 0 ? `${counts}, ${formatCount(crossed)} of them crossed` : counts;
}
