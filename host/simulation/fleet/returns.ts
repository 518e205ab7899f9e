import { Random } from '../../../bist/random.js';
import type { Dump } from '../../../proto/unit-memory.js';
import { pullInProcess } from '../in-process-link.js';
import { drawDefects } from '../random-defects.js';
import type { Population } from '../scenario/population.js';
import { isIn, type Period, type Scenario } from '../scenario/scenario.js';
import { buildUnit, type SimulatedUnit } from '../simulated-unit.js';

/** What a scenario says of each unit's life. */
export type Service = Pick<Scenario, 'plan' | 'die' | 'seed' | 'legs' | 'upsets' | 'bursts' | 'defects' | 'powerCuts'>;

export const unitName = (number: number, units: number): string =>
  `unit-${String(number).padStart(String(units).length, '0')}`;

function unitsWith(count: number, units: number, random: Random): Set<number> {
  const chosen = new Set<number>();
  while (chosen.size < count) chosen.add(random.below(units));
  return chosen;
}

function drive(
  unit: SimulatedUnit,
  { legs, upsets, bursts, defects, powerCuts }: Service,
  returnedAfter = Infinity,
): void {
  const turningPoints = new Set(defects.flatMap(({ from, until }) => [from, until + 1]));
  let [keyCycle, last] = [0, Infinity];
  unit.events.subscribe(({ kind, result }) => {
    if (kind === 'test-ended' && result === 'failed') last = Math.min(last, keyCycle + returnedAfter);
  });
  for (const leg of legs) {
    for (keyCycle = leg.from; keyCycle <= Math.min(leg.until, last); keyCycle++) {
      const now = (period: Period): boolean => isIn(period, keyCycle);
      if (turningPoints.has(keyCycle)) unit.core.setDefects(defects.filter(now).map(({ defect }) => defect));
      unit.core.radiation.sources = [upsets, ...bursts.filter(now).map(({ source }) => source)];
      unit.runKeyCycle({ ...leg.trip, powerCut: powerCuts.get(keyCycle) });
    }
  }
}

/** Lives through each unit's service on the real firmware, and pulls its memory over the link. */
export async function* returnsOf(service: Service, population: Omit<Population, 'expect'>): AsyncGenerator<Dump> {
  const { plan, die, seed } = service;
  const { units } = population;
  const carriers = population.systematic.map((kind, index) =>
    unitsWith(kind.units, units, new Random(seed, 'carriers', index)),
  );
  for (let number = 0; number < units; number++) {
    const random = new Random(seed, 'unit', number);
    const since = ({ from, until }: Period): Period => ({
      from: from + random.below(until - from + 1),
      until: Infinity,
    });
    const defects = [
      ...service.defects,
      ...population.systematic
        .filter((_, index) => carriers[index].has(number))
        .map(({ defect, onset }) => ({ defect, ...since(onset) })),
      ...population.random
        .filter(({ rate }) => random.chance(rate))
        .flatMap(({ mix, onset }) =>
          drawDefects(die.circuit, mix, random).map((defect) => ({ defect, ...since(onset) })),
        ),
    ];
    const name = unitName(number + 1, units);
    const unit = buildUnit(plan, { die, name, seed: random.uint32() });
    drive(unit, { ...service, defects }, population.returnedAfter);
    yield await pullInProcess(unit);
  }
}
