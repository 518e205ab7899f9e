import { DEFAULT_SETTINGS, formatReference, type PlanSettings } from '../../bist/stumps/settings.js';
import { shellPath } from '../files/shell-words.js';

type Settings = Omit<PlanSettings, 'chains'>;

const clock = (hertz: number): string => (hertz % 1e6 === 0 ? `${hertz / 1e6}MHz` : `${hertz}Hz`);

const budget = (ms: number): string => (ms === Infinity ? 'unlimited' : `${ms}ms`);

/** What the sweep varies. These flags are always given, since they are the recommendation. */
const sweptFlags = ({ sessionLength, attempts, reference }: Settings): string[] => [
  `--session-length ${sessionLength}`,
  `--attempts ${attempts}`,
  `--reference ${formatReference(reference)}`,
];

/** All else that tuning can change. */
const otherFlags = (settings: Settings): string[] => [
  `--patterns ${settings.patterns}`,
  `--clock ${clock(settings.clockHz)}`,
  `--misr-width ${settings.misrWidth}`,
  `--fail-memory ${settings.failMemory}`,
  `--window ${settings.windowPatterns}`,
  `--policy ${settings.policy}`,
  `--rule ${settings.rule}`,
  `--key-on-budget ${budget(settings.keyOnBudgetMs)}`,
  `--key-off-budget ${budget(settings.keyOffBudgetMs)}`,
];

/** The command that makes a plan with these settings: by revising `original`, or from a netlist yet to be named. */
export function planCommand(settings: Settings, original?: { file: string; settings: Settings }): string {
  const unchanged = otherFlags(original?.settings ?? DEFAULT_SETTINGS);
  const flags = [...sweptFlags(settings), ...otherFlags(settings).filter((flag) => !unchanged.includes(flag))];
  const [input, output] = original
    ? [original.file, `${original.file.replace(/\.plan$/i, '')}.tuned.plan`].map(shellPath)
    : ['NETLIST', 'PLAN'];
  return `bisd plan ${input} -o ${output} ${flags.join(' ')}`;
}
