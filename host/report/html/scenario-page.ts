import type { Plan } from '../../../bist/plan/plan.js';
import type { Dump } from '../../../proto/unit-memory.js';
import { formatCount, plural } from '../../numbers/format.js';
import { describeBlockTruths } from '../casp/life-text.js';
import type { ScenarioResult, TimelineEntry, VisitResult } from '../scenario-result.js';
import { describeChecks, describeTruth, timelineRow } from '../scenario-text.js';
import type { Chronicle } from '../session-map.js';
import { blockCharts } from './block-charts.js';
import { omitted } from './defect-section.js';
import { findingSections, recordSection, testLanes } from './diagnosis-page.js';
import { html, type HtmlContent } from './markup.js';
import { banner, bullets, figure, htmlTable, page, pageSection } from './page.js';
import { sessionChart } from './session-chart.js';
import { timelineChart, type Lane } from './timeline-chart.js';

const ENTRIES_SHOWN = 100;

const EVENT_LANES: (Omit<Lane, 'keyCycles'> & Pick<TimelineEntry, 'kind'>)[] = [
  { kind: 'defect', name: 'defect comes or goes', tone: 'bad' },
  { kind: 'burst', name: 'burst begins or ends', tone: 'caution' },
  { kind: 'power-cut', name: 'power cut', tone: 'caution' },
  { kind: 'block', name: 'news of a block', tone: 'caution' },
  { kind: 'visit', name: 'workshop visit', tone: 'good' },
];

async function timeline(result: ScenarioResult, { tests }: Chronicle): Promise<HtmlContent> {
  const events = EVENT_LANES.map((lane) => ({
    ...lane,
    keyCycles: result.timeline.filter(({ kind }) => kind === lane.kind).map((entry) => entry.firstKeyCycle),
  }));
  const lanes = [...events, ...testLanes((outcome) => tests[outcome])];
  const rows = result.timeline.slice(0, ENTRIES_SHOWN).map(timelineRow);
  return [
    figure(await timelineChart(lanes, result.keyCycles), 'What the scenario did, and how the tests ended.'),
    htmlTable([['key cycle', 'kind', 'what happened'], ...rows], 'rll'),
    omitted(result.timeline.length - rows.length, 'later event'),
  ];
}

const finding = ([heading, ...details]: readonly string[]): HtmlContent => [
  html`<h3>${heading}</h3>`,
  bullets(details),
];

function mapSource({ columns }: Chronicle): string {
  const cycles = columns.at(0)?.lastKeyCycle ?? 1;
  const merged = cycles > 1 ? ` A column shows the gravest outcome in ${plural(cycles, 'key cycle')}.` : '';
  return `Every test of the simulation, which is more than the unit remembers. A session is not recorded where it did not run, or where the power failed during its test.${merged}`;
}

/** The last visit's report as a technician gets it, with all that the simulation knows beside. */
export async function scenarioPage(
  result: ScenarioResult,
  plan: Plan,
  dump: Dump,
  chronicle: Chronicle,
): Promise<string> {
  const { diagnosis, truth, blocks, afterKeyCycle } = result.visits.at(-1) as VisitResult;
  return page(`${result.title}: a simulated unit after key cycle ${formatCount(afterKeyCycle)}`, [
    !result.passed && banner('bad', 'SCENARIO FAILED', 'An expectation was not met. See under Scenario, below.'),
    findingSections(diagnosis, plan, dump),
    result.casp && blocks && (await blockCharts(result.casp, blocks)),
    pageSection('Sessions by key cycle', await sessionChart(chronicle, mapSource(chronicle))),
    pageSection('Timeline', await timeline(result, chronicle)),
    pageSection(
      'Scenario',
      html`<p>${result.description}</p>`,
      finding(describeTruth(truth)),
      blocks && finding(describeBlockTruths(blocks)),
      finding(describeChecks(result)),
    ),
    recordSection(diagnosis, dump.memory),
  ]);
}
