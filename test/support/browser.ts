import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { needTool, scratchFolder } from './environment.js';

export function launchChromium() {
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** Call in a `describe`. Gives a function that gives Chromium, which is started once. */
export function useChromium() {
  let browser;
  after(() => browser?.close());
  return async (context) => {
    needTool(context, 'chromium');
    return (browser ??= await launchChromium());
  };
}

/** Call in a `describe`. Gives a function that opens a document in Chromium, from a file and without a network. */
export function useBrowser() {
  const launch = useChromium();
  return async (context, document) => {
    const browser = await launch(context);
    const file = join(scratchFolder(), 'page.html');
    writeFileSync(file, document);

    const page = await browser.newPage({ offline: true, viewport: { width: 1000, height: 800 } });
    const complaints = [];
    page.on('console', (message) => complaints.push(message.text()));
    page.on('request', (request) => request.isNavigationRequest() || complaints.push(request.url()));
    await page.goto(pathToFileURL(file).href);
    return { page, complaints };
  };
}
