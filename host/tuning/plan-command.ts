import { DEFAULT_SETTINGS, formatReference, type PlanSettings } from '../../bist/stumps/settings.js';

type Spelled = Omit<PlanSettings, 'chains'>;

const budget = (ms: number): string => (ms === Infinity ? 'unlimited' : `${ms}ms`);

/** In the largest unit that loses nothing. */
const clock = (hertz: number): string => (hertz % 1e6 === 0 ? `${hertz / 1e6}MHz` : `${hertz}Hz`);

/** Every setting has its flag here, so a new one cannot be left out of the command. */
const flagsOf = (settings: Spelled): Record<keyof Spelled, string> => ({
  patterns: `--patterns ${settings.patterns}`,
  sessionLength: `--session-length ${settings.sessionLength}`,
  attempts: `--attempts ${settings.attempts}`,
  reference: `--reference ${formatReference(settings.reference)}`,
  clockHz: `--clock ${clock(settings.clockHz)}`,
  policy: `--policy ${settings.policy}`,
  rule: `--rule ${settings.rule}`,
  failMemory: `--fail-memory ${settings.failMemory}`,
  overflowSignatures: `--overflow-signatures ${settings.overflowSignatures}`,
  misrWidth: `--misr-width ${settings.misrWidth}`,
  seed: `--seed ${settings.seed}`,
  keyOnBudgetMs: `--key-on-budget ${budget(settings.keyOnBudgetMs)}`,
  keyOffBudgetMs: `--key-off-budget ${budget(settings.keyOffBudgetMs)}`,
  ageingCycles: `--ageing-cycles ${settings.ageingCycles}`,
});

const ALWAYS_SPELLED: readonly string[] = ['patterns', 'sessionLength', 'attempts', 'reference'];

/** As a POSIX shell needs it, and never to be taken for a flag. */
function shellPath(file: string): string {
  const path = file.startsWith('-') ? `./${file}` : file;
  return /^[\w./:@+,=-]+$/.test(path) ? path : `'${path.replaceAll("'", String.raw`'\''`)}'`;
}

/** The command that makes a plan with these settings: from the circuit of `planFile`, or from a netlist to be named. */
export function planCommand(settings: PlanSettings, planFile?: string): string {
  const usual: Record<string, string> = flagsOf(DEFAULT_SETTINGS);
  const flags = Object.entries(flagsOf(settings))
    .filter(([name, flag]) => ALWAYS_SPELLED.includes(name) || flag !== usual[name])
    .map(([, flag]) => flag);
  if (planFile === undefined) return ['bisd plan NETLIST -o PLAN', ...flags].join(' ');
  const output = `${planFile.replace(/\.plan$/i, '')}.tuned.plan`;
  return [`bisd plan ${shellPath(planFile)} -o ${shellPath(output)}`, ...flags, `--chains ${settings.chains}`].join(
    ' ',
  );
}
