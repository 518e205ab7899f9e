import type { ScanEntry, ScanEntryLife } from '../../proto/flash-codec.js';
import type { CellTest } from './cell-test.js';
import type { BrokenChain, FlushTest } from './flush-test.js';
import type { Store } from './memory/store.js';
import type { PathTest } from './path-test.js';
import type { Announce } from './recorder.js';

/** Counts one more slot in which a flush has failed. */
function countOccurrence(store: Store, isSteady: boolean, known?: ScanEntryLife): ScanEntryLife {
  const { counters } = store;
  return {
    id: known?.id ?? ++counters.lastId,
    classification: isSteady ? 'permanent' : 'intermittent',
    occurrences: (known?.occurrences ?? 0) + 1,
    firstKeyCycle: known?.firstKeyCycle ?? counters.keyCycle,
    lastKeyCycle: counters.keyCycle,
    conditions: known?.conditions ?? store.freezeFrame(),
    isActive: true,
    lastTestedCycle: counters.testedCycles,
  };
}

const entryFor = (
  store: Store,
  chain: number,
  broken: BrokenChain,
  known?: ScanEntry<'chain'>,
): ScanEntry<'chain'> => ({
  ...countOccurrence(store, broken.activation === 1, known),
  chain,
  ...(broken.kind && { fault: broken.kind }),
  faultCount: broken.count,
  activationPercent: Math.max(1, Math.round(100 * broken.activation)),
  response: broken.response,
});

/** Enters the outcome of a slot's flushes. What upsets could have done leaves no trace. */
export function recordChains(store: Store, flush: FlushTest, announce: Announce): void {
  const chains = store.findings.scanTables.chain;
  for (const entry of chains.all()) {
    if (entry.isActive && flush.hasPassed(entry.chain))
      chains.put({ ...entry, isActive: false, classification: 'intermittent' });
  }
  for (const [chain, broken] of flush.broken) {
    const known = chains.all().find((entry) => entry.chain === chain);
    if (!known && !chains.makeRoom((entry) => flush.broken.has(entry.chain))) continue;
    const entry = entryFor(store, chain, broken, known);
    chains.put(entry);
    if (entry.classification !== known?.classification || entry.fault !== known.fault)
      announce({ kind: 'chain-failed', chain, classification: entry.classification });
  }
}

/** Enters the verdicts of each partition that has failed, in place of its earlier ones. Returns whether any has. */
export function recordPaths(store: Store, test: PathTest, announce: Announce): boolean {
  const paths = store.findings.scanTables.path;
  const { failing } = test;
  for (const entry of paths.all()) {
    if (entry.isActive && failing.every(({ partition }) => partition.firstChain !== entry.firstChain))
      paths.put({ ...entry, isActive: false, classification: 'intermittent' });
  }
  for (const own of failing) {
    const { firstChain } = own.partition;
    const known = paths.all().find((entry) => entry.firstChain === firstChain);
    const isCrossed = own.with('crossed').length > 0;
    paths.put({
      ...countOccurrence(store, isCrossed || !test.isIntermittent(own), known),
      firstChain,
      verdicts: own.verdicts,
    });
    if (!known?.isActive && !test.hasBrokenChain(own))
      announce({ kind: 'chain-failed', chain: firstChain, classification: 'permanent' });
  }
  return failing.length > 0;
}

/** Enters the failing steps of each chain, in place of its earlier ones. Returns whether any chain has failed. */
export function recordCells(store: Store, test: CellTest, announce: Announce): boolean {
  const { cell: cells, chain: chains } = store.findings.scanTables;
  for (const entry of cells.all()) {
    if (entry.isActive && test.hasPassed(entry.chain))
      cells.put({ ...entry, isActive: false, classification: 'intermittent' });
  }
  for (const [chain, failedSteps] of test.failed) {
    const known = cells.all().find((entry) => entry.chain === chain);
    if (!known && !cells.makeRoom((entry) => test.failed.has(entry.chain))) continue;
    cells.put({ ...countOccurrence(store, true, known), chain, failedSteps });
    const isAnnounced = known?.isActive || chains.all().some((entry) => entry.chain === chain && entry.isActive);
    if (!isAnnounced) announce({ kind: 'chain-failed', chain, classification: 'permanent' });
  }
  return test.failed.size > 0;
}
