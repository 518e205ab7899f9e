/** Which chains of a shared compactor are shown in the patterns that a stage asks for. */
import { compactorOf } from '../../../bist/scan/compactor.js';
import type { Inquiry } from './inquiry.js';
import type { Lead } from './lead.js';

export const chainsOf = (leads: readonly Lead[]): number[] => [...new Set(leads.map(({ chain }) => chain))];

/**
 * As `gatherStandard`, but through the compactor if there is one. The host picks the masks knowing which chains fail: each
 * batch shows the sound chains and one of those, in turn, and then one batch shows none. By default that is done once.
 */
export async function gatherCompacted(inquiry: Inquiry, leads: readonly Lead[], count?: number): Promise<void> {
  const compactor = compactorOf(inquiry.plan);
  const [failing, broken] = [chainsOf(leads), chainsOf([...leads, ...inquiry.untyped])];
  if (!compactor) await inquiry.gatherStandard(count);
  else
    await inquiry.gatherStandard(count ?? failing.length + 1, (index) =>
      compactor.maskOf((chain) => chain === failing[index % (failing.length + 1)] || !broken.includes(chain)),
    );
}

/** As a tester would, whose masks were fixed before the chip was made. */
export async function gatherAsTester(inquiry: Inquiry, leads: readonly Lead[]): Promise<void> {
  if (!compactorOf(inquiry.plan)) return;
  const tester = inquiry.bench.tester ?? (await import('./testers.js')).publishedTester(inquiry.plan);
  const patterns = tester(chainsOf([...leads, ...inquiry.untyped]));
  await inquiry.gather(
    patterns.map(({ stream }) => stream),
    patterns.map(({ mask }) => mask),
  );
}
