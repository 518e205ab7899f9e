/** The two stages of flushes through the reconfigurable paths, as the firmware makes them in the field. */
import { layoutOf } from '../../../../bist/scan/reconfigurable/layout.js';
import { failingPartitions, type PartitionVerdicts } from '../../../../bist/scan/reconfigurable/partition-verdicts.js';
import type { PathVerdict } from '../../../../bist/scan/reconfigurable/verdicts.js';
import { unpackVerdicts } from '../../../../proto/path-record.js';
import { plural } from '../../../numbers/format.js';
import type { Lead } from '../chains/candidate.js';
import type { Inquiry } from '../chains/fail-log.js';
import { readPaths, type PathReading } from './reading.js';

/** Gives nothing unless all are answered. */
async function ask(inquiry: Inquiry, settings: readonly number[]): Promise<PathVerdict[][] | undefined> {
  const { answers } = await inquiry.bench.probe.observe({ kind: 'paths', settings, readout: 'signature' });
  inquiry.isCutShort ||= answers.length < settings.length;
  if (answers.length < settings.length) return undefined;
  return answers.map((answer) => unpackVerdicts(answer, inquiry.plan.stumps.chains.length));
}

/** Gives nothing for a plan without the multiplexers. */
export async function flushPaths(inquiry: Inquiry, leads: readonly Lead[]): Promise<PathReading | undefined> {
  const { plan } = inquiry;
  const layout = layoutOf(plan);
  const verdicts = layout && (await ask(inquiry, layout.settings.slice(0, layout.firstStage)));
  if (!layout || !verdicts) return undefined;

  const failing = (): PartitionVerdicts[] =>
    failingPartitions(layout, verdicts, (chain) => leads.some((lead) => lead.chain === chain));
  const others = layout.settings.slice(layout.firstStage);
  const isOpen = failing().some((own) => own.needsSecondStage) || leads.some(({ activation }) => activation < 1);
  if (isOpen && others.length > 0) verdicts.push(...((await ask(inquiry, others)) ?? []));

  const reading = readPaths(plan, leads, failing());
  const withoutCells = failing().length > 0 ? plural(failing().length, 'failing partition') : 'all pass';
  inquiry.report('flush the paths', reading.leads, reading.leads.length > 0 ? undefined : withoutCells);
  return reading;
}
