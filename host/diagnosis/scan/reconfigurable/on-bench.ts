/** The two stages of flushes through the reconfigurable paths, as the firmware makes them in the field. */
import { layoutOf } from '../../../../bist/scan/reconfigurable/layout.js';
import { failingPartitions, type PartitionVerdicts } from '../../../../bist/scan/reconfigurable/partition-verdicts.js';
import type { PathVerdict } from '../../../../bist/scan/reconfigurable/verdicts.js';
import { unpackVerdicts } from '../../../../proto/path-record.js';
import { plural } from '../../../numbers/format.js';
import type { Lead } from '../chains/candidate.js';
import type { ChainFailLog } from '../chains/fail-log.js';
import { readPaths, type PathReading } from './reading.js';

/** Gives nothing unless all are answered. */
async function ask(log: ChainFailLog, settings: readonly number[]): Promise<PathVerdict[][] | undefined> {
  const { session } = log.bench;
  await session.ask({ kind: 'paths', settings, readout: 'signature' });
  const known = new Map(session.evidence.pathFlushes.map(({ setting, verdicts }) => [setting, verdicts]));
  const answers = settings.flatMap((setting) => known.get(setting) ?? []);
  if (answers.length < settings.length) return undefined;
  return answers.map((answer) => unpackVerdicts(answer, log.plan.stumps.chains.length));
}

/** Gives nothing for a plan without the multiplexers. */
export async function flushPaths(log: ChainFailLog, leads: readonly Lead[]): Promise<PathReading | undefined> {
  const { plan } = log;
  const layout = layoutOf(plan);
  const verdicts = layout && (await ask(log, layout.settings.slice(0, layout.firstStage)));
  if (!layout || !verdicts) return undefined;

  const failing = (): PartitionVerdicts[] =>
    failingPartitions(layout, verdicts, (chain) => leads.some((lead) => lead.chain === chain));
  const others = layout.settings.slice(layout.firstStage);
  const isOpen = failing().some((own) => own.needsSecondStage) || leads.some(({ activation }) => activation < 1);
  if (isOpen && others.length > 0) verdicts.push(...((await ask(log, others)) ?? []));

  const reading = readPaths(plan, leads, failing());
  const withoutCells = failing().length > 0 ? plural(failing().length, 'failing partition') : 'all pass';
  log.report('flush the paths', reading.leads, reading.leads.length > 0 ? undefined : withoutCells);
  return reading;
}
