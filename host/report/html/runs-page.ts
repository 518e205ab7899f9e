import { labelOf } from '../runs/figures.js';
import type { RunsResult, RunsRow } from '../runs/runs-result.js';
import { describeWorst, latencyTable, legendOf, modelTable, shareTable, sweepTable } from '../runs/runs-tables.js';
import { describeInterruption, describeRateChecks, describeRow, gapsOf } from '../runs/runs-text.js';
import { html, type HtmlContent } from './markup.js';
import { banner, bullets, htmlTable, page, pageSection } from './page.js';
import { detectionCharts, latencyHistogram, sweepCharts, verdictChart } from './runs-charts.js';

/** Further rows get their tables alone, which keeps a large sweep's page quick to make. */
const MOST_HISTOGRAMS = 12;

const pairs = (charts: readonly HtmlContent[]): HtmlContent => html`<div class="pairs">${charts}</div>`;

const tableIfAny = (cells: readonly (readonly HtmlContent[])[], alignment: string): HtmlContent =>
  cells.length > 1 && htmlTable(cells, alignment);

/** Puts a figure's interval below it, so that a sweep's table fits the page. */
function onTwoLines(cell: string): HtmlContent {
  const [figure, ...interval] = cell.split(/ (?=\()/);
  return [figure, interval.map((text) => html`<small>${text}</small>`)];
}

async function rowSection(row: RunsRow, index: number): Promise<HtmlContent> {
  const label = labelOf(row.set);
  const worst = row.worst.map((run) => [
    run.run,
    html`${describeWorst(run)}<small><code>${run.command}</code></small>`,
  ]);
  const checks = row.checks.map(({ key, expected, actual, met }) => [
    key,
    expected,
    actual,
    met ? 'met' : html`<b>FAILED</b>`,
  ]);
  return pageSection(
    label ? `With ${label}` : 'Figures',
    html`<p>${describeRow(row)}.</p>`,
    htmlTable(shareTable(row), 'lrlrl'),
    tableIfAny(latencyTable(row), 'lrlrr'),
    row.detected.count > 0 && index < MOST_HISTOGRAMS && (await latencyHistogram(row)),
    tableIfAny(modelTable(row), 'lrl'),
    tableIfAny([['expectation', 'expected', 'found', ''], ...checks], 'llll'),
    tableIfAny([['run', 'worst runs, and the commands that replay them'], ...worst], 'rl'),
    html`<small>To replay run N: <code>${row.replay}</code></small>`,
  );
}

function headline(result: RunsResult): HtmlContent {
  const [summary, ...failures] = describeRateChecks(result);
  if (result.interrupted) return banner('caution', 'INTERRUPTED', describeInterruption(result));
  if (!result.passed) return [banner('bad', 'SCENARIO FAILED', summary), bullets(failures.map((line) => line.trim()))];
  return result.rows.some(({ checks }) => checks.length > 0) && banner('good', 'SCENARIO PASSED', summary);
}

export async function runsPage(result: RunsResult): Promise<string> {
  const rows = result.rows.filter(({ runs }) => runs > 0);
  const sections: HtmlContent[] = [];
  if (rows.length > 1) {
    const keys = Object.keys(rows[0].set).length;
    const cells = sweepTable(result).map((line) =>
      line.map((cell, column) => (column < keys ? cell : onTwoLines(cell))),
    );
    const table = htmlTable(cells, 'l'.repeat(keys));
    const note = html`<small>Brackets and upright bars are 95% intervals. Latency is in key cycles.</small>`;
    sections.push(pageSection('Sweep', html`<div class="dense">${table}</div>`, note, pairs(await sweepCharts(rows))));
  }
  if (rows.length > 0)
    sections.push(pageSection('Distributions', await verdictChart(rows), pairs(await detectionCharts(rows))));
  for (const [index, row] of rows.entries()) sections.push(await rowSection(row, index));
  return page(result.title, [
    headline(result),
    html`<p>${result.description}</p>`,
    sections,
    pageSection('Terms', bullets([...legendOf(result), ...gapsOf(result)])),
  ]);
}
