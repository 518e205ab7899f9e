import type { Verdict } from '../../diagnosis/core/result.js';
import { formatCount, plural } from '../../numbers/format.js';
import { listSome } from '../common/findings.js';
import { printable } from '../common/terminal.js';
import type { FleetSummary, SiteFinding } from '../fleet-result.js';
import {
  fleetHeadline,
  fleetModuleRows,
  hasFindings,
  LEGEND,
  nameOfFinding,
  nameOfSite,
  onsetRows,
  remarksOn,
  siteRows,
  verdictsIn,
} from '../fleet-tables.js';
import { chart, CHART_WIDTH } from './chart.js';
import { html, type HtmlContent, type Markup } from './markup.js';
import { banner, bullets, facts, figure, htmlTable, page, pageSection } from './page.js';
import { COLOUR } from './style.js';

const MOST_BARS = 16;
const MOST_LISTED = 200;
const LABEL_LENGTH = 26;
const GREY = '#a9b2be';

const VERDICT_COLOURS: Record<Verdict, string> = {
  permanent: '#d55e00',
  intermittent: '#e69f00',
  transient: '#56b4e9',
  incomplete: GREY,
  pass: '#009e73',
};

/** The end of a path tells most. */
const shortened = (name: string): string => (name.length > LABEL_LENGTH ? `…${name.slice(1 - LABEL_LENGTH)}` : name);

/** Bars and line share one axis, whose right side reads in shares of the defective units. */
function paretoChart({ systematic, withinChance, verdicts }: FleetSummary): Promise<Markup> {
  const bars = [...systematic, ...withinChance].sort((a, b) => b.units - a.units).slice(0, MOST_BARS);
  const defective = verdicts.permanent + verdicts.intermittent;
  const covered = new Set<string>();
  const values = bars.map((finding, rank) => ({
    site: `${rank + 1}. ${shortened(printable(nameOfFinding(finding)))}`,
    units: finding.units,
    expected: finding.expected,
    kind: systematic.includes(finding) ? 'systematic' : 'within chance',
    cumulative: finding.files.reduce((files, file) => files.add(file), covered).size,
  }));
  const top = 1.08 * covered.size;
  const units = { type: 'quantitative' as const, scale: { domain: [0, top], nice: false } };
  const legend = {
    domain: ['systematic', 'within chance', 'expected by chance', 'cumulative'],
    range: [COLOUR.bad, GREY, COLOUR.ink, COLOUR.accent],
  };
  return chart('Pareto chart of the sites that recur', {
    width: CHART_WIDTH,
    height: 260,
    data: { values },
    encoding: {
      x: { field: 'site', type: 'nominal', sort: null, title: null, axis: { labelAngle: -35, labelLimit: 0 } },
    },
    layer: [
      {
        mark: { type: 'bar', width: Math.min(60, (0.6 * CHART_WIDTH) / bars.length) },
        encoding: {
          y: { ...units, field: 'units', axis: { format: ',d', tickMinStep: 1 } },
          color: { field: 'kind', type: 'nominal', title: null, scale: legend },
        },
      },
      {
        mark: { type: 'tick', thickness: 2, size: 24, orient: 'horizontal', clip: true },
        encoding: { y: { ...units, field: 'expected', axis: null }, color: { datum: 'expected by chance' } },
      },
      {
        transform: [{ calculate: `datum.cumulative / ${defective}`, as: 'share' }],
        mark: { type: 'line', point: true },
        encoding: {
          y: {
            field: 'share',
            type: 'quantitative',
            title: 'share of the defective units',
            scale: { domain: [0, top / defective], nice: false },
            axis: { orient: 'right', format: '~%', grid: false },
          },
          color: { datum: 'cumulative' },
        },
      },
    ],
    resolve: { scale: { y: 'independent' } },
  });
}

function onsetChart(summary: FleetSummary): Promise<Markup> {
  const shown = verdictsIn(summary).filter((verdict) => summary.byFirstFailure.some((band) => band.verdicts[verdict]));
  const labels = onsetRows(summary).slice(1);
  const values = summary.byFirstFailure.flatMap(({ verdicts }, band) =>
    shown.map((verdict, order) => ({ band: labels[band][0], verdict, order, units: verdicts[verdict] })),
  );
  return chart('Verdicts by key cycle of first failure', {
    width: CHART_WIDTH,
    height: 200,
    data: { values },
    mark: 'bar',
    encoding: {
      x: {
        field: 'band',
        type: 'nominal',
        sort: null,
        title: 'key cycle of first failure',
        axis: { labelAngle: 0, labelOverlap: true },
      },
      y: { field: 'units', type: 'quantitative', axis: { format: ',d', tickMinStep: 1 } },
      order: { field: 'order' },
      color: {
        field: 'verdict',
        title: null,
        scale: { domain: shown, range: shown.map((verdict) => VERDICT_COLOURS[verdict]) },
      },
    },
  });
}

const detailsOf = (finding: SiteFinding): Markup =>
  html`<details>
    <summary>${nameOfFinding(finding)}: its sites and its ${plural(finding.units, 'unit')}</summary>
    <p><code>${listSome(finding.sites.map(nameOfSite), MOST_LISTED)}</code></p>
    <p class="note">${listSome(finding.files, MOST_LISTED)}</p>
  </details>`;

async function recurrenceSections(summary: FleetSummary): Promise<HtmlContent> {
  const { systematic, systematicModules, withinChance } = summary;
  return [
    systematic.length > 0 &&
      pageSection('Systematic sites', htmlTable(siteRows(summary, systematic), 'll'), systematic.map(detailsOf)),
    systematicModules.length > 0 && pageSection('Systematic modules', htmlTable(fleetModuleRows(summary))),
    systematic.length + withinChance.length > 0 &&
      pageSection(
        'Sites that recur',
        figure(
          await paretoChart(summary),
          'A site that stands for many others, or that the test sees well, recurs more often by chance.',
        ),
        withinChance.length > 0 && [html`<h3>Within chance</h3>`, htmlTable(siteRows(summary, withinChance), 'll')],
        html`<p class="note">${LEGEND}</p>`,
      ),
  ];
}

export async function fleetPage(summary: FleetSummary): Promise<string> {
  const { heading, text } = fleetHeadline(summary);
  const { diagnosed, failures, plans } = summary;
  const errors = failures.slice(0, MOST_LISTED).map(({ error }) => error);
  return page(`fleet of ${plural(diagnosed, 'unit')}`, [
    banner(
      hasFindings(summary) ? 'bad' : diagnosed > 0 ? 'good' : 'caution',
      heading,
      `${text[0].toUpperCase()}${text.slice(1)}.`,
    ),
    facts({
      Diagnosed: plural(diagnosed, 'unit'),
      Failed: plural(failures.length, 'file'),
      Plans: plans.map(({ circuit, fingerprint }) => `${circuit} (${fingerprint})`).join(', ') || 'none',
    }),
    bullets(remarksOn(summary)),
    await recurrenceSections(summary),
    diagnosed > 0 &&
      pageSection(
        'Verdicts by first failure',
        summary.byFirstFailure.length > 0 && html`<figure>${await onsetChart(summary)}</figure>`,
        htmlTable(onsetRows(summary)),
      ),
    failures.length > 0 &&
      pageSection(
        'Files that could not be diagnosed',
        bullets(
          failures.length > errors.length
            ? [...errors, `and ${formatCount(failures.length - errors.length)} more`]
            : errors,
        ),
      ),
  ]);
}
