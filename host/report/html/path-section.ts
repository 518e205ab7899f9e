import type { Plan } from '../../../bist/plan/plan.js';
import { chainsOf, type PathLayout } from '../../../bist/scan/reconfigurable/layout.js';
import { PartitionVerdicts } from '../../../bist/scan/reconfigurable/partition-verdicts.js';
import type { UnitMemory } from '../../../proto/unit-memory.js';
import { recordedVerdicts } from '../../diagnosis/scan/reconfigurable/reading.js';
import { formatCount } from '../../numbers/format.js';
import { omitted } from './defect-section.js';
import { html, type HtmlContent } from './markup.js';
import { htmlTable, pageSection } from './page.js';

const PARTITIONS_SHOWN = 6;

function describeSetting({ controls }: PathLayout, setting: number): string {
  const on = [...Array(controls).keys()].filter((control) => (setting >> control) & 1).reverse();
  return on.map((control) => `c${control}`).join(' ') || 'none';
}

/** A row for each setting of the first stage, and one for all of the second. */
function verdictTable({ layout, partition, verdicts }: PartitionVerdicts): HtmlContent {
  const leftAfter = (settings: number): string =>
    formatCount(new PartitionVerdicts(layout, partition, verdicts.slice(0, settings)).suspects.length);
  const rows: HtmlContent[][] = verdicts
    .slice(0, layout.firstStage)
    .map((row, index) => [
      describeSetting(layout, layout.settings[index]),
      ...row.map((verdict) => (verdict === 'passed' ? verdict : html`<b class="whole">${verdict}</b>`)),
      leftAfter(index + 1),
    ]);
  const others = verdicts.slice(layout.firstStage);
  const passes = verdicts[0].map((_, path) => `${others.filter((row) => row[path] === 'passed').length} passed`);
  if (others.length > 0)
    rows.push([`${formatCount(others.length)} further settings`, ...passes, leftAfter(verdicts.length)]);
  const header = [
    'Controls on',
    ...chainsOf(partition).map((chain) => `From chain ${chain}`),
    'Cells on no passing path',
  ];
  return htmlTable([header, ...rows], `${'l'.repeat(1 + partition.size)}r`);
}

/** What the unit recorded of its reconfigurable paths, if anything. */
export function verdictSection(plan: Plan, memory: UnitMemory): HtmlContent {
  const partitions = recordedVerdicts(plan, memory);
  return (
    partitions.length > 0 &&
    pageSection(
      'Flushes through the reconfigurable paths',
      partitions.slice(0, PARTITIONS_SHOWN).map(verdictTable),
      omitted(partitions.length - PARTITIONS_SHOWN, 'more partition'),
    )
  );
}
