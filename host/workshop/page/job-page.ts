import { html, type HtmlContent, type Markup } from '../../report/html/markup.js';
import { banner } from '../../report/html/page.js';
import type { JobState } from '../browser/job-state.js';
import { STEPS_OF, type Job, type Problem, type Step } from '../task.js';
import type { Visit } from '../visit-folder.js';
import { lineFields, pathOfJob, pathOfVisit, postForm, readButton, screen, TASK_TITLES, type Frame } from './layout.js';

const STEP_NAMES: Record<Step, string> = {
  test: 'Run the self-test',
  pull: 'Read the fail memory',
  retest: 'Apply new patterns',
  diagnose: 'Diagnose',
  report: 'Write the report',
  clear: 'Clear it',
};

export function jobState({ task, progress, startedMs, isOver }: Job): JobState {
  const seconds = `${Math.floor((performance.now() - startedMs) / 1000)} s so far`;
  return {
    isOver,
    step: STEPS_OF[task.kind].indexOf(progress.step),
    share: progress.share,
    detail: progress.detail === undefined ? `${seconds}.` : `${progress.detail} (${seconds}).`,
  };
}

/** The script keeps it up to date. Without that, it reloads itself. */
export function jobPage(frame: Frame, job: Job): string {
  const { task } = job;
  const [title, { step, share, detail }] = [TASK_TITLES[task.kind], jobState(job)];
  const steps = STEPS_OF[task.kind].map((own, index) =>
    index === step ? html`<li aria-current="step">${STEP_NAMES[own]}</li>` : html`<li>${STEP_NAMES[own]}</li>`,
  );
  const body = html`<section class="card" data-job="${pathOfJob(job)}/state">
    <noscript><meta http-equiv="refresh" content="1" /></noscript>
    <h1>${title}</h1>
    ${'line' in task && html`<p class="hint">On ${task.line.port}. Leave the cable plugged in.</p>`}
    <ol class="steps">
      ${steps}
    </ol>
    <progress aria-label="This step" ${share !== undefined && html`value="${share}"`}></progress>
    <p data-detail>${detail}</p>
    <p class="notice" role="alert" data-lost hidden>
      The server does not answer. Check that <code>bisd serve</code> is still running.
    </p>
    ${task.kind !== 'clear' && postForm(frame, `${pathOfJob(job)}/stop`, html`<button>Stop</button>`)}
  </section>`;
  return screen({ token: frame.token }, title, body);
}

const KEY_FIELDS = html`<div class="row">
    <div class="wide">
      <label for="key">Key</label>
      <input id="key" name="key" type="password" autocomplete="off" autofocus />
    </div>
    <div class="wide">
      <label for="key-file">Or its file</label>
      <input id="key-file" name="keyFile" type="file" />
    </div>
    <button class="primary">Try again</button>
  </div>
  <p class="hint">The key is kept for this unit until <code>bisd serve</code> stops, and is never saved.</p>`;

function wayOnFrom(frame: Frame, job: Job, { wayOn }: Problem): Markup {
  const { task } = job;
  const retry = (fields: HtmlContent): Markup => postForm(frame, `${pathOfJob(job)}/retry`, fields, wayOn === 'key');
  if (wayOn === 'key') return retry(KEY_FIELDS);
  if (wayOn === 'port' && 'line' in task) return retry(lineFields(task.line, 'Try again'));
  if (wayOn === 'read' && 'line' in task) return readButton(frame, task.line, 'Read the unit', 'primary');
  return retry(html`<button class="primary" autofocus>Try again</button>`);
}

/** `visit` is the one that the job filed, or was started from. */
export function problemPage(frame: Frame, job: Job, problem: Problem, visit?: Visit): string {
  return screen(frame, problem.title, [
    html`<div role="alert">${banner('caution', problem.title, problem.advice)}</div>`,
    html`<section class="card">
      ${problem.detail !== undefined && html`<p class="detail">${problem.detail}</p>`} ${wayOnFrom(frame, job, problem)}
    </section>`,
    html`<div class="row">
      ${visit && html`<a class="button" href="${pathOfVisit(visit)}">Open the saved visit</a>`}
      <a class="button" href="/">Go to the start</a>
    </div>`,
  ]);
}
