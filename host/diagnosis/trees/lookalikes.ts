/**
 * Some branches give exactly the answers of one faulty cell, such as those whose cells always capture 0. The cell stays the
 * defect, since it is the simpler account, and the nodes are listed with it.
 */
import type { TreeFault } from '../../../bist/scan/trees/tree-fault.js';
import type { Plan } from '../../../bist/stumps/plan.js';
import { isScanPath } from '../diagnosis.js';
import type { Evidence } from '../evidence/observations.js';
import type { Findings } from '../findings.js';
import { siteOf } from './account.js';
import { faultsWithinChain } from './candidates.js';
import { locateByRecords } from './records.js';

const NODES_NAMED = 4;

/** `fit` keeps the faults that give the unit's other answers. The signatures are compared here. */
export function withLookalikes<Some extends Findings>(
  plan: Plan,
  evidence: Evidence,
  findings: Some,
  fit: (faults: readonly TreeFault[]) => readonly TreeFault[],
): Some {
  const [defect, ...others] = findings.scanPath ?? [];
  if (!findings.scanPath?.length || others.length > 0 || !isScanPath(defect)) return findings;
  const [{ sites, explains, activation }] = defect.suspects;
  const { chain, stage } = defect.scanPath;
  if (plan.settings.reconfigurable || stage === 'flush' || activation !== undefined) return findings;

  const cells = sites.map(({ position }) => plan.stumps.chains[chain][position]);
  const fitting = fit(faultsWithinChain(plan, cells));
  const located = explains > 0 ? locateByRecords(plan, evidence, fitting) : { faults: fitting, reproduced: [] };
  if (!located || located.faults.length === 0 || located.reproduced.length < explains) return findings;

  const lookalikes = located.faults.map((fault) => ({ ...siteOf(fault), model: fault.kind }));
  const named = lookalikes.slice(0, NODES_NAMED).map(({ model, node }) => `${model} at ${node}`);
  if (lookalikes.length > named.length) named.push(`${lookalikes.length - named.length} more`);
  return {
    ...findings,
    scanPath: [{ ...defect, scanPath: { ...defect.scanPath, lookalikes } }],
    notes: [...findings.notes, `A fault in a tree would give the same answers: ${named.join(', or ')}.`],
  };
}
