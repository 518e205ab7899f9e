/** What all screens of the workshop share. They are plain links and forms, which a small script makes more convenient. */
import { html, Markup, type HtmlContent } from '../../report/html/markup.js';
import { banner } from '../../report/html/page.js';
import type { Job, Task } from '../task.js';
import type { Visit } from '../visit-folder.js';
import type { LineSettings } from '../visit-notes.js';
import { WORKSHOP_STYLE } from './style.js';

export interface Frame {
  /** Shows the server that a form is its own. */
  readonly token: string;
  readonly running?: Job;
}

export const TASK_TITLES: Record<Task['kind'], string> = {
  read: 'Reading the unit',
  test: 'Testing the unit',
  retest: 'Retesting the unit',
  clear: 'Clearing the fail memory',
  diagnose: 'Diagnosing the dump',
};

export const pathOfVisit = ({ id }: Visit): string => `/visits/${id}`;
export const pathOfJob = ({ id }: Job): string => `/jobs/${id}`;

/** A form that changes something. */
export const postForm = ({ token }: Frame, action: string, body: HtmlContent, hasFile = false): Markup =>
  html`<form
    method="post"
    action="${action}"
    enctype="${hasFile ? 'multipart/form-data' : 'application/x-www-form-urlencoded'}"
  >
    <input type="hidden" name="token" value="${token}" />${body}
  </form>`;

/** A button that reads whatever unit is on this line. */
export const readButton = (frame: Frame, { port, baud }: LineSettings, label: HtmlContent, style = ''): Markup =>
  postForm(
    frame,
    '/read',
    html`<input type="hidden" name="port" value="${port}" /><input type="hidden" name="baud" value="${baud}" />
      <button class="${style}">${label}</button>`,
  );

/** The fields for a port and its speed, with the button that sends them. */
export const lineFields = ({ port, baud }: LineSettings, label: string): Markup =>
  html`<div class="row">
      <div class="wide">
        <label for="port">Port</label>
        <input
          id="port"
          name="port"
          value="${port}"
          list="ports"
          aria-describedby="port-forms"
          required
          autofocus
          autocomplete="off"
          autocapitalize="off"
          spellcheck="false"
        />
      </div>
      <div class="narrow">
        <label for="baud">Baud</label>
        <input id="baud" name="baud" value="${baud}" inputmode="numeric" autocomplete="off" />
      </div>
      <button class="primary">${label}</button>
    </div>
    <p class="hint" id="port-forms">
      A serial device such as <code>/dev/ttyUSB0</code> or <code>COM3</code>, <code>tcp://HOST:PORT</code>,
      <code>doip://HOST:PORT</code>, or <code>slcan:DEVICE</code> for a CAN adapter.
    </p>`;

export const card = (heading: string, body: HtmlContent, style = ''): Markup =>
  html`<section class="card ${style}">
    <h2>${heading}</h2>
    ${body}
  </section>`;

const topBar = (serial: string): Markup =>
  html`<nav class="bar" aria-label="Workshop">
    <div>
      <a class="name" href="/">bisd</a><a href="/">Read a unit</a><a href="/visits">Visits</a>
      <form action="/visits" role="search">
        <input
          type="search"
          name="serial"
          value="${serial}"
          placeholder="Serial number"
          aria-label="Serial number"
          autocapitalize="off"
          spellcheck="false"
        />
        <button>Find</button>
      </form>
    </div>
  </nav>`;

const runningNotice = (job: Job): Markup =>
  html`<p class="notice screen">
    ${TASK_TITLES[job.task.kind]} is under way. <a href="${pathOfJob(job)}">Show its progress</a>
  </p>`;

/** A whole document. `serial` is what the search field holds. */
export function screen({ running }: Frame, title: string, body: HtmlContent, serial = ''): string {
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title} - bisd</title>
        <link rel="icon" href="data:," />
        ${new Markup(`<style>${WORKSHOP_STYLE}</style>`)}
        <script src="/page.js" defer></script>
      </head>
      <body>
        <a class="skip" href="#main">Skip to the content</a>
        ${topBar(serial)}
        <main id="main" tabindex="-1">${running && runningNotice(running)}${body}</main>
      </body>
    </html>`.text;
}

/** For a request that could not be served. */
export const messagePage = (frame: Frame, title: string, message: string): string =>
  screen(frame, title, [
    banner('caution', title, message),
    html`<div class="row">
      <button class="primary" data-back hidden>Go back</button><a class="button" href="/">Go to the start</a>
    </div>`,
  ]);
