import type { DefectKind } from '../../../../bist/faults/defect.js';
import { nameSite } from '../../../../bist/faults/site.js';
import type { Circuit } from '../../../../bist/netlist/circuit.js';
import type { FailRecord } from '../../../../proto/unit-memory.js';
import type { Finding, Findings } from '../../core/findings.js';
import type { Method, Suspect, SuspectSite } from '../../core/result.js';
import type { FailLog } from './fail-log.js';

/** A suspect's site before it is named, since its net may be numbered in a sub-circuit. */
export interface RawSite extends Pick<SuspectSite, 'conditions' | 'causes'> {
  readonly net: number;
  readonly model: DefectKind;
}

interface RawSuspect {
  readonly sites: readonly RawSite[];
  readonly probability: number;
  /** Over all blocks, the failing patterns in which it has a part, unless that is all of them. */
  readonly explained?: Int32Array;
}

/** The suspects for one defect, best first. */
export type RawDefect = readonly RawSuspect[];

/** A way to locate defects in a fail log. */
export interface FailLogMethod {
  readonly name: Method;
  readonly locate: (log: FailLog) => RawDefect[];
  /** The notes for a result that lists a defect, and for one that lists none. */
  readonly found?: string;
  readonly none: string;
}

export const sitesOf = (defects: readonly RawDefect[]): RawSite[] => defects.flat().flatMap(({ sites }) => sites);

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
