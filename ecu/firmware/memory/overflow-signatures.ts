import { sessionCount } from '../../../bist/stumps/settings.js';
import type { OverflowRegister } from '../../../proto/flash-codec.js';
import type { OverflowSignature } from '../../../proto/unit-memory.js';
import type { TestProgram } from '../hal/hardware.js';

interface Register extends OverflowRegister {
  sessions: number[];
  signature: bigint;
}

/** One register for each of a few equal ranges of sessions, which sums up those that the fail memory had no room for. */
export class OverflowSignatures {
  private readonly registers: Register[];
  private changed = new Set<Register>();

  constructor(private readonly program: TestProgram) {
    const { overflowSignatures, reference } = program.settings;
    // A carried MISR's signature means nothing without its start, which a sum cannot keep.
    const length = reference.scheme === 'parity' ? 0 : overflowSignatures;
    this.registers = Array.from({ length }, (_, range) => ({ range, sessions: [], signature: 0n }));
  }

  get exist(): boolean {
    return this.registers.length > 0;
  }

  /** Sessions can only be added in rising order, so a later test that comes back to a range sums it up anew. */
  fold(session: number, signature: bigint): void {
    const { misr, settings } = this.program;
    const register = this.registers[Math.floor((session * this.registers.length) / sessionCount(settings))];
    if (session <= (register.sessions.at(-1) ?? -1)) this.reset(register);
    register.sessions.push(session);
    register.signature = misr.clock(register.signature) ^ signature;
    this.changed.add(register);
  }

  forget(): void {
    for (const register of this.snapshot()) this.reset(register);
  }

  all(): OverflowSignature[] {
    return this.snapshot().map(({ sessions, signature }) => ({ sessions: [...sessions], signature }));
  }

  takeChanges(): OverflowRegister[] {
    const sums = [...this.changed];
    this.changed = new Set();
    return sums;
  }

  snapshot(): Register[] {
    return this.registers.filter(({ sessions }) => sessions.length > 0);
  }

  apply(sums: readonly OverflowRegister[]): void {
    for (const sum of sums) this.registers[sum.range] = { ...sum, sessions: [...sum.sessions] };
  }

  private reset(register: Register): void {
    register.sessions = [];
    register.signature = 0n;
    this.changed.add(register);
  }
}
