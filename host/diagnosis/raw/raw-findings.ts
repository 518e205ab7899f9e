import { nameSite } from '../../../bist/faults/site.js';
import type { Circuit } from '../../../bist/netlist/circuit.js';
import type { FailRecord } from '../../../proto/unit-memory.js';
import type { Suspect } from '../diagnosis.js';
import type { Finding, Findings } from '../findings.js';
import type { RawDefect } from './raw-method.js';

/** Names a defect's sites. `failingPatterns` are those of a retest in which it has a part. */
export function findingOf(
  circuit: Circuit,
  defect: RawDefect,
  records: FailRecord[],
  failingPatterns?: number,
): Finding {
  const suspects = defect.map(({ sites, probability }): Suspect => {
    const usual = sites[0].model;
    return {
      model: usual,
      probability: Number(probability.toPrecision(4)),
      sites: sites.map(({ net, model, ...details }) => ({
        ...nameSite(circuit, net),
        ...(model !== usual && { model }),
        ...details,
      })),
      explains: records.length,
      ...(failingPatterns !== undefined && { failingPatterns }),
    };
  });
  return { suspects, records };
}

export const findingsOf = (defects: readonly Finding[], notes: readonly string[]): Findings => ({
  defects,
  explained: new Set(defects.flatMap(({ records }) => records)),
  notes,
});
