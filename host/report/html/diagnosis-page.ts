import type { Plan } from '../../../bist/plan/plan.js';
import type { Dump, FailRecord, TestResult, UnitMemory } from '../../../proto/unit-memory.js';
import { isScanPath, isTree, type Diagnosis, type RetestSummary, type Verdict } from '../../diagnosis/core/result.js';
import { formatCount, plural } from '../../numbers/format.js';
import { headlineOf, remarks } from '../common/findings.js';
import { testReach } from '../diagnosis-text.js';
import { describeFill, describeLog, describeOutcomes, recordCount } from '../dump-summary.js';
import { FAIL_RECORD_HEADER, failRecordRow } from '../record-tables.js';
import { STEP_ALIGNMENT, stepRows, summariseRetest } from '../retest.js';
import { mapOfDump } from '../session-map.js';
import { blockSection } from './block-section.js';
import { scanPathSection } from './chain-section.js';
import { defectSection } from './defect-section.js';
import { html, type HtmlContent, type Markup } from './markup.js';
import { banner, bullets, facts, figure, htmlTable, page, pageSection, type Tone } from './page.js';
import { verdictSection } from './path-section.js';
import { sessionChart } from './session-chart.js';
import { timelineChart, type Lane } from './timeline-chart.js';
import { treeSection } from './tree-section.js';

const RECORDS_SHOWN = 100;

const VERDICT_TONES: Record<Verdict, Tone> = {
  permanent: 'bad',
  intermittent: 'bad',
  incomplete: 'caution',
  transient: 'good',
  pass: 'good',
};

const RESULT_TONES: [TestResult, Tone][] = [
  ['failed', 'bad'],
  ['incomplete', 'caution'],
  ['passed', 'good'],
];

export const testLanes = (keyCyclesOf: (result: TestResult) => readonly number[]): Lane[] =>
  RESULT_TONES.map(([result, tone]) => ({ name: `test ${result}`, tone, keyCycles: keyCyclesOf(result) }));

/** The fail records that have one cause. */
interface Cause {
  readonly name: string;
  readonly tone: Tone;
  readonly records: readonly FailRecord[];
}

/** The defects come first, in their order. */
function causesOf({ defects, unexplainedRecords }: Diagnosis, { records }: UnitMemory): Cause[] {
  const among = (ids: readonly number[]): FailRecord[] => {
    const wanted = new Set(ids);
    return records.filter(({ id }) => wanted.has(id));
  };
  const lasting: Cause[] = [
    ...defects.map((defect, index): Cause => ({
      name: `defect ${index + 1}`,
      tone: 'bad',
      records: among(defect.records),
    })),
    { name: 'unexplained', tone: 'bad', records: among(unexplainedRecords) },
  ];
  const claimed = new Set(lasting.flatMap((cause) => cause.records));
  return [
    ...lasting,
    { name: 'transient upset', tone: 'caution', records: records.filter((one) => !claimed.has(one)) },
  ];
}

const retestSection = (retest: RetestSummary): Markup =>
  pageSection('Retest', html`<p>${summariseRetest(retest)}.</p>`, htmlTable(stepRows(retest), STEP_ALIGNMENT));

const factsOfMemory = (memory: UnitMemory): Record<string, string> => ({
  'Key cycle': formatCount(memory.keyCycle),
  'Fail memory': describeFill(recordCount(memory), memory.capacity, memory.overflowCount),
  'Sessions, as each last ran': describeOutcomes(memory.sessions),
});

/** The verdict, the unit and the suspects: what a technician reads first. */
export function findingSections(diagnosis: Diagnosis, plan: Plan, { identity, memory }: Dump): HtmlContent {
  const { finding, action } = headlineOf(diagnosis);
  const causes = causesOf(diagnosis, memory);
  return [
    banner(VERDICT_TONES[diagnosis.verdict], finding, `${action[0].toUpperCase()}${action.slice(1)}.`),
    facts({
      Unit: identity.unit,
      ...(!memory.log && { Firmware: identity.firmware }),
      Plan: `${identity.planFingerprint} for ${plan.circuit.name}`,
      ...(memory.log ? { 'Imported log': describeLog(memory.log) } : factsOfMemory(memory)),
    }),
    bullets([...remarks(diagnosis, memory), ...testReach(plan)]),
    diagnosis.defects.map((defect, index) => {
      if (isTree(defect)) return treeSection(diagnosis, defect, plan);
      if (isScanPath(defect)) return scanPathSection(diagnosis, defect, plan);
      return defectSection(diagnosis, defect, plan.circuit, memory.log ? [] : causes[index].records);
    }),
    verdictSection(plan, memory),
    diagnosis.retest && retestSection(diagnosis.retest),
    diagnosis.casp && blockSection(diagnosis.casp),
  ];
}

export function recordSection(diagnosis: Diagnosis, memory: UnitMemory): HtmlContent {
  const causes = causesOf(diagnosis, memory);
  const causeOf = (record: FailRecord): string =>
    causes.flatMap(({ name, records }) => (records.includes(record) ? [name] : [])).join(', ');
  const rows = memory.records.slice(0, RECORDS_SHOWN).map((record) => [...failRecordRow(record), causeOf(record)]);
  const hidden = memory.records.length - rows.length;
  return (
    rows.length > 0 &&
    pageSection(
      'Fail records',
      htmlTable([[...FAIL_RECORD_HEADER, 'put down to'], ...rows], 'rrrlrrrrrrl'),
      hidden > 0 && html`<small>and ${plural(hidden, 'more record')}, which <code>bisd show</code> lists</small>`,
    )
  );
}

async function dumpTimeline(diagnosis: Diagnosis, memory: UnitMemory): Promise<Markup> {
  const sightings = causesOf(diagnosis, memory).map(({ name, tone, records }): Lane => {
    return { name, tone, keyCycles: records.flatMap((record) => [record.firstKeyCycle, record.lastKeyCycle]) };
  });
  const tests = testLanes((result) =>
    memory.history.filter((test) => test.result === result).map((test) => test.keyCycle),
  );
  const lanes = [...sightings, ...tests];
  if (lanes.every(({ keyCycles }) => keyCycles.length === 0)) return html`<p>No test is recorded.</p>`;
  const caption = `Each fail record is marked where it was first and last seen. The unit remembers only its latest ${plural(memory.history.length, 'test')}, so a gap is not a pass.`;
  return figure(await timelineChart(lanes, Math.max(1, memory.keyCycle)), caption);
}

const MAP_SOURCE =
  'A dump holds how each session ended its last run, the latest tests, and the first and last key cycle of each fail record. All else is not recorded, which is not a pass. Columns are not to scale.';

export async function diagnosisPage(diagnosis: Diagnosis, plan: Plan, dump: Dump): Promise<string> {
  const title = `Diagnosis of unit ${dump.identity.unit}`;
  // A log knows no key cycles and no freeze frames.
  if (dump.memory.log) return page(title, [findingSections(diagnosis, plan, dump)]);
  return page(title, [
    findingSections(diagnosis, plan, dump),
    pageSection('Sessions by key cycle', await sessionChart(mapOfDump(dump.memory), MAP_SOURCE)),
    pageSection('Timeline', await dumpTimeline(diagnosis, dump.memory)),
    recordSection(diagnosis, dump.memory),
  ]);
}
