/**
 * Some branches give exactly the answers of one faulty cell, such as those whose cells always capture 0. The cell stays the
 * defect, since it is the simpler account, and the nodes are listed with it.
 */
import { BrokenTest, seedsOfBlock } from '../../../../bist/chip/broken-test.js';
import type { Plan } from '../../../../bist/plan/plan.js';
import { CHAIN_KINDS, type ChainFaults } from '../../../../bist/scan/chain-fault.js';
import { clockPatterns } from '../../../../bist/scan/trees/clocked-test.js';
import type { TreeFault } from '../../../../bist/scan/trees/tree-fault.js';
import { LANES } from '../../../../bist/sim/lanes.js';
import { numberedPatterns } from '../../../../bist/sim/patterns.js';
import { sessionPatterns } from '../../../../bist/stumps/settings.js';
import { recordsOf } from '../../core/evidence.js';
import type { MemoryEvidence } from '../../core/fail-memory.js';
import type { Findings } from '../../core/findings.js';
import { isScanPath } from '../../core/result.js';
import { simulatorOf } from '../chains/signatures.js';
import { siteOf } from './account.js';
import { faultsWithinChain } from './candidates.js';
import { locateByRecords } from './records.js';
import { sideBySide } from './replay.js';

const NODES_NAMED = 4;
const SCREENING_SESSIONS = 32;

/** Keeps the faults that answer the first pattern of some `sessions` as the `cell` does. That clears most at little cost. */
function screen(plan: Plan, faults: TreeFault[], cell: ChainFaults, sessions: readonly number[]): TreeFault[] {
  if (faults.length === 0 || sessions.length === 0) return faults;
  const { stumps, settings } = plan;
  const all = sessions.map((session) => sessionPatterns(settings, session).first);
  const start = all[0] - (all[0] % LANES);
  const patterns = all.filter((first) => first >= start && first < start + LANES).slice(0, SCREENING_SESSIONS);
  const { signatures } = new BrokenTest(simulatorOf(plan), stumps, cell).respond(seedsOfBlock(stumps, start));
  return sideBySide(plan, faults, patterns.length, (clocked, some) => {
    const [given] = clockPatterns(clocked, 1, (step) =>
      numberedPatterns(
        stumps,
        some.flatMap(() => patterns.map((first) => first + step)),
      ),
    );
    return some.filter((_, index) =>
      patterns.every((first, at) => given[index * patterns.length + at] === signatures[first - start]),
    );
  });
}

/** `fit` keeps the faults that give the unit's other answers. The signatures are compared here. */
export function withLookalikes<Some extends Findings>(
  plan: Plan,
  evidence: MemoryEvidence,
  findings: Some,
  fit: (faults: readonly TreeFault[]) => readonly TreeFault[],
): Some {
  const [defect, ...others] = findings.scanPath ?? [];
  if (!findings.scanPath?.length || others.length > 0 || !isScanPath(defect)) return findings;
  const [{ model, sites, explains, activation }] = defect.suspects;
  const { chain, stage } = defect.scanPath;
  const kind = CHAIN_KINDS.find((known) => known === model);
  if (!kind || plan.settings.reconfigurable || stage === 'flush' || activation !== undefined) return findings;

  const cells = sites.map(({ position }) => plan.stumps.chains[chain][position]);
  const cell = new Map([[chain, [{ kind, position: sites[0].position, activation: 1 }]]]);
  const own = new Set(explains > 0 ? defect.records : []);
  const sessions = recordsOf(evidence.observations).flatMap(({ id, session }) => (own.has(id) ? [session] : []));
  const fitting = fit(screen(plan, faultsWithinChain(plan, cells), cell, sessions));
  const located = explains > 0 ? locateByRecords(plan, evidence, fitting) : { faults: fitting, reproduced: [] };
  if (!located || located.faults.length === 0 || located.reproduced.length < explains) return findings;

  const lookalikes = located.faults.map((fault) => ({ ...siteOf(fault), model: fault.kind }));
  const named = lookalikes.slice(0, NODES_NAMED).map((site) => `${site.model} at ${site.node}`);
  if (lookalikes.length > named.length) named.push(`${lookalikes.length - named.length} more`);
  return {
    ...findings,
    scanPath: [{ ...defect, scanPath: { ...defect.scanPath, lookalikes } }],
    notes: [...findings.notes, `A fault in a tree would give the same answers: ${named.join(', or ')}.`],
  };
}
