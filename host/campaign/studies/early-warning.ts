// Whether a slowing gate fails the block's stored tests before it makes the block's own work miss the clock.
import { MOST_WAVEFORMS } from '../../../bist/casp/block.js';
import { designBlock } from '../../../bist/casp/design-block.js';
import { checkPairsFit } from '../../../bist/casp/pair-simulator.js';
import { ageingSites } from '../../../ecu/hardware/casp/ageing-sites.js';
import { BlockSilicon, WORKLOAD_PAIRS } from '../../../ecu/hardware/casp/block-silicon.js';
import { blockTestKeys, testChoicesOf } from '../../files/casp-keys.js';
import { formatSlowEdge, leastFailing } from '../../simulation/casp/slow-gates.js';
import { median, share } from '../trials/measures.js';
import type { Study } from '../trials/study.js';

interface Result {
  /** The extra delay at which a test first fails, as a share of that at which the work does. Absent if none is less. */
  readonly warnedAt?: number;
}

const isWarned = ({ warnedAt }: Result): boolean => warnedAt !== undefined;

export const study: Study<typeof blockTestKeys, 'stored-tests', Result> = {
  methods: ['stored-tests'],
  keys: blockTestKeys,
  headlines: { warned: 'Warned in time' },
  measures: {
    warned: share('warned', 'a test fails at a smaller delay than the work does', isWarned),
    warnedAt: median('at', 'that delay, as a share of the one that fails the work', 'warnedAt'),
  },

  check: ({ plan, keys }) => checkPairsFit(plan.circuit, Math.max(WORKLOAD_PAIRS, keys.pairs ?? 0), MOST_WAVEFORMS),

  begin({ plan: { circuit }, keys, seed }) {
    const unused = { name: circuit.name, intervalMs: 1, modules: 1, partition: 'slices', spares: [] } as const;
    const block = designBlock(circuit, { ...unused, ...testChoicesOf(keys), seed });
    const silicon = new BlockSilicon(block, seed);
    return (random) => {
      for (const edge of ageingSites(circuit, 'random', random)) {
        const fatal = leastFailing(edge, block.periodPs, (slow) => silicon.failsWork([slow], block.periodPs));
        if (!fatal) continue;
        const seen = leastFailing(edge, fatal.extraPs, (slow) => silicon.failsTests([slow]));
        const warnedAt = seen && seen.extraPs < fatal.extraPs ? seen.extraPs / fatal.extraPs : undefined;
        const chip = { slow: formatSlowEdge(circuit, edge), failsTestPs: seen?.extraPs, failsWorkPs: fatal.extraPs };
        return { chip, results: [{ warnedAt }] };
      }
      throw new Error(`no slow gate makes the work of ${circuit.name} fail`);
    };
  },
};
