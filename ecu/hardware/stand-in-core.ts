import { Random } from '../../bist/random.js';
import { sessionPatterns } from '../../bist/stumps/settings.js';
import type { FlushResponses, TestProgram } from '../firmware/hal/hardware.js';
import { NO_WRONG_RESPONSES } from './flush-path.js';
import type { Radiation } from './radiation.js';
import type { Core } from './sequencer.js';

/**
 * Stands in for a fault-free chip when there is no circuit, as the rollback model assumes it: every session's signature is
 * zero, any upset while its patterns are applied makes it a random other one, and loading is safe.
 */
export class StandInCore implements Core {
  private random = new Random();

  constructor(
    private readonly program: TestProgram,
    private readonly radiation: Radiation,
    private readonly seed: number,
  ) {}

  begin(occasion: string, cycle: number): void {
    this.random = new Random(this.seed, 'errors', occasion);
    this.radiation.begin(occasion, cycle);
  }

  flush(): FlushResponses {
    return NO_WRONG_RESPONSES;
  }

  load(): void {
    // Nothing can go wrong.
  }

  apply(session: number, cycle: number): bigint {
    return this.errorOf(sessionPatterns(this.program.settings, session).count, cycle);
  }

  applyEach(_session: number, count: number, cycle: number): BigUint64Array {
    const period = this.program.misr.shifts + 1;
    return BigUint64Array.from({ length: count }, (_, index) => this.errorOf(1, cycle + index * period));
  }

  private errorOf(patterns: number, cycle: number): bigint {
    const { misr } = this.program;
    const until = cycle + patterns * (misr.shifts + 1);
    let error = 0n;
    if (this.radiation.between(cycle, until).length > 0) while (error === 0n) error = this.random.bits(misr.width);
    return error;
  }
}
