import { chart, CHART_WIDTH } from './chart.js';
import type { Markup } from './markup.js';
import type { Tone } from './page.js';
import { COLOUR } from './style.js';

/** One line of the timeline: the key cycles in which something is known to have happened. */
export interface Lane {
  readonly name: string;
  readonly tone: Tone;
  readonly keyCycles: readonly number[];
}

/** Marks that fall closer than this many parts of the axis would cover one another. */
const PLACES = 120;
const SHAPES: Record<Tone, string> = { good: 'circle', caution: 'triangle-up', bad: 'square' };

/** A lane with nothing in it is left out. */
export function timelineChart(lanes: readonly Lane[], lastKeyCycle: number): Promise<Markup> {
  const marks = lanes.flatMap(({ name, tone, keyCycles }) => {
    const latestFirst = [...keyCycles].sort((a, b) => b - a);
    const places = new Map(latestFirst.map((keyCycle) => [Math.round((keyCycle / lastKeyCycle) * PLACES), keyCycle]));
    return [...places.values()].map((keyCycle) => ({ name, keyCycle, shape: SHAPES[tone], colour: COLOUR[tone] }));
  });
  const margin = Math.max(0.5, lastKeyCycle / 100);
  return chart('Timeline by key cycle', {
    width: CHART_WIDTH,
    height: 24 * Math.max(1, new Set(marks.map(({ name }) => name)).size),
    data: { values: marks },
    mark: { type: 'point', filled: true, opacity: 1, size: 70 },
    encoding: {
      x: {
        field: 'keyCycle',
        type: 'quantitative',
        title: 'key cycle',
        scale: { domain: [1 - margin, lastKeyCycle + margin], nice: false, zero: false },
        axis: { format: ',d', tickCount: Math.min(10, lastKeyCycle), tickMinStep: 1 },
      },
      y: { field: 'name', type: 'nominal', title: null, sort: null, axis: { grid: true, labelLimit: 240 } },
      shape: { field: 'shape', type: 'nominal', scale: null },
      color: { field: 'colour', type: 'nominal', scale: null },
    },
  });
}
