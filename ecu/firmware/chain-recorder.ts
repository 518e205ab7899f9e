import type { ChainEntry } from '../../proto/chain-record.js';
import type { BrokenChain, FlushTest } from './flush-test.js';
import type { Store } from './memory/store.js';
import type { Announce } from './recorder.js';

function entryFor(store: Store, chain: number, broken: BrokenChain, known?: ChainEntry): ChainEntry {
  const { counters } = store;
  return {
    id: known?.id ?? ++counters.lastId,
    chain,
    ...(broken.kind && { fault: broken.kind }),
    faultCount: broken.count,
    activationPercent: Math.max(1, Math.round(100 * broken.activation)),
    response: broken.response,
    classification: broken.activation === 1 ? 'permanent' : 'intermittent',
    occurrences: (known?.occurrences ?? 0) + 1,
    firstKeyCycle: known?.firstKeyCycle ?? counters.keyCycle,
    lastKeyCycle: counters.keyCycle,
    conditions: known?.conditions ?? store.conditions(),
    isActive: true,
    lastTestedCycle: counters.testedCycles,
  };
}

/** Enters the outcome of a slot's flushes. What upsets could have done leaves no trace. */
export function recordChains(store: Store, flush: FlushTest, announce: Announce): void {
  const { chains } = store.findings;
  for (const entry of chains.all()) {
    if (entry.isActive && flush.hasPassed(entry.chain))
      chains.put({ ...entry, isActive: false, classification: 'intermittent' });
  }
  for (const [chain, broken] of flush.broken) {
    const known = chains.all().find((entry) => entry.chain === chain);
    if (!known && chains.isFull) continue;
    const entry = entryFor(store, chain, broken, known);
    chains.put(entry);
    if (entry.classification !== known?.classification || entry.fault !== known.fault)
      announce({ kind: 'chain-failed', chain, classification: entry.classification });
  }
}
