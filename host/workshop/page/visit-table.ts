import { html, type HtmlContent, type Markup } from '../../report/html/markup.js';
import { htmlTable } from '../../report/html/page.js';
import { formatTime } from '../visit-changes.js';
import type { Visit } from '../visit-folder.js';
import type { VisitNotes } from '../visit-notes.js';
import { ADVICE } from './advice.js';
import { pathOfVisit } from './layout.js';

const PURPOSES: Record<VisitNotes['purpose'], string> = {
  read: 'Read',
  test: 'Tested',
  retest: 'Retested',
  open: 'Opened',
};

export const describePurpose = ({ notes }: Visit): string => (notes ? PURPOSES[notes.purpose] : 'Saved');

function actionPill({ notes }: Visit): Markup {
  const advice = notes?.outcome && ADVICE[notes.outcome.verdict];
  return html`<span class="pill ${advice?.tone ?? 'none'}">${advice?.action ?? 'No verdict'}</span>`;
}

/** `current` is the visit whose page this is. */
export function visitTable(visits: readonly Visit[], current?: Visit): Markup {
  const rowOf = (visit: Visit): HtmlContent[] => [
    visit.id === current?.id
      ? html`<mark>${visit.unit}</mark>`
      : html`<a href="${pathOfVisit(visit)}" aria-label="${visit.unit}, visit ${visit.number}"
          >${visit.unit || 'No serial number'}</a
        >`,
    html`<span class="whole">${formatTime(visit.time)}</span>`,
    actionPill(visit),
    `${describePurpose(visit)}${visit.notes?.clearedAt ? ', then cleared' : ''}`,
    visit.number,
  ];
  return htmlTable([['Serial number', 'Time', 'Action', 'What was done', 'Visit'], ...visits.map(rowOf)], 'llllr');
}
