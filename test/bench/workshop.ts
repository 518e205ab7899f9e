// The page's figures in docs/measurements/workshop.md.
import { join } from 'node:path';
import { launchChromium } from '../support/browser.js';
import { bisdJson } from '../support/cli.js';
import { EXAMPLE_CIRCUIT, scratchFolder } from '../support/environment.js';
import { startBisd, stopAll } from '../support/processes.js';
import { startWorkshop } from '../support/workshop-page.js';
import { rounded } from './timing.js';

const PORTS = ['tcp://127.0.0.1:0', 'doip://127.0.0.1:0', 'slcan:tcp://127.0.0.1:0'];

async function secondsToVerdict(page, url, port) {
  const started = performance.now();
  await page.goto(url);
  await page.getByLabel('Port').fill(port);
  await page.getByRole('button', { name: 'Read the unit' }).click();
  await page.getByRole('heading', { name: 'Replace the unit' }).waitFor();
  return (performance.now() - started) / 1000;
}

/** Each run has a server that has only just said "ready", and reads the example unit twice. */
export async function workshop(runs) {
  const [folder, browser, rows] = [scratchFolder(), await launchChromium(), {}];
  bisdJson(['plan', EXAMPLE_CIRCUIT, '-o', join(folder, 'plans/ecu.plan')]);
  const page = await browser.newPage();
  for (const [index, name] of PORTS.entries()) {
    const flags = ['--plan', 'plans/ecu.plan', '--nvm', `${index}.nvm`, '--inject', 'stuck-at-0:pwm/duty_cmp/n41'];
    const [, port] = await startBisd(['ecu', ...flags, '--port', name], { cwd: folder }).prints(/^ready on (\S+)/);
    const [first, next] = [[], []];
    for (let run = 0; run < runs; run++) {
      const { url, stop } = await startWorkshop(folder, '--plan', 'plans', '--out', 'visits');
      for (const times of [first, next]) times.push(await secondsToVerdict(page, url, port));
      await stop();
    }
    rows[name] = {
      'first read, worst s': rounded(Math.max(...first)),
      'next read, worst s': rounded(Math.max(...next)),
    };
  }
  await Promise.all([browser.close(), stopAll()]);
  return rows;
}
