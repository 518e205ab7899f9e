// Looks for a node of a tree in the fail memory. One is named only if simulating it gives what the unit recorded.
import { MOST_CHAIN_RECORDS } from '../../../../bist/scan/flush.js';
import type { ChainRecord } from '../../../../proto/chain-record.js';
import type { FailRecord, UnitMemory } from '../../../../proto/unit-memory.js';
import type { Dut } from '../../core/bench.js';
import { isRepeated } from '../../core/fail-memory.js';
import { NO_FINDINGS, RETEST, type Findings } from '../../core/findings.js';
import { isScanPath, isTree } from '../../core/result.js';
import { countOf } from '../../core/verdict.js';
import { besideTree, treeDefectOf, withEquivalentNodes, type LocatedNodes } from './account.js';
import { chainsBelow, cheapest, everyFault, faultsBehindFlush } from './candidates.js';
import { flushesGiven, locateByRecords, outdoesCells, recordsMissed } from './simulation.js';

export const lastingRecords = ({ records }: UnitMemory): FailRecord[] =>
  records.filter(({ classification }) => classification !== 'transient');

/** A flush that no kind of chain fault would give, and that a node gives bit for bit, is proof without a signature. */
function locateBehindFlush(dut: Dut, all: readonly ChainRecord[]): LocatedNodes | undefined {
  const { plan, evidence } = dut;
  const records = all.filter(({ activationPercent }) => activationPercent === 100);
  const anchor = records.find(({ fault }) => !fault) ?? records.at(0);
  if (!anchor) return undefined;
  const hasPassed = (chain: number): boolean =>
    all.length < MOST_CHAIN_RECORDS && all.every((record) => record.chain !== chain);
  const candidates = faultsBehindFlush(plan, anchor.chain, hasPassed);
  const costs = flushesGiven(plan, candidates, records).map((given, index) => {
    const chains = chainsBelow(plan, candidates[index].node);
    return records.every((record) => given.includes(record) || !chains.includes(record.chain)) ? -given.length : 0;
  });
  const faults = cheapest(candidates, costs);
  if (costs.every((cost) => cost === 0)) return undefined;
  const located = locateByRecords(dut, faults);
  if (!anchor.fault) return located ?? { faults, stage: 'flush', reproduced: [] };
  return located && outdoesCells(evidence, located, records) ? located : undefined;
}

/**
 * A branch that passes the flush still corrupts most sessions of a test. Defects in the logic can give some of its signatures
 * too, so it must give most of those since its first, and as many as the defects of the `logic` that it displaces.
 * Several defects fit more signatures than one, so each after the first must explain one more. */
function locateBehindPassingFlush(dut: Dut, logic: Findings): LocatedNodes | undefined {
  const { plan, memory, evidence } = dut;
  const hasMostlyFailed =
    countOf(memory, 'failed') > countOf(memory, 'passed') ||
    memory.history.some(({ failed, sessionCount }) => 2 * failed > sessionCount);
  if (!hasMostlyFailed) return undefined;
  const located = locateByRecords(dut, everyFault(plan, 'shifts'));
  if (!located) return undefined;
  const own = new Set(located.reproduced);
  const displaced = logic.defects.filter(({ records }) => records.some((record) => own.has(record)));
  const lost = new Set(displaced.flatMap(({ records }) => records).filter((record) => logic.explained.has(record)));
  const allowance = Math.max(0, displaced.length - 1);
  return own.size > recordsMissed(evidence, located).length && own.size + allowance >= lost.size ? located : undefined;
}

/** One defect of an ordinary kind is preferred to any node that gives no more of the signatures. */
export function locateNodeInMemory(dut: Dut, ordinary: Findings): LocatedNodes | undefined {
  const { plan, memory } = dut;
  if (plan.settings.reconfigurable) return undefined;
  const rivals = ordinary.scanPath ?? ordinary.defects;
  const explained = rivals.length === 1 ? rivals[0].suspects[0].explains : 0;
  const lasting = lastingRecords(memory);
  const isSettled = explained > 0 && lasting.every((record) => ordinary.explained.has(record));
  if (isSettled || (lasting.length === 0 && !memory.chainRecords)) return undefined;
  const located = memory.chainRecords
    ? locateBehindFlush(dut, memory.chainRecords)
    : locateBehindPassingFlush(dut, ordinary);
  return located && (explained === 0 || located.reproduced.length > explained) ? located : undefined;
}

/** Puts a node in place of the `ordinary` findings that it explains better. */
export function withTreeInMemory(dut: Dut, ordinary: Findings): Findings {
  const { plan, memory, evidence } = dut;
  const located = locateNodeInMemory(dut, ordinary);
  if (!located) {
    const { chainRecords = [] } = memory;
    return withEquivalentNodes(dut, ordinary, (faults) => {
      const given = flushesGiven(plan, faults, chainRecords);
      return faults.filter((_, index) => given[index].length === chainRecords.length);
    });
  }
  const isOpen = located.stage === 'flush';
  const { defect, records } = treeDefectOf(dut, located, isOpen);
  const inChains = (ordinary.scanPath ?? []).filter(
    (other) => isScanPath(other) && !defect.tree.chains.includes(other.scanPath.chain),
  );
  const { defects, explained } = besideTree(evidence, records, ordinary.defects);
  const isPartial = isOpen || memory.records.some((record) => isRepeated(record) && !explained.has(record));
  const isHard = [...(memory.chainRecords ?? []), ...records].some(
    ({ classification }) => classification === 'permanent',
  );
  return {
    defects,
    scanPath: [defect, ...inChains],
    explained,
    notes:
      isPartial && memory.records.length > 0
        ? [`The node does not give all the signatures, so there is a further defect. ${RETEST}.`]
        : [],
    verdict: isHard ? 'permanent' : 'intermittent',
  };
}

/**
 * The search for several defects in the logic spends long on a branch's signatures, and in vain. So if every session
 * failed, and a node gives every record, it is enough to screen the logic. It returns nothing unless the node then
 * stands.
 */
export function findBranchAtOnce(dut: Dut, screenLogic: () => Findings): Findings | undefined {
  const { memory } = dut;
  const lasting = lastingRecords(memory).length;
  const isAllFailed = memory.sessions.every((outcome) => outcome === 'failed');
  if (memory.chainRecords || memory.pathRecords || lasting === 0 || !isAllFailed) return undefined;
  if (locateNodeInMemory(dut, NO_FINDINGS)?.reproduced.length !== lasting) return undefined;
  const findings = withTreeInMemory(dut, screenLogic());
  return findings.scanPath?.some(isTree) ? findings : undefined;
}
