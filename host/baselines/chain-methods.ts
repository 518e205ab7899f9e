// The published methods for broken chains, each on its own. The default method combines most of their stages.
import { compactorOf } from '../../bist/scan/compactor.js';
import { faultyChainsOf, gatherCompacted, inTurn } from '../diagnosis/scan/chains/fail-log.js';
import { alignImages } from '../diagnosis/scan/chains/stages/alignment.js';
import { bound, learn } from '../diagnosis/scan/chains/stages/bounding.js';
import { separateLogic } from '../diagnosis/scan/chains/stages/compound.js';
import { consultDictionary } from '../diagnosis/scan/chains/stages/dictionary.js';
import { rankByLikelihood } from '../diagnosis/scan/chains/stages/likelihood.js';
import { rankInPairs, rankPairwise, rankSuited } from '../diagnosis/scan/chains/stages/pairwise.js';
import { separateTies, sweepCells } from '../diagnosis/scan/chains/stages/sweep.js';
import { simulateSymbols } from '../diagnosis/scan/chains/stages/symbolic.js';
import { readThermometer, suitsThermometer } from '../diagnosis/scan/chains/stages/thermometer.js';
import type { ChainMethod } from '../diagnosis/scan/on-bench.js';
import { rankAsPublished } from './chain-score.js';
import { publishedTester, type MaskedTester } from './masked-testers.js';
import { traceNodes } from './tree-tracing.js';

export const exhaustiveSweep = (): ChainMethod => ({ gather: gatherCompacted, locate: sweepCells });
export const dynamicLearning = (): ChainMethod => ({ locate: inTurn(bound, learn) });
export const differentialDictionary = (): ChainMethod => ({ locate: consultDictionary });
export const symbolicSimulation = (): ChainMethod => ({ locate: inTurn(simulateSymbols, sweepCells, separateTies) });
export const compoundDefects = (): ChainMethod => ({ gather: gatherCompacted, locate: separateLogic });
export const likelihoodRanking = (): ChainMethod => ({ locate: rankByLikelihood });
export const publishedRanking = (): ChainMethod => ({ locate: rankAsPublished });
export const runAndScan = (): ChainMethod => ({ locate: alignImages });
export const treeTracing = (): ChainMethod => ({ searchTrees: traceNodes, locate: inTurn() });

export const thermometerPatterns = (): ChainMethod => ({
  locate: inTurn(readThermometer, (log, candidates) =>
    candidates.every(suitsThermometer) ? separateTies(log, candidates) : [...candidates],
  ),
});

/** Applies patterns as a tester would, whose masks were fixed before the chip was made. */
const gatherAsTester =
  (tester?: MaskedTester): ChainMethod['gather'] =>
  async (log, candidates) => {
    if (!compactorOf(log.plan)) return;
    const patterns = log.canAsk
      ? (tester ?? publishedTester(log.plan))(faultyChainsOf([...candidates, ...log.untyped]))
      : [];
    await log.gather(
      patterns.map(({ stream }) => stream),
      patterns.map(({ mask }) => mask),
    );
  };

export const pairwise = (tester?: MaskedTester): ChainMethod => ({
  gather: tester ? gatherAsTester(tester) : gatherCompacted,
  locate: rankPairwise,
  needsCompactor: true,
});

/** Gowri and Kavitha never simulate more than two chains' faults together. */
export const publishedPairwise = (tester?: MaskedTester): ChainMethod => ({
  gather: gatherAsTester(tester),
  locate: (log, open) => rankSuited(log, open, (own) => rankInPairs(log, own, open)),
  needsCompactor: true,
});
