import { formatSite } from '../../bist/faults/site.js';
import { coverageGapsOf } from '../../bist/netlist/coverage-gaps.js';
import type { Plan } from '../../bist/plan/plan.js';
import type { Dump, UnitMemory } from '../../proto/unit-memory.js';
import { isScanPath, isTree, type DiagnosedDefect, type Diagnosis, type Suspect } from '../diagnosis/core/result.js';
import { plural } from '../numbers/format.js';
import { describeBlocks } from './casp/block-text.js';
import { describeGaps } from './common/coverage-gaps.js';
import {
  cellOf,
  defectTitle,
  describeExplained,
  describeSite,
  formatChance,
  headlineOf,
  modelName,
  remarks,
  suspectDetails,
} from './common/findings.js';
import { indent, oneLine, table } from './common/terminal.js';
import { formatCoverage } from './coverage.js';
import { summariseDump } from './dump-summary.js';
import { describeRetest } from './retest.js';
import { describeScanPath } from './scan-path/wording.js';
import { describeTreeDefect } from './trees/wording.js';

const SUSPECTS_SHOWN = 5;
const SITES_SHOWN = 3;
const TESTS_SHOWN = 5;

function detailLines(suspect: Suspect): string[] {
  const [first, ...others] = suspect.sites;
  const cell = cellOf(first);
  const hidden = others.length - SITES_SHOWN;
  return [
    ...(cell ? [`at ${cell}`] : []),
    ...suspectDetails(suspect),
    ...others.slice(0, SITES_SHOWN).map((site) => `or ${describeSite(site)}`),
    ...(hidden > 0 ? [`or ${plural(hidden, 'more site')} with the same evidence`] : []),
  ];
}

function describeDefect(diagnosis: Diagnosis, defect: DiagnosedDefect): string[] {
  const shown = defect.suspects.slice(0, SUSPECTS_SHOWN);
  const rows = shown.map((suspect, index) => [
    `${index + 1}. ${formatSite(suspect.sites[0])}`,
    modelName(suspect),
    formatChance(suspect.probability),
    describeExplained(suspect, diagnosis),
  ]);
  const lines = table(rows, 'llrl').flatMap((row, index) => [
    row,
    ...detailLines(shown[index]).map((line) => `   ${line}`),
  ]);
  const hidden = defect.suspects.length - shown.length;
  if (hidden > 0) lines.push(`and ${plural(hidden, 'less likely suspect')}`);
  return [defectTitle(diagnosis, defect), ...indent(lines)];
}

function describeLatestTests({ history }: UnitMemory): string[] {
  const rows = history
    .slice(-TESTS_SHOWN)
    .map((test) => [
      `key cycle ${test.keyCycle}`,
      test.slot,
      test.result,
      `${plural(test.sessionCount, 'session')} run, ${test.retried} passed on a retry, ${test.failed} failed`,
    ]);
  return rows.length === 0 ? [] : ['Latest tests', ...indent(table(rows, 'llll'))];
}

/** The verdict and what to do, then the suspects, then the history. */
export function describeDiagnosis(diagnosis: Diagnosis, plan: Plan, dump: Dump): string[] {
  const { finding, action } = headlineOf(diagnosis);
  const reach = diagnosis.defects.length === 0 && !diagnosis.log?.inDoubt ? testReach(plan) : [];
  const paragraphs = [
    [`${finding}: ${action}`],
    ...diagnosis.defects.map((defect) => {
      if (isTree(defect)) return describeTreeDefect(diagnosis, defect);
      return isScanPath(defect) ? describeScanPath(diagnosis, defect) : describeDefect(diagnosis, defect);
    }),
    [...remarks(diagnosis, dump.memory), ...reach],
    diagnosis.retest ? describeRetest(diagnosis.retest) : [],
    ...(diagnosis.casp ? describeBlocks(diagnosis.casp) : []),
    summariseDump(dump),
    describeLatestTests(dump.memory),
  ];
  return paragraphs
    .filter((lines) => lines.length > 0)
    .flatMap((lines, index) => (index === 0 ? lines : ['', ...lines]))
    .map(oneLine);
}

/** A pass says nothing about faults that the patterns do not reach. */
export const testReach = ({ circuit, coverage }: Plan): string[] => [
  `The whole test detects ${formatCoverage(coverage.stuckAt.collapsed)} of the stuck-at faults in ${circuit.name}.`,
  ...describeGaps(coverageGapsOf(circuit)),
];
