import { USUAL_TRIP } from '../../../ecu/unit.js';
import { formatMilliseconds } from '../../numbers/format.js';
import { MAX_KEY_CYCLES } from '../simulated-unit.js';
import type { Leg } from './scenario.js';
import type { Moment, ScenarioFile } from './schema.js';

/** Lays the drive profile out in key cycles. What does not fit throws a RangeError. */
export class Calendar {
  readonly legs: Leg[] = [];
  readonly keyCycles: number = 0;

  constructor(drive: ScenarioFile['drive']) {
    for (const leg of drive.length > 0 ? drive : [{ 'key-cycles': 1 }]) {
      const trip = {
        driveMs: leg.duration ?? USUAL_TRIP.driveMs,
        temperatureC: leg.temperature ?? USUAL_TRIP.temperatureC,
        supplyMv: Math.round(leg.supply ?? USUAL_TRIP.supplyMv),
      };
      this.legs.push({ from: this.keyCycles + 1, until: (this.keyCycles += leg['key-cycles']), trip });
    }
    if (this.keyCycles > MAX_KEY_CYCLES) throw new RangeError(`may have at most ${MAX_KEY_CYCLES} key cycles in all`);
  }

  /** The first key cycle that begins at the moment or after it. */
  firstFrom(moment: Moment): number {
    return this.checked('keyCycle' in moment ? moment.keyCycle : this.tripsTo(moment.drivenMs) + 1);
  }

  /** The last key cycle that has begun by the moment. */
  lastBy(moment: Moment): number {
    return this.checked('keyCycle' in moment ? moment.keyCycle : Math.max(1, this.tripsTo(moment.drivenMs)));
  }

  /** The trips that it takes to drive so long. */
  private tripsTo(drivenMs: number): number {
    let left = drivenMs;
    for (const { from, until, trip } of this.legs) {
      const trips = left > 0 ? Math.ceil(left / trip.driveMs) : 0;
      if (from + trips - 1 <= until) return from + trips - 1;
      left -= (until - from + 1) * trip.driveMs;
    }
    throw new RangeError(`lies after the drive, which lasts ${formatMilliseconds(drivenMs - left)}`);
  }

  private checked(keyCycle: number): number {
    if (keyCycle > this.keyCycles)
      throw new RangeError(`lies after the drive, which ends with key cycle ${this.keyCycles}`);
    return keyCycle;
  }
}
