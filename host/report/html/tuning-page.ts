import { formatCount, formatHertz } from '../../numbers/format.js';
import type { Row } from '../../tuning/sweep.js';
import type { Tuning } from '../../tuning/tuning.js';
import { describeGaps } from '../common/coverage-gaps.js';
import { modelTable, simulationTable, withOneHeading } from '../tuning-tables.js';
import {
  cautions,
  describeAgreement,
  describeLimits,
  describePromise,
  describeSetting,
  describeUnmet,
  explainColumns,
  formatUpsetRate,
  POLICY_EFFECTS,
} from '../tuning-text.js';
import { html, type HtmlContent, type Markup } from './markup.js';
import { banner, bullets, facts, htmlTable, page, pageSection } from './page.js';
import { isRecommended, tuningCharts } from './tuning-charts.js';

function choice(tuning: Tuning): HtmlContent {
  const { recommendation, unmet } = tuning;
  if (unmet.length > 0) {
    return banner('bad', 'No setting in this sweep keeps the limits', unmet.map(describeUnmet).join(' '));
  }
  if (!recommendation) return html`<h1>Sessions, attempts and golden signatures compared</h1>`;
  return [
    banner('good', `Use ${describeSetting(recommendation)}`, describePromise(recommendation)),
    html`<pre>${recommendation.command}</pre>`,
    bullets(cautions(tuning, recommendation)),
  ];
}

function rowTable(tuning: Tuning, tabulate: (rows: readonly Row[]) => string[][]): Markup {
  const [header, ...lines] = withOneHeading(tabulate(tuning.rows));
  const marked = lines.map(([first, ...rest], index) => {
    return [isRecommended(tuning, tuning.rows[index]) ? html`<mark>▶ ${first}</mark>` : first, ...rest];
  });
  return html`<div class="dense">${htmlTable([header, ...marked], 'rrrl')}</div>`;
}

export async function tuningPage(tuning: Tuning): Promise<string> {
  const { test } = tuning;
  const agreement = describeAgreement(tuning);
  return page(`Tuning of ${test.plan ?? 'a self-test'}`, [
    choice(tuning),
    facts({
      Patterns: formatCount(test.patterns),
      'Shifts a pattern': formatCount(test.shiftsPerPattern),
      Clock: formatHertz(test.clockHz),
      'Unmasked upsets': formatUpsetRate(test.upsetRatePerMs),
      'The test': POLICY_EFFECTS[test.policy],
      Limits: describeLimits(tuning) || 'none',
    }),
    bullets(describeGaps(tuning.coverageGaps)),
    pageSection('Trade-offs', await tuningCharts(tuning)),
    pageSection('Settings', rowTable(tuning, modelTable), html`<small>${explainColumns(tuning).join(' ')}</small>`),
    agreement !== undefined &&
      pageSection('The model against the firmware', html`<p>${agreement}</p>`, rowTable(tuning, simulationTable)),
  ]);
}
