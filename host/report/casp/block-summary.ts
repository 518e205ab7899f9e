// Blocks as a plan alone, or a dump alone, shows them.
import type { CaspPlan } from '../../../bist/casp/block.js';
import { diagnoserGates, diagnoserSize, roundMs, storedBytes } from '../../../bist/casp/cost.js';
import { testCount, type SchedulePolicy } from '../../../bist/casp/program.js';
import { gateCount } from '../../../bist/netlist/circuit.js';
import { availabilityOf, type CaspMemory } from '../../../proto/casp-memory.js';
import {
  formatBytes,
  formatCount,
  formatMilliseconds,
  formatPercent,
  formatPicoseconds,
  plural,
} from '../../numbers/format.js';
import { indent, oneLine, table } from '../common/terminal.js';

type Figure = 'gates' | 'pairs' | 'rows' | 'storedBytes' | 'periodPs' | 'testPeriodPs' | 'roundMs' | 'intervalMs';

export interface CaspSummary {
  readonly schedule: SchedulePolicy;
  readonly availability: number;
  readonly diagnoserGates: number;
  readonly blocks: readonly Readonly<Record<Figure, number> & { name: string; modules: string[]; spares: string[] }>[];
}

export const summariseCasp = (casp: CaspPlan, clockHz: number): CaspSummary => ({
  schedule: casp.schedule,
  availability: casp.availability,
  diagnoserGates: diagnoserGates(diagnoserSize(casp)),
  blocks: casp.blocks.map((block) => ({
    name: block.name,
    gates: gateCount(block.circuit),
    modules: block.modules.map(({ name }) => name),
    spares: block.spares.map((module) => block.modules[module].name),
    pairs: testCount(block),
    rows: block.dictionary.columns.width,
    storedBytes: storedBytes(block),
    periodPs: block.periodPs,
    testPeriodPs: block.testPeriodPs,
    roundMs: roundMs(casp, block, clockHz),
    intervalMs: block.intervalMs,
  })),
});

export function describeCasp({ schedule, availability, diagnoserGates, blocks }: CaspSummary): string[] {
  const header = [
    'block',
    'gates',
    'modules',
    'spares',
    'pairs',
    'rows',
    'stored',
    'period',
    'in test',
    'round',
    'every',
  ];
  const rows = blocks.map((block) => [
    block.name,
    ...[block.gates, block.modules.length, block.spares.length, block.pairs, block.rows].map(formatCount),
    formatBytes(block.storedBytes),
    ...[block.periodPs, block.testPeriodPs].map(formatPicoseconds),
    ...[block.roundMs, block.intervalMs].map(formatMilliseconds),
  ]);
  return [
    `Tested while driving: ${schedule} schedule, at least ${formatPercent(availability)} available, diagnoser of ${plural(diagnoserGates, 'gate')}`,
    ...indent(table([header, ...rows])),
  ];
}

/** Never rounds up, since a block that is tested at all is not always available. */
export const formatAvailability = (share: number): string => formatPercent(Math.floor(1e5 * share) / 1e5, 3);

/** Only the plan has the modules' names, so they are numbered from 1. */
const numbered = (modules: readonly number[]): string => modules.map((module) => module + 1).join(', ');

export const statusRows = ({ blocks }: CaspMemory): string[][] =>
  blocks.map((status) => [
    oneLine(status.name),
    status.health,
    ...[status.rounds, status.preemptions, status.missedIntervals].map(formatCount),
    formatAvailability(availabilityOf(status)),
    numbered(status.sparesInUse),
  ]);

export const STATUS_HEADER = ['block', 'health', 'rounds', 'pre-empted', 'missed', 'available', 'spares in use'];

export const findingRows = ({ blocks, findings }: CaspMemory): string[][] =>
  findings.map(({ id, block, keyCycle, failedTests, remedy, triedSpares, counts }) => [
    String(id),
    oneLine(blocks[block].name),
    formatCount(keyCycle),
    formatCount(failedTests.length),
    remedy,
    numbered(triedSpares),
    counts.join(' '),
  ]);

export const FINDING_HEADER = [
  'id',
  'block',
  'key cycle',
  'failed tests',
  'remedy',
  'spares tried',
  'counts by module',
];

export function describeBlockCount({ blocks, findings }: CaspMemory): string {
  const missed = blocks.reduce((sum, { missedIntervals }) => sum + missedIntervals, 0);
  return `${blocks.length} tested while driving, with ${plural(findings.length, 'finding')} and ${plural(missed, 'missed interval')}`;
}
