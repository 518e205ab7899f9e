/** Holds the rates of many runs against a scenario's bounds on them. */
import { formatCount } from '../../numbers/format.js';
import { formatShare, LATENCY_FIGURES, percent, ppm, SHARE_FIGURES } from '../../report/runs/figures.js';
import { VERDICTS, type RunsRow, type Share } from '../../report/runs/runs-result.js';
import type { Check } from '../../report/scenario-result.js';
import type { RateExpectations, ShareBounds } from '../scenario/run-keys.js';

type Figures = Omit<RunsRow, 'checks'>;
type Format = (share: number) => string;

/** A bound is shown with all its digits. */
function describeBounds({ min, max }: ShareBounds): string {
  const [least, most] = [min, max].map((bound = 0) =>
    bound > 0 && bound < 0.001
      ? `${Number((1e6 * bound).toPrecision(9))} ppm`
      : `${Number((100 * bound).toPrecision(9))}%`,
  );
  return max === undefined ? `at least ${least}` : min === undefined ? `at most ${most}` : `from ${least} to ${most}`;
}

/** The whole interval must keep the bounds. None could keep `max: 0` or `min: 100%`, so those ask that no case occurs. */
function checkShare(key: string, bounds: ShareBounds | undefined, measured: Share, format: Format): Check[] {
  if (!bounds) return [];
  const { min = 0, max = 1 } = bounds;
  const { share, count, of, low, high } = measured;
  const expected = describeBounds(bounds);
  if (share === null) return [{ key, expected, actual: 'unknown, as no run had anything to count', met: false }];
  const met = (min === 1 ? share : low) >= min && (max === 0 ? share : high) <= max;
  const doubt = !met && share >= min && share <= max ? '; these are too few runs to show it' : '';
  const actual = `${formatShare(measured, format)}, ${formatCount(count)} of ${formatCount(of)}${doubt}`;
  return [{ key, expected, actual, met }];
}

function checkModel(bounds: ShareBounds | undefined, { model }: Figures): Check[] {
  if (!bounds) return [];
  const { min = 0, max = 1 } = bounds;
  const share = model?.condemned.share ?? NaN;
  const actual = model ? ppm(share) : 'unknown, as the model needs a steady upset-rate above 0 and no bursts';
  return [{ key: 'modelled-condemned', expected: describeBounds(bounds), actual, met: share >= min && share <= max }];
}

function checkLatency(expectations: RateExpectations, row: Figures): Check[] {
  return (['latency-key-cycles', 'latency'] as const).flatMap((name, index) =>
    (['median', 'p95', 'max'] as const).flatMap((figure) => {
      const { key, format } = LATENCY_FIGURES[index];
      const [limit, value = null] = [expectations[name]?.[figure], row[key]?.[figure]];
      if (limit === undefined) return [];
      const actual = value === null ? 'unknown, as no defect was detected' : format(value);
      return {
        key: `${name}.${figure}`,
        expected: `at most ${format(limit)}`,
        actual,
        met: value !== null && value <= limit,
      };
    }),
  );
}

export function checkRates(expectations: RateExpectations, row: Figures): Check[] {
  return [
    ...VERDICTS.flatMap((verdict) =>
      checkShare(`verdicts.${verdict}`, expectations.verdicts?.[verdict], row.verdictShares[verdict], percent),
    ),
    ...SHARE_FIGURES.flatMap(({ key, format }) => checkShare(key, expectations[key], row[key], format)),
    ...checkModel(expectations['modelled-condemned'], row),
    ...checkLatency(expectations, row),
  ];
}
