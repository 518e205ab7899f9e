/** What differs from one run of a scenario to the next. */
import type { ChipDefect } from '../../../bist/chip/chip-defect.js';
import { MAX_DEFECTS } from '../../../bist/faults/defect.js';
import { Random } from '../../../bist/random.js';
import { drawChipDefects } from '../random-chip-defects.js';
import { Calendar } from './calendar.js';
import type { DefectSource, Scenario, TimedDefect } from './scenario.js';

type Design = Pick<Scenario, 'die' | 'legs' | 'defectSources'>;

/** With a rate, defects arrive as a Poisson process in driving time, and each acts from the trip in which it comes. */
function* onsetsOf({ onset, perMs }: DefectSource, calendar: Calendar, random: Random): Generator<number, void, void> {
  if (perMs === undefined) return yield onset.from + random.below(onset.until - onset.from + 1);
  const [start, end] = [onset.from - 1, onset.until].map((until) => calendar.drivenMsIn({ from: 1, until }));
  for (let drivenMs = start; (drivenMs += random.exponential(perMs)) < end;)
    yield Math.max(onset.from, calendar.lastBy({ drivenMs }));
}

export function drawDefectsOfLife({ die, legs, defectSources }: Design, seed: number): TimedDefect[] {
  const calendar = new Calendar(legs);
  const taken: ChipDefect[] = defectSources.flatMap(({ what }) => ('kinds' in what ? [] : what));
  return defectSources.flatMap((source, index) => {
    const { what, until } = source;
    // Sites have their own random numbers, so the rows of a sweep over onsets or rates meet the same defects.
    const onsets = onsetsOf(source, calendar, new Random(seed, 'onsets', index));
    const sites = new Random(seed, 'sites', index);
    // No limit holds the rate of an injected defect, or of none at all, so their onsets may be too many to list.
    if (!('kinds' in what)) {
      const first = onsets.next();
      return first.done ? [] : { defect: what, from: first.value, until };
    }
    if (what.count === 0) return [];
    return [...onsets].flatMap((from) => {
      const defects = taken.length + what.count > MAX_DEFECTS ? [] : drawChipDefects(die, what, taken, sites);
      taken.push(...defects);
      return defects.map((defect) => ({ defect, from, until }));
    });
  });
}

/** Run 1 has the scenario's own seed. The others step on by an odd stride, so no two of them share one. */
export function seedOfRun(seed: number, run: number): number {
  return (seed + Math.imul(run - 1, new Random(seed, 'runs').uint32() | 1)) >>> 0;
}

/** The scenario as one of its runs lives it. */
export async function lifeOf(scenario: Scenario, run: number): Promise<Scenario> {
  const seed = seedOfRun(scenario.seed, run);
  const { casp } = scenario.plan;
  const blocks = casp ? (await import('../casp/block-lives.js')).redrawBlockLives(scenario.blocks, casp, seed) : [];
  return { ...scenario, seed, blocks, defects: drawDefectsOfLife(scenario, seed) };
}
