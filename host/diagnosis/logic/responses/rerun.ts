import type { Load } from '../../../../bist/stumps/scan-streams.js';
import { formatCount } from '../../../numbers/format.js';
import type { Bench } from '../../core/bench.js';
import { Replay } from '../../core/replay.js';
import { loadsExperiment, patternsOfSessions, trustsSignatures } from '../../core/runs.js';
import { ResidualFailures } from './residual-failures.js';
import { ResponseLog } from './response-log.js';

/** Of a longer test, the sessions that failed are rerun first. */
const MOST_RERUN = 16_384;
/** Where signatures are not trusted, fewer patterns are unloaded instead. */
const MOST_RERUN_RAW = 2048;
const REPEATED_PATTERNS = 4096;

/** So many of `items`, evenly spread, and each several times if they are too few. */
export const evenSample = <Item>(items: readonly Item[], count: number): Item[] =>
  items.length === 0 ? [] : Array.from({ length: count }, (_, at) => items[Math.floor((at * items.length) / count)]);

/** With so few failures, the failing sessions are repeated for an intermittent defect, in up to so many rounds. */
const [FEW_FAILURES, MOST_REPEATS] = [6, 3];

/** The patterns of the sessions that went wrong in the field, those with a record first. */
function suspectPatterns({ plan, memory: { records, sessions } }: Bench): number[] {
  const lasting = records.filter(({ classification }) => classification !== 'transient');
  const unrecorded = [...sessions.keys()].filter((session) => ['failed', 'retried'].includes(sessions[session]));
  const recorded = [...lasting, ...records].map(({ session }) => session);
  return patternsOfSessions(plan, [...recorded, ...unrecorded], MOST_RERUN);
}

/** Gets the unit to fail on the bench as it did in the field, if it still will. The log also holds all earlier evidence. */
export async function rerunTest(bench: Bench): Promise<ResponseLog> {
  const { plan, memory, session } = bench;
  const log = new ResponseLog(Replay.of(plan, bench.threads));
  log.absorb(session.evidence);
  let failures = 0;

  async function run(purpose: string, patterns: readonly number[]): Promise<void> {
    const seen = await session.ask({
      kind: 'plan',
      patterns,
      captures: 1,
      readout: trustsSignatures(plan) ? 'signature' : 'unload',
    });
    if (seen.signatures.length + seen.unloads.length === 0) return;
    log.absorb(seen);
    const before = failures;
    failures = log.unexplainedSignatures.length + new ResidualFailures(log, []).failingLanes.length;
    session.endStep(purpose, failures > before ? `${formatCount(failures - before)} failed` : 'all passed');
  }

  const [suspects, most] = [suspectPatterns(bench), trustsSignatures(plan) ? MOST_RERUN : MOST_RERUN_RAW];
  const whole = new Set([...suspects, ...patternsOfSessions(plan, memory.sessions.keys(), most)]);
  await run(
    'rerun the test',
    [...whole].slice(0, most).sort((a, b) => a - b),
  );

  // An intermittent defect is most likely to fail again in the sessions that detected it in the field.
  const { records } = memory;
  const isRepeatable =
    failures >= records.length && records.every(({ classification }) => classification === 'permanent');
  const few = suspects.slice(0, REPEATED_PATTERNS / 8);
  const repeats = few.length > 0 ? Math.floor(REPEATED_PATTERNS / few.length) : 0;
  for (let round = 0; round < MOST_REPEATS && failures < FEW_FAILURES && !isRepeatable; round++)
    await run('repeat sessions that failed', Array.from({ length: repeats }, () => few).flat());
  return log;
}

/** Runs the patterns of these lanes again for their bits. Returns how many failed as they had before. */
export async function unloadAgain({ session }: Bench, log: ResponseLog, lanes: readonly number[]): Promise<number> {
  const patterns = lanes.map((lane) => log.patternIn(lane) as number);
  return log.absorb(await session.ask({ kind: 'plan', patterns, captures: 1, readout: 'unload' }));
}

export async function applyLoads({ plan, session }: Bench, log: ResponseLog, loads: readonly Load[]): Promise<void> {
  log.absorb(await session.ask(loadsExperiment(plan.stumps, loads)));
}
