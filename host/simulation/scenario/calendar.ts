import { USUAL_TRIP } from '../../../ecu/unit.js';
import { formatMilliseconds } from '../../numbers/format.js';
import { sum } from '../../numbers/statistics.js';
import { MAX_KEY_CYCLES } from '../simulated-unit.js';
import type { Leg, Period } from './scenario.js';
import type { Moment, ScenarioFile } from './schema.js';

export const DAYS_A_YEAR = 365.25;

const lengthOf = ({ from, until }: Period): number => until - from + 1;

const overlapOf = (a: Period, b: Period): number =>
  Math.max(0, Math.min(a.until, b.until) - Math.max(a.from, b.from) + 1);

/** Lays the drive profile out in key cycles. What does not fit throws a RangeError. */
export function legsOf(drive: ScenarioFile['drive']): Leg[] {
  let last = 0;
  const legs = (drive.length > 0 ? drive : [{ 'key-cycles': 1 }]).map((leg): Leg => {
    const { years = 0, 'key-cycles-per-day': perDay } = leg;
    const keyCycles = leg['key-cycles'] ?? Math.max(1, Math.round(years * DAYS_A_YEAR * (perDay ?? 0)));
    const trip = {
      driveMs: leg.duration ?? USUAL_TRIP.driveMs,
      temperatureC: leg.temperature ?? USUAL_TRIP.temperatureC,
      supplyMv: Math.round(leg.supply ?? USUAL_TRIP.supplyMv),
    };
    const days = perDay && (years * DAYS_A_YEAR || keyCycles / perDay);
    return { from: last + 1, until: (last += keyCycles), trip, ...(days && { days }) };
  });
  if (last > MAX_KEY_CYCLES) throw new RangeError(`may have at most ${MAX_KEY_CYCLES} key cycles in all`);
  return legs;
}

/** Converts between key cycles, driving time and the vehicle's age. A moment that does not fit throws a RangeError. */
export class Calendar {
  readonly keyCycles: number;

  constructor(readonly legs: readonly Leg[]) {
    this.keyCycles = legs[legs.length - 1].until;
  }

  /** The first key cycle that begins at the moment or after it. */
  firstFrom(moment: Moment): number {
    return this.checked('keyCycle' in moment ? moment.keyCycle : this.tripsBy(moment) + 1);
  }

  /** The last key cycle that has begun by the moment. */
  lastBy(moment: Moment): number {
    return this.checked('keyCycle' in moment ? moment.keyCycle : Math.max(1, this.tripsBy(moment)));
  }

  drivenMsIn(period: Period): number {
    return sum(this.legs.map((leg) => overlapOf(leg, period) * leg.trip.driveMs));
  }

  /** Known only if every leg says how many key cycles a day has. */
  daysIn(period: Period): number | undefined {
    const days = sum(this.legs.map((leg) => (overlapOf(leg, period) * (leg.days ?? NaN)) / lengthOf(leg)));
    return Number.isNaN(days) ? undefined : days;
  }

  private tripsBy(moment: Exclude<Moment, { keyCycle: number }>): number {
    return 'years' in moment ? this.tripsByAge(moment.years) : this.tripsTo(moment.drivenMs);
  }

  /** The trips that it takes to drive so long. */
  private tripsTo(drivenMs: number): number {
    let left = drivenMs;
    for (const leg of this.legs) {
      const trips = left > 0 ? Math.ceil(left / leg.trip.driveMs) : 0;
      if (trips <= lengthOf(leg)) return leg.from + trips - 1;
      left -= lengthOf(leg) * leg.trip.driveMs;
    }
    throw new RangeError(`lies after the drive, which lasts ${formatMilliseconds(drivenMs - left)}`);
  }

  private tripsByAge(years: number): number {
    let left = years * DAYS_A_YEAR;
    for (const leg of this.legs) {
      if (leg.days === undefined)
        throw new RangeError('an age in years needs key-cycles-per-day in each leg of the drive');
      const trips = Math.round((left * lengthOf(leg)) / leg.days);
      if (trips <= lengthOf(leg)) return leg.from + trips - 1;
      left -= leg.days;
    }
    throw new RangeError(
      `lies after the drive, which lasts ${Number((years - left / DAYS_A_YEAR).toPrecision(4))} years`,
    );
  }

  private checked(keyCycle: number): number {
    if (keyCycle > this.keyCycles)
      throw new RangeError(`lies after the drive, which ends with key cycle ${this.keyCycles}`);
    return keyCycle;
  }
}
