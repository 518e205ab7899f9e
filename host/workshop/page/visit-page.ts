import type { Dump } from '../../../proto/unit-memory.js';
import { formatCount, plural } from '../../numbers/format.js';
import { allRecordCount, describeFill, describeOutcomes, recordCount } from '../../report/dump-summary.js';
import { html, Markup, type HtmlContent } from '../../report/html/markup.js';
import { banner, bullets, facts } from '../../report/html/page.js';
import { describeTest } from '../../report/unit-events.js';
import { changesHeading, formatTime, isFromUnit, type VisitChanges } from '../visit-changes.js';
import type { Visit } from '../visit-folder.js';
import { ADVICE, reasonFor } from './advice.js';
import { card, pathOfVisit, postForm, readButton, screen, type Frame } from './layout.js';
import { describePurpose, visitTable } from './visit-table.js';

export interface VisitView {
  readonly visit: Visit;
  readonly dump: Dump;
  /** The text of its filed report, if it has been diagnosed. */
  readonly report?: string;
  readonly changes?: VisitChanges;
  /** Oldest first. */
  readonly visitsOfUnit: readonly Visit[];
  /** Absent if the workshop has only one plan. */
  readonly planFolder?: string;
}

/** All that follows a report's verdict. Taking it from the file lets a visit open at once, also when its plan is gone. */
function evidenceIn(report: string): Markup | undefined {
  const evidence = /<\/header>([^]*)<\/main>/.exec(report)?.[1];
  return evidence === undefined ? undefined : new Markup(evidence);
}

function titleOf(visit: Visit): Markup {
  const { line, openedFrom } = visit.notes ?? {};
  const source = line ? ` on ${line.port}` : openedFrom !== undefined && ` from ${openedFrom}`;
  return html`<p class="title">
    <b>Unit ${visit.unit}</b
    ><span>Visit ${visit.number}. ${describePurpose(visit)} ${formatTime(visit.time)}${source}</span>
  </p>`;
}

function notices({ visit, dump, visitsOfUnit }: VisitView): Markup[] {
  const { purpose, clearedAt } = visit.notes ?? {};
  const latest = visitsOfUnit.findLast(isFromUnit);
  const test = purpose === 'test' ? dump.memory.history.findLast(({ slot }) => slot === 'on-demand') : undefined;
  const texts = [
    visit.notesError,
    test && `The self-test ran at this visit. ${describeTest(test)}`,
    clearedAt !== undefined &&
      `The fail memory was cleared at ${formatTime(new Date(clearedAt))}. This visit keeps what it held.`,
    isFromUnit(visit) &&
      latest !== undefined &&
      latest.number > visit.number &&
      html`This unit has been read again since. <a href="${pathOfVisit(latest)}">Open its latest visit</a>`,
  ];
  return texts.filter(Boolean).map((text) => html`<p class="notice" role="status">${text}</p>`);
}

function unitTools(frame: Frame, visit: Visit, isDiagnosed: boolean): HtmlContent {
  const { line, outcome, clearedAt } = visit.notes ?? {};
  const path = pathOfVisit(visit);
  const testStyle = outcome?.verdict === 'incomplete' ? 'primary' : '';
  return (
    line &&
    html`<div class="row">
      ${postForm(frame, `${path}/test`, html`<button class="${testStyle}" title="Has the unit run its whole self-test now">Run a test</button>`)}
      ${isDiagnosed && postForm(frame, `${path}/retest`, html`<button title="Applies new patterns to narrow the defect down">Retest</button>`)}
      ${readButton(frame, line, 'Read again')}
      ${clearedAt === undefined && html`<a class="button" href="${path}/clear">Clear…</a>`}
    </div>`
  );
}

const tools = (frame: Frame, visit: Visit, isDiagnosed: boolean): Markup =>
  html`<div class="row tools">
    ${unitTools(frame, visit, isDiagnosed)}
    <div class="row">
      <button data-print hidden>Print</button>
      <a class="button" href="/files/${visit.id}.dump">Save dump</a>
      ${isDiagnosed && html`<a class="button" href="/files/${visit.id}.html">Save report</a>`}
    </div>
  </div>`;

function withoutVerdict(frame: Frame, { visit, dump, planFolder }: VisitView): HtmlContent {
  const obstacle = visit.notes?.obstacle;
  const isPlanMissing = obstacle?.isPlanMissing === true;
  const where =
    planFolder === undefined ? 'start bisd serve with that plan' : html`put it in the folder <b>${planFolder}</b>`;
  const getPlan = html`The dump is saved. Get plan <b>${dump.identity.planFingerprint}</b> from the unit's maker, and
    ${where}.`;
  const label = isPlanMissing ? 'Look for the plan again' : 'Diagnose';
  return [
    isPlanMissing
      ? banner('caution', 'No plan for this unit', getPlan)
      : banner('caution', 'No verdict yet', 'The dump is saved, and has yet to be diagnosed.'),
    html`<section class="card">
      ${obstacle && html`<p class="detail">${obstacle.message}</p>`}
      ${postForm(frame, `${pathOfVisit(visit)}/diagnose`, html`<button class="primary">${label}</button>`)}
    </section>`,
  ];
}

const memoryFacts = ({ identity, memory }: Dump): Markup =>
  facts({
    Firmware: identity.firmware,
    Plan: identity.planFingerprint,
    'Key cycle': formatCount(memory.keyCycle),
    'Fail memory': describeFill(recordCount(memory), memory.capacity, memory.overflowCount),
    'Sessions, as each last ran': describeOutcomes(memory.sessions),
  });

/** The action first, then what can be done next, then the evidence. */
export function visitPage(frame: Frame, view: VisitView): string {
  const { visit, dump, report, changes, visitsOfUnit } = view;
  const evidence = report === undefined ? undefined : evidenceIn(report);
  const outcome = evidence && visit.notes?.outcome;
  const advice = outcome && ADVICE[outcome.verdict];
  return screen(frame, `${visit.unit}: ${advice?.action ?? 'No verdict'}`, [
    titleOf(visit),
    advice
      ? html`<div class="action">
          ${banner(advice.tone, advice.action, html`<b>${outcome.finding}.</b> ${reasonFor(outcome)}`)}
        </div>`
      : withoutVerdict(frame, view),
    notices(view),
    tools(frame, visit, advice !== undefined),
    changes && card(changesHeading(changes), bullets(changes.summary)),
    card('Evidence', evidence ?? memoryFacts(dump), 'evidence'),
    visitsOfUnit.length > 1 && card('Visits of this unit', visitTable(visitsOfUnit.toReversed(), visit), 'visits'),
  ]);
}

export function clearPage(frame: Frame, visit: Visit, { memory }: Dump, file: string): string {
  const buttons = html`<div class="row">
    <button class="danger">Clear the fail memory</button>
    <a class="button" href="${pathOfVisit(visit)}" autofocus>Cancel</a>
  </div>`;
  return screen(
    frame,
    `Clear ${visit.unit}`,
    html`<section class="card">
      <h1>Clear unit ${visit.unit}?</h1>
      <p>
        The unit will forget ${plural(allRecordCount(memory), 'record')} and its test history. This repairs nothing.
      </p>
      <p>All of that is saved in <b>${file}</b>. If the unit has recorded anything since, nothing is cleared.</p>
      ${postForm(frame, `${pathOfVisit(visit)}/clear`, buttons)}
    </section>`,
  );
}
