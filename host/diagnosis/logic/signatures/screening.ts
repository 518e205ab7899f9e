// Screening finds the few stems that could explain some signatures, so that only those are scored on all the evidence.
import { isDeepStrictEqual } from 'node:util';
import { derived } from '../../../../bist/derived.js';
import { IntList } from '../../../../bist/netlist/int-list.js';
import { LANES } from '../../../../bist/sim/lanes.js';
import { ENTRY, inRisingOrder } from '../../../../bist/sim/stem-errors.js';
import { sessionCount } from '../../../../bist/stumps/settings.js';
import { passOf, rangeOfSession } from '../../core/evidence.js';
import { LaneMap } from '../../core/lane-map.js';
import { LinearSystem } from '../../core/linear-system.js';
import type { Replay } from '../../core/replay.js';
import { candidatesAt, sitePrior } from '../ranking.js';
import type { SimulatedFaults } from './activation.js';
import { SignatureScorer } from './scorer.js';
import { viewStemsInBatches } from './stem-view.js';
import { Weights, type Surprisal } from './weights.js';

/** A stem goes on to the full evidence if it explains at least this share of what the best one does. */
const SHARE_OF_BEST = 0.15;

const MOST_STEMS = 400;

const MOST_BYTES = 48 * 2 ** 20;
/** Tabulating a block costs about as much as this many screenings. A single diagnosis makes fewer, and never pays. */
const MISSES_A_BLOCK = 4;

/** For each stem, a basis of the syndromes that flipping it can leave in one session's signature. */
interface Spans {
  readonly ranks: Uint8Array;
  /** Pairs of words, stem after stem. A vector's lowest bit is its pivot, which the stem's later vectors lack. */
  readonly vectors: Int32Array;
}

function markSolving({ ranks, vectors }: Spans, targetLow: number, targetHigh: number, solving: Uint8Array): void {
  for (let place = 0, at = 0; place < ranks.length; place++) {
    let low = targetLow;
    let high = targetHigh;
    for (const end = at + 2 * ranks[place]; at < end; at += 2) {
      const vectorLow = vectors[at];
      const vectorHigh = vectors[at + 1];
      const pivot = vectorLow === 0 ? high & vectorHigh & -vectorHigh : low & vectorLow & -vectorLow;
      const taken = (pivot | (0 - pivot)) >> 31;
      low ^= vectorLow & taken;
      high ^= vectorHigh & taken;
    }
    if ((low | high) === 0) solving[place] = 1;
  }
}

/**
 * Every diagnosis starts by flipping all stems of the fault-free circuit, and that is the same for all units under one
 * plan. So it is kept, from the first session on, since a fail memory fills from there.
 */
class SessionSpans {
  private readonly sessions: Spans[] = [];
  private bytes = 0;
  private misses = 0;

  constructor(private readonly replay: Replay) {}

  /** The stems, in rising order, whose syndromes can add up to one of the records. Undefined if that takes simulation. */
  solvingStems({ map, defects, residuals }: SimulatedFaults): number[] | undefined {
    // The record of an imported log may be of any patterns.
    const sessions = map.slots.flatMap(({ observation: { record, ranges } }) =>
      record && isDeepStrictEqual(ranges, [rangeOfSession(this.replay.plan.settings, record.session)])
        ? record.session
        : [],
    );
    if (defects.length > 0 || sessions.length < map.slots.length) return undefined;
    const isMissing = (): boolean => sessions.some((session) => session >= this.sessions.length);
    if (isMissing() && ++this.misses % MISSES_A_BLOCK === 0) this.addBlock();
    if (isMissing()) return undefined;

    const { stems } = this.replay.stemErrors;
    const solving = new Uint8Array(stems.length);
    residuals.forEach((residual, index) => {
      if (residual) markSolving(this.sessions[sessions[index]], residual.low, residual.high, solving);
    });
    return Array.from(stems.filter((_, place) => solving[place]));
  }

  /** The next sessions, as many as fit into one block of lanes and, at their largest, into the memory that is left. */
  private nextSessions(): LaneMap {
    const { plan, stemErrors } = this.replay;
    const { sessionLength, misrWidth } = plan.settings;
    const first = this.sessions.length;
    const room = (MOST_BYTES - this.bytes) / stemErrors.stems.length / (1 + 8 * Math.min(sessionLength, misrWidth));
    const length = Math.floor(Math.min(room, LANES / sessionLength, sessionCount(plan.settings) - first));
    const passes = Array.from({ length }, (_, offset) =>
      passOf('fail-memory', rangeOfSession(plan.settings, first + offset), misrWidth),
    );
    const map = LaneMap.of(plan, passes);
    return map.part([...map.slots.keys()].filter((index) => map.slots[index].end <= LANES));
  }

  private addBlock(): void {
    const { stemErrors } = this.replay;
    const map = this.nextSessions();
    const drafts = map.slots.map(() => ({ ranks: new Uint8Array(stemErrors.stems.length), vectors: new IntList() }));
    const system = new LinearSystem();
    let place = 0;
    this.replay.forEachBlock(map, [], false, () =>
      stemErrors.forEachRow(stemErrors.stems, (_stem, entries, start, end) => {
        for (let at = start; at < end; at += ENTRY) {
          const index = map.slotOf[entries[at]];
          if (index < 0) continue;
          const { ranks, vectors } = drafts[index];
          if (!system.reset(ranks[place]).add(entries[at + 1], entries[at + 2], 0)) continue;
          ranks[place]++;
          vectors.push(system.low);
          vectors.push(system.high);
        }
        place++;
      }),
    );
    for (const { ranks, vectors } of drafts) {
      this.sessions.push({ ranks, vectors: vectors.view().slice() });
      this.bytes += ranks.length + 4 * vectors.length;
    }
  }
}

export const sessionSpansOf = derived((replay: Replay) => new SessionSpans(replay));

/** Flips every stem, and returns those whose syndromes can add up to the residual of a slot, in rising order. */
export function solvingStems(replay: Replay, { map, defects, residuals }: SimulatedFaults): number[] {
  const solving = new Set<number>();
  const system = new LinearSystem();
  replay.forEachBlock(map, defects, false, (block) => {
    const slotOf = map.slotOf.subarray(block * LANES);
    replay.stemErrors.forEachRow(replay.stemErrors.stems, (stem, entries, start, end) => {
      for (let at = start; at < end && !solving.has(stem);) {
        const index = slotOf[entries[at]];
        const residual = residuals[index];
        system.reset().addUntagged(residual?.freeColumns ?? []);
        for (; at < end && slotOf[entries[at]] === index; at += ENTRY) system.add(entries[at + 1], entries[at + 2], 0);
        if (residual && system.solve(residual.low, residual.high)) solving.add(stem);
      }
    });
  });
  return inRisingOrder(solving);
}

/**
 * The stems, in rising order, that best explain a few unexplained observations. A stem that is observable in as many
 * patterns as the signature has bits solves any equation, so each is scored by its best single defect, which has fewer
 * unknowns.
 */
export function screen(replay: Replay, sample: SimulatedFaults, surprisal: Surprisal): number[] {
  const { circuit } = replay.plan;
  const stems = sessionSpansOf(replay).solvingStems(sample) ?? solvingStems(replay, sample);
  const weights = new Weights(sample, surprisal);
  const nothing = sitePrior(circuit, 0);
  const support: { stem: number; gain: number }[] = [];
  for (const view of viewStemsInBatches(replay, sample, stems)) {
    let best = nothing;
    for (const { gain } of candidatesAt(circuit, new SignatureScorer(weights, view), () => best))
      best = Math.max(best, gain);
    if (best > nothing) support.push({ stem: view.stem, gain: best - nothing });
  }
  support.sort((a, b) => b.gain - a.gain || b.stem - a.stem);
  const shortlist = support.filter(({ gain }) => gain >= SHARE_OF_BEST * support[0].gain).slice(0, MOST_STEMS);
  return inRisingOrder(shortlist.map(({ stem }) => stem));
}
