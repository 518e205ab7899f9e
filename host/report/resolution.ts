import type { Resolution } from '../../bist/atpg/fault-classes.js';
import type { ResolutionReport } from '../../bist/plan/seeded-plan.js';
import { formatBytes, formatCount, formatMilliseconds, plural } from '../numbers/format.js';
import { indent, table } from './common/terminal.js';
import { formatCoverage } from './coverage.js';

const describeShare = ({ alone, detected }: Resolution): string =>
  `${formatCoverage({ faults: detected, detected: alone })} of ${formatCount(detected)}`;

export function describeResolution({ before, after, seeds, romBytes, testTimeMs }: ResolutionReport): string[] {
  const rows = [
    ['', 'before', 'after'],
    ['stuck-at', describeShare(before.stuckAt), describeShare(after.stuckAt)],
    ['transition', describeShare(before.transition), describeShare(after.transition)],
  ];
  const cost = `${formatBytes(romBytes)} of ROM and ${formatMilliseconds(testTimeMs)} of test time`;
  return [
    'Resolution: the detected faults that the test tells from all faults at other locations',
    ...indent([...table(rows, 'lll'), `${plural(seeds, 'distinguishing seed')}: ${cost}`]),
  ];
}
