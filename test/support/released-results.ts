// Dumps of scenarios/circuits/blocks/brake.bench that version 0.1.0 wrote, with the results that it gave for them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatSite } from '../../bist/faults/site.js';
import { readDump } from '../../host/files/dump-file.js';
import { readPlan } from '../../host/files/plan-file.js';
import { ROOT } from './environment.js';

export const releasedFile = (name) => join(ROOT, 'test/samples/released-results', name);

/** Each has its files, its method, the injected defects, and a summary `fromMemory`, `onBench` or both. */
export const RELEASED = JSON.parse(readFileSync(releasedFile('results.json'), 'utf8'));

export const openReleased = ({ plan, dump }) => [readPlan(releasedFile(plan)), readDump(releasedFile(dump))];

const nameOf = (site) => site.node ?? ('chain' in site ? site.cell : formatSite(site));

/** The verdict, and the models and sites in each defect's first suspect. Probabilities and order play no part. */
export function summaryOf({ verdict, defects }) {
  const faultsOf = ({ model, sites }) => sites.map((site) => `${site.model ?? model}:${nameOf(site)}`);
  return { verdict, defects: defects.map(({ suspects }) => faultsOf(suspects[0]).sort().join(' ')).sort() };
}
