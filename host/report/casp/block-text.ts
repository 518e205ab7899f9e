// The wording of what a unit found while driving, which the terminal report and the HTML report share.
import type { BlockDiagnosis, DiagnosedFinding } from '../../diagnosis/core/block-result.js';
import { formatCount, formatMilliseconds, formatPercent, plural } from '../../numbers/format.js';
import { formatChance } from '../common/findings.js';
import { indent, table } from '../common/terminal.js';
import { formatAvailability } from './block-summary.js';

const MODULES_SHOWN = 10;

export const BLOCK_ALIGNMENT = 'llrrrrrrl';
export const MODULE_ALIGNMENT = 'lrrrl';

export const blockRows = ({ blocks }: BlockDiagnosis): string[][] => [
  ['block', 'health', 'interval', 'rounds', 'pre-empted', 'missed', 'longest gap', 'available', 'spares in use'],
  ...blocks.map((block) => [
    block.name,
    block.health,
    formatMilliseconds(block.intervalMs),
    ...[block.rounds, block.preemptions, block.missedIntervals].map(formatCount),
    formatMilliseconds(block.longestGapMs),
    formatAvailability(block.availability),
    block.sparesInUse.join(', '),
  ]),
];

export function blockRemarks({ blocks, lostFindings }: BlockDiagnosis): string[] {
  const gaps = blocks.flatMap(({ name, rounds, missedIntervals, lastMissKeyCycle = 0 }) => {
    if (missedIntervals === 0)
      return rounds === 0 ? `${name} has had no whole round of tests; that is not a pass.` : [];
    return `${name} missed ${plural(missedIntervals, 'test interval')}, the last in key cycle ${formatCount(lastMissKeyCycle)}.`;
  });
  return [...gaps, ...(lostFindings > 0 ? [`${plural(lostFindings, 'older finding')} had to make room.`] : [])];
}

export const findingTitle = ({ block, failedTests, tests, keyCycle, temperatureC }: DiagnosedFinding): string =>
  `Block ${block} failed ${formatCount(failedTests)} of ${plural(tests, 'test')} at the test clock, in key cycle ${formatCount(keyCycle)} at ${temperatureC} °C`;

function describeRemedy({ remedy, triedSpares }: DiagnosedFinding): string {
  const noSpare = triedSpares.length > 0 ? `No spare helped, of ${triedSpares.length} tried` : 'It had no spare';
  const last = String(triedSpares.at(-1));
  return {
    open: `The unit is still trying spares, at present that of ${last}.`,
    repaired: `Repaired by the spare of ${last}, on trial ${triedSpares.length}.`,
    degraded: `${noSpare}, so it runs at half speed.`,
    retired: `${noSpare}, and it was at half speed already, so it is out of service.`,
  }[remedy];
}

export function findingRemarks(finding: DiagnosedFinding): string[] {
  const { resolution, diagnosisCycles, severalGates } = finding;
  return [
    describeRemedy(finding),
    `The chip named ${resolution.onChip} of ${plural(resolution.modules, 'module')} in ${plural(diagnosisCycles, 'cycle')}; ` +
      `the full dictionary gives ${resolution.likelihood} a likelihood of 1% or more.`,
    ...(severalGates > 0.5 ? ['More than one gate seems to be slow.'] : []),
    ...(resolution.likelihood === 0 ? ['No few slow gates explain these failures.'] : []),
  ];
}

export const moduleRows = ({ modules }: DiagnosedFinding): string[][] => [
  ['module', 'likelihood', 'on-chip count', 'of its rows', 'likeliest gate'],
  ...modules
    .slice(0, MODULES_SHOWN)
    .map(({ name, probability, count, normalisedCount, gates }) => [
      name,
      formatChance(probability < 0.01 ? 0 : probability),
      formatCount(count),
      formatPercent(normalisedCount, 0),
      gates.length > 0 ? `${gates[0].net} ${gates[0].model}` : '',
    ]),
];

/** A paragraph for each finding, and one for the schedule. */
export const describeBlocks = (diagnosis: BlockDiagnosis): string[][] => [
  ...diagnosis.findings.map((finding) => [
    findingTitle(finding),
    ...indent([...findingRemarks(finding), ...table(moduleRows(finding), MODULE_ALIGNMENT)]),
  ]),
  [
    'Blocks tested while driving',
    ...indent([...table(blockRows(diagnosis), BLOCK_ALIGNMENT), ...blockRemarks(diagnosis)]),
  ],
];
