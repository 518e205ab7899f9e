import { STUCK_AT } from '../atpg/fault-list.js';
import { TestGenerator } from '../atpg/test-generator.js';
import { canonicalSite, FaultBit, representative } from '../faults/collapse.js';
import { gateOfSite, siteCount } from '../faults/site.js';
import { Gate, type Circuit } from '../netlist/circuit.js';
import type { Progress } from '../progress.js';

/** The stuck-at faults on stems and pins that some patterns missed, by what test generation makes of them. */
export type MissedFaults = Record<'untestable' | 'aborted' | 'testable', number>;

/** `undetected` has a byte of `FaultBit`s for each site, as `FaultGrader` gives it. */
export function classifyMissed(circuit: Circuit, undetected: Uint8Array, progress?: Progress): MissedFaults {
  const generator = new TestGenerator(circuit);
  const missed = { untestable: 0, aborted: 0, testable: 0 };
  const verdicts = new Map<string, keyof MissedFaults>();
  for (let site = 0; site < siteCount(circuit); site++) {
    progress?.(site + 1, siteCount(circuit));
    if (circuit.kinds[gateOfSite(circuit, site)] === Gate.Capture) continue;
    const open = undetected[canonicalSite(circuit, site)];
    for (const kind of STUCK_AT.filter((kind) => open & FaultBit[kind])) {
      const fault = representative(circuit, { site, kind });
      const key = `${fault.site} ${fault.kind}`;
      const outcome = verdicts.get(key) ?? generator.detect(fault);
      const verdict = typeof outcome === 'string' ? outcome : 'testable';
      verdicts.set(key, verdict);
      missed[verdict]++;
    }
  }
  return missed;
}
