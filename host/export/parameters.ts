// The modules in rtl/ are the same for every plan, but for their parameters.
import { readFileSync } from 'node:fs';
import { builtFile } from '../../bist/built-file.js';
import type { Plan } from '../../bist/plan/plan.js';
import { FLUSH_PATTERN, flushCycles } from '../../bist/scan/flush.js';
import { CONFIRMATION_RUNS, PROOF } from '../../bist/stumps/confirmation.js';
import { timingOf } from '../../bist/stumps/cost.js';
import { compareCycles, digest } from '../../bist/stumps/golden-signatures.js';
import type { Lbist } from '../../bist/stumps/lbist.js';
import { misrOf } from '../../bist/stumps/misr.js';
import { maskOf } from '../../bist/stumps/polynomial.js';
import { sessionCount, windowCapacity } from '../../bist/stumps/settings.js';
import type { ShiftRegister } from '../../bist/stumps/shift-register.js';
import { mostWindowSessions } from '../../bist/stumps/window-cost.js';
import { fingerprintOf } from '../files/plan-file.js';
import { bitsOf, CODES, REGISTERS } from './register-map.js';
import { sized, wrapped } from './verilog.js';
import { feedsOf } from './wiring-modules.js';

export const FIXED_MODULES = [
  ...['lbist_engine', 'lbist_controller', 'lbist_registers', 'lbist_prpg', 'lbist_misr', 'lbist_comparator'],
  ...[
    'lbist_debouncer',
    'lbist_fail_memory',
    'lbist_window',
    'lbist_flush',
    'lbist_feedback',
    'lbist_number',
    'lbist_ram',
  ],
];

/** A text is a Verilog literal. */
export type Parameters = Readonly<Record<string, number | boolean | string>>;

const ofRegister = (name: string, { width, form, taps, xnor, seed }: ShiftRegister): Parameters => ({
  [`${name}_WIDTH`]: width,
  [`${name}_TAPS`]: sized(width, maskOf(taps)),
  [`${name}_IS_GALOIS`]: form === 'galois',
  [`${name}_IS_XNOR`]: xnor,
  [`${name}_SEED`]: sized(width, seed),
});

/** The first item goes into the lowest bits. */
const packed = (literals: readonly string[]): string => `{\n${wrapped(literals.toReversed(), '    ')}}`;

/** For each compared bit of the shadow MISR: the stages of the signature whose XOR it is. */
function shadowMasks({ settings, stumps }: Plan, bits: number): string[] {
  const stages = [...Array(settings.misrWidth).keys()];
  const digests = stages.map((stage) => digest(settings, misrOf(stumps), 0, 1n << BigInt(stage)));
  return Array.from({ length: bits }, (_, bit) =>
    sized(settings.misrWidth, maskOf(stages.filter((stage) => (digests[stage] >> BigInt(bit)) & 1n))),
  );
}

/** The numbers that firmware needs too. */
export function sizesOf(plan: Plan, lbist: Lbist): Readonly<Record<string, number>> {
  const { settings } = plan;
  const { shifts, reseeding } = timingOf(plan.stumps);
  return {
    PATTERNS: settings.patterns,
    SESSION_LENGTH: settings.sessionLength,
    SESSIONS: sessionCount(settings),
    SHIFTS: shifts,
    CHAINS: lbist.chains.length,
    PRPG_WIDTH: lbist.prpg.width,
    MISR_WIDTH: lbist.misr.width,
    FIRST_SEEDED: reseeding?.firstPattern ?? settings.patterns,
    ATTEMPTS: settings.attempts,
    CAPACITY: settings.failMemory,
    // A carried MISR's signature means nothing without its start, which a sum cannot keep.
    OVERFLOW_SIGNATURES: lbist.misr.reset === 'never' ? 0 : settings.overflowSignatures,
    WINDOW_PATTERNS: windowCapacity(settings),
    FLUSH_CYCLES: flushCycles(shifts),
  };
}

export function parametersOf(plan: Plan, lbist: Lbist): Parameters {
  const { settings } = plan;
  const { attempts, rule, reference } = settings;
  return {
    ...CODES,
    ...sizesOf(plan, lbist),
    ...ofRegister('PRPG', lbist.prpg),
    ...ofRegister('MISR', lbist.misr),
    MISR_IS_CARRIED: lbist.misr.reset === 'never',
    FINGERPRINT: `64'h${fingerprintOf(plan)}`,
    FEEDS: feedsOf(lbist).length,
    CHAIN_LENGTHS: packed(lbist.chains.map(({ cells }) => `32'd${cells.length}`)),
    FLUSH_PATTERN: sized(64, FLUSH_PATTERN),
    SEED_WORDS: timingOf(plan.stumps).reseeding?.cycles ?? 0,
    PARITY_BITS: compareCycles(settings),
    ...(reference.scheme === 'shadow' && {
      SHADOW_BITS: reference.bits,
      SHADOW_MASKS: packed(shadowMasks(plan, reference.bits)),
    }),
    POLICY_STOPS: settings.policy === 'stop',
    GOES_BY_SIGNATURE: rule === 'signature',
    MOST_RUNS: attempts + (rule === 'signature' && attempts > 1 ? CONFIRMATION_RUNS : 0),
    PROOF: attempts === 1 ? PROOF.withOneAttempt : PROOF.usual,
    CORROBORATED_PROOF: PROOF.corroborated,
    WINDOW_SESSIONS: mostWindowSessions(settings),
  };
}

/** The addresses and bits that a module's text names. */
function registerMapIn(text: string): string {
  const used = (items: readonly (readonly [string, number])[]): string =>
    wrapped(
      items.filter(([name]) => new RegExp(`\\b${name}\\b`).test(text)).map(([name, value]) => `${name} = ${value}`),
      '    ',
    );
  const bits = REGISTERS.flatMap(bitsOf).map(({ name, bit }) => [name, bit] as const);
  return `localparam [4:0]\n${used(REGISTERS.map(({ name }, address) => [name, address]))};\n  localparam\n${used(bits)};`;
}

/** A module of rtl/, with the plan's values as the defaults of its parameters. */
export function fixedModule(name: string, parameters: Parameters): string {
  const text = readFileSync(builtFile(`rtl/${name}.v`), 'utf8');
  return text
    .replace(/^( +parameter .*?(\w+) +=) \d+/gm, (whole, start: string, key: string) => {
      const value = parameters[key] as Parameters[string] | undefined;
      return value === undefined ? whole : `${start} ${typeof value === 'boolean' ? Number(value) : value}`;
    })
    .replace('// <register map>', () => registerMapIn(text));
}
