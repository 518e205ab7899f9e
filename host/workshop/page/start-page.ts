import { MAX_DUMP_BYTES } from '../../files/dump-file.js';
import { formatBytes } from '../../numbers/format.js';
import { html, type HtmlContent, type Markup } from '../../report/html/markup.js';
import type { Visit } from '../visit-folder.js';
import type { LineSettings } from '../visit-notes.js';
import { card, lineFields, postForm, readButton, screen, type Frame } from './layout.js';
import { visitTable } from './visit-table.js';

export interface PortChoice extends LineSettings {
  readonly manufacturer?: string;
  /** It is only suggested while a port is being typed. */
  readonly isUnlikely?: boolean;
}

const PORT_BUTTONS = 6;
export const VISITS_FOUND = 100;

function otherPorts(frame: Frame, ports: readonly PortChoice[]): HtmlContent {
  const button = (choice: PortChoice): Markup =>
    readButton(frame, choice, [
      choice.port,
      choice.manufacturer !== undefined && html`<small>${choice.manufacturer}</small>`,
    ]);
  return (
    ports.length > 0 &&
    html`<h3>Or read from</h3>
      <div class="row">${ports.slice(0, PORT_BUTTONS).map(button)}</div>`
  );
}

const UPLOAD_FIELDS = html`<div class="row">
  <div class="wide">
    <input
      type="file"
      name="dump"
      aria-label="Saved dump"
      required
      data-most-bytes="${MAX_DUMP_BYTES}"
      data-too-large="A dump has at most ${formatBytes(MAX_DUMP_BYTES)}."
    />
  </div>
  <button>Open the dump</button>
</div>`;

/** `ports` has the likeliest first. */
export function startPage(frame: Frame, ports: readonly PortChoice[], baud: number, latest: readonly Visit[]): string {
  const likely = ports.filter(({ isUnlikely }) => !isUnlikely);
  return screen(frame, 'Read a unit', [
    html`<section class="card">
      <h1>Read a unit</h1>
      ${postForm(frame, '/read', lineFields(likely.at(0) ?? { port: '', baud }, 'Read the unit'))}
      <datalist id="ports">${ports.map(({ port }) => html`<option value="${port}"></option>`)}</datalist>
      ${otherPorts(frame, likely.slice(1))}
    </section>`,
    card('Open a saved dump', postForm(frame, '/open', UPLOAD_FIELDS, true)),
    latest.length > 0 && card('Latest visits', visitTable(latest), 'visits'),
  ]);
}

export function searchPage(frame: Frame, serial: string, visits: readonly Visit[]): string {
  const title = serial === '' ? 'All visits' : `Visits of “${serial}”`;
  const none =
    serial === '' ? 'No unit has been read yet.' : 'No serial number holds this text. A part of one is enough.';
  const body = html`<section class="card visits">
    <h1>${title}</h1>
    ${visits.length > 0 ? visitTable(visits) : html`<p>${none}</p>`}
    ${visits.length === VISITS_FOUND && html`<p class="hint">These are the latest ${VISITS_FOUND}. Give more of a serial number to find older ones.</p>`}
  </section>`;
  return screen(frame, title, body, serial);
}
