import { checkWholeNumbers } from '../input/limits.js';
import { parseWholeNumber } from '../input/numbers.js';
import { checkHardware, type ScanHardware } from './scan-hardware.js';

/** How the chip compares a session's signature with the golden signature. */
export type Reference =
  /** The MISR starts each session at zero, and the whole signature is compared. */
  | { readonly scheme: 'full' }
  /** The MISR is carried from session to session, and `bits` consecutive parities are compared. */
  | { readonly scheme: 'parity'; readonly bits: number }
  /** The MISR starts at zero; a shadow copy runs on for one pattern, and `bits` of the copy are compared. */
  | { readonly scheme: 'shadow'; readonly bits: number };

export const POLICIES = ['fill', 'stop'] as const;
export const RULES = ['signature', 'attempts'] as const;

/** What an integrator chooses. All of it is stored in the plan. */
export interface PlanSettings extends ScanHardware {
  readonly patterns: number;
  /** The patterns that go into one signature. The last session takes what is left. */
  readonly sessionLength: number;
  /** W: how often a session may run, its first run included. */
  readonly attempts: number;
  /** Entries in the fail memory. */
  readonly failMemory: number;
  /** Signatures that together sum up the failing sessions for which the fail memory had no room. */
  readonly overflowSignatures: number;
  /** Signatures of single patterns that the unit takes once it has confirmed a defect. 0 means none. */
  readonly windowPatterns: number;
  readonly chains: number;
  readonly misrWidth: number;
  readonly reference: Reference;
  readonly clockHz: number;
  /** Seeds the PRPG and the wiring of the phase shifter and the XOR network. */
  readonly seed: number;
  /** After a session fails for good: run on and `fill` the fail memory, or `stop`. */
  readonly policy: (typeof POLICIES)[number];
  /** What makes a failure permanent: the same wrong `signature` again, or merely failing all its `attempts`. */
  readonly rule: (typeof RULES)[number];
  /** Test time allowed at key-on and key-off. 0 means no test in that slot, and Infinity no limit. */
  readonly keyOnBudgetMs: number;
  readonly keyOffBudgetMs: number;
  /** Clean key cycles after which a record is forgotten. */
  readonly ageingCycles: number;
}

/** The number of chains has no fixed default: it follows from the number of scan cells. */
export const DEFAULT_SETTINGS: Omit<PlanSettings, 'chains'> = {
  patterns: 4096,
  sessionLength: 8,
  attempts: 2,
  failMemory: 50,
  overflowSignatures: 8,
  windowPatterns: 256,
  misrWidth: 32,
  reference: { scheme: 'full' },
  clockHz: 20e6,
  seed: 1,
  policy: 'fill',
  rule: 'signature',
  keyOnBudgetMs: Infinity,
  keyOffBudgetMs: 0,
  ageingCycles: 40,
};

/** The least and greatest value of each whole-number setting. */
export const SETTING_LIMITS = {
  patterns: [1, 2 ** 24],
  sessionLength: [1, 2 ** 24],
  attempts: [1, 255],
  failMemory: [1, 65535],
  overflowSignatures: [0, 64],
  windowPatterns: [0, 16384],
  chains: [1, 4096],
  misrWidth: [8, 64],
  seed: [0, 2 ** 32 - 1],
  ageingCycles: [1, 65535],
} as const;

export const MAX_SESSIONS = 2 ** 20;

type SessionSettings = Pick<PlanSettings, 'patterns' | 'sessionLength'>;

export const sessionCount = (settings: SessionSettings): number =>
  Math.ceil(settings.patterns / settings.sessionLength);

export function sessionPatterns(settings: SessionSettings, session: number): { first: number; count: number } {
  const first = session * settings.sessionLength;
  return { first, count: Math.min(settings.sessionLength, settings.patterns - first) };
}

/** With one pattern a session, the fail records hold signatures of single patterns, so there is no window. */
export const windowCapacity = (settings: Pick<PlanSettings, 'sessionLength' | 'windowPatterns'>): number =>
  settings.sessionLength > 1 ? settings.windowPatterns : 0;

/** A choice that is undefined leaves its setting as it is. */
export function withChoices(settings: PlanSettings, choices: Partial<PlanSettings>): PlanSettings {
  const given = Object.entries<unknown>(choices).filter(([, value]) => value !== undefined);
  return { ...settings, ...Object.fromEntries(given) };
}

export function formatReference(reference: Reference): string {
  return reference.scheme === 'full' ? 'full' : `${reference.scheme}:${reference.bits}`;
}

export function parseReference(text: string): Reference {
  const spelled = text.trim().toLowerCase();
  if (spelled === 'full') return { scheme: 'full' };
  const match = /^(parity|shadow)\s*:\s*(\d\w*)$/.exec(spelled);
  if (!match) throw new RangeError('expected full, parity:L or shadow:L, where L is a number of bits');
  return { scheme: match[1] as 'parity' | 'shadow', bits: parseWholeNumber(match[2], 0, Number.MAX_SAFE_INTEGER) };
}

/** Throws a RangeError that names the first setting that cannot be built. */
export function checkSettings(settings: PlanSettings): void {
  checkWholeNumbers(settings, SETTING_LIMITS);
  checkHardware(settings);
  const { reference, misrWidth, clockHz, keyOnBudgetMs, keyOffBudgetMs } = settings;
  if (sessionCount(settings) > MAX_SESSIONS) {
    throw new RangeError(
      `${sessionCount(settings)} sessions exceed the limit of ${MAX_SESSIONS}; lengthen the sessions`,
    );
  }
  if (reference.scheme !== 'full' && !(reference.bits >= 1 && reference.bits <= misrWidth)) {
    throw new RangeError(`${formatReference(reference)} needs from 1 to ${misrWidth} bits, the width of the MISR`);
  }
  if (!POLICIES.includes(settings.policy)) throw new RangeError(`the policy must be ${POLICIES.join(' or ')}`);
  if (!RULES.includes(settings.rule)) throw new RangeError(`the rule must be ${RULES.join(' or ')}`);
  if (!(clockHz >= 1 && clockHz <= 1e11)) throw new RangeError('the clock must be from 1Hz to 100GHz');
  if (!(keyOnBudgetMs >= 0 && keyOffBudgetMs >= 0 && keyOnBudgetMs + keyOffBudgetMs > 0)) {
    throw new RangeError('the key-on or the key-off test needs a time budget above zero');
  }
}
