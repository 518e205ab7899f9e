// All that runs in the browser: live progress, printing, and a check of a file's size before it is sent.
import type { JobState } from './job-state.js';

const POLL_MS = 150;
const PATIENCE_MS = 5000;

function show(job: HTMLElement, { step, share, detail }: JobState): void {
  job.querySelectorAll('li').forEach((item, index) => (item.ariaCurrent = index === step ? 'step' : null));
  const bar = job.querySelector('progress') as HTMLProgressElement;
  if (share === undefined) bar.removeAttribute('value');
  else bar.value = share;
  (job.querySelector('[data-detail]') as HTMLElement).textContent = detail;
}

/** Once the job is over, its address leads to the result. */
async function follow(job: HTMLElement, address: string): Promise<void> {
  const lostNotice = job.querySelector('[data-lost]') as HTMLElement;
  for (;;) {
    try {
      const response = await fetch(address, { signal: AbortSignal.timeout(PATIENCE_MS) });
      const state = response.ok ? ((await response.json()) as JobState) : undefined;
      if (!state || state.isOver) break;
      show(job, state);
      lostNotice.hidden = true;
    } catch {
      lostNotice.hidden = false;
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
  location.replace(location.pathname);
}

/** These buttons are hidden until there is a script to make them work. */
function enable(selector: string, action: () => void): void {
  for (const button of document.querySelectorAll<HTMLElement>(selector)) {
    button.hidden = false;
    button.addEventListener('click', action);
  }
}

// Typing then replaces the port that is offered.
document.querySelector<HTMLInputElement>('#port')?.select();

enable('[data-print]', () => print());
enable('[data-back]', () => history.back());

// Nothing can be unfolded on paper.
addEventListener('beforeprint', () => document.querySelectorAll('details').forEach((part) => (part.open = true)));

for (const job of document.querySelectorAll<HTMLElement>('[data-job]')) void follow(job, job.dataset.job ?? '');

for (const input of document.querySelectorAll<HTMLInputElement>('[data-most-bytes]')) {
  input.addEventListener('change', () => {
    const { mostBytes, tooLarge = '' } = input.dataset;
    input.setCustomValidity((input.files?.item(0)?.size ?? 0) > Number(mostBytes) ? tooLarge : '');
    input.reportValidity();
  });
}
