import type { Fault } from '../faults/collapse.js';
import { gateOfSite, netOfSite } from '../faults/site.js';
import type { Circuit } from '../netlist/circuit.js';
import { fanoutOf } from '../netlist/fanout.js';
import { mix } from '../random.js';
import { addLane, LANE_WORDS, LANES, lowestLane, noLanes } from '../sim/lanes.js';
import type { Patterns } from '../sim/patterns.js';
import { Simulator } from '../sim/simulator.js';
import { ENTRY, StemErrors } from '../sim/stem-errors.js';
import type { Stumps } from '../stumps/stumps.js';
import { FAULT_KINDS, placesIn } from './fault-list.js';

/** The faults that some patterns detect, in pairs of numbers: a fault's place in the list, and a hash of its syndromes. */
export type Responses = readonly number[];

type Visitor = (fault: number, lane: number, hash: number) => void;

/** Fault simulation that tells how each fault of a list fails, and not just whether it does. */
export class ResponseSimulator {
  private readonly simulator: Simulator;
  private readonly errors: StemErrors;
  private readonly places: Int32Array;
  private readonly stemOf: Int32Array;

  constructor(
    private readonly circuit: Circuit,
    stumps: Stumps,
    faults: readonly Fault[],
    threads: number,
  ) {
    this.simulator = new Simulator(circuit, stumps, threads);
    this.errors = new StemErrors(this.simulator.kernel);
    this.errors.setFactors(new BigUint64Array(LANES).fill(1n));
    this.places = placesIn(circuit, faults);
    this.stemOf = Int32Array.from(faults, ({ site }) => fanoutOf(circuit).stemOf[gateOfSite(circuit, site)]);
  }

  /** The responses of the `wanted` faults to the whole block that starts at pattern `first`. */
  ofBlock(patterns: Patterns, first: number, wanted: Uint8Array): Responses {
    const responses: number[] = [];
    this.simulate(patterns, first, wanted, (fault, _, hash) => {
      const last = responses.length - 1;
      if (last > 0 && responses[last - 1] === fault) responses[last] ^= hash;
      else responses.push(fault, hash);
    });
    return responses;
  }

  /** The responses of the `wanted` faults to each of at most `LANES` patterns. */
  ofEach(patterns: Patterns, wanted: Uint8Array): Responses[] {
    const responses = Array.from({ length: patterns.count }, (): number[] => []);
    this.simulate(patterns, 0, wanted, (fault, lane, hash) => responses[lane].push(fault, hash));
    return responses;
  }

  /** Visits each detection of a wanted fault. Those of one fault come one after another. */
  private simulate(patterns: Patterns, first: number, wanted: Uint8Array, visit: Visitor): void {
    const { circuit, simulator, errors, places, stemOf } = this;
    const { values, launchValues } = simulator;
    simulator.load(patterns, first);
    simulator.run([], true);
    const isWanted = new Uint8Array(circuit.kinds.length);
    for (let fault = 0; fault < wanted.length; fault++) isWanted[stemOf[fault]] |= wanted[fault];
    const stems = errors.stems.filter((stem) => isWanted[stem]);
    const [observable, hashes] = [noLanes(), new Int32Array(LANES)];
    errors.forEachRow(stems, (stem, entries, start, end) => {
      if (start === end) return;
      observable.fill(0);
      for (let at = start; at < end; at += ENTRY) {
        addLane(observable, entries[at]);
        hashes[entries[at]] = mix(entries[at + 1] ^ mix(entries[at + 2] ^ mix(entries[at] + 1)));
      }
      const { sites, lanes } = errors.traceRegion(stem);
      for (let index = 0; index < sites.length; index++) {
        for (let kind = 0; kind < FAULT_KINDS.length; kind++) {
          const fault = places[FAULT_KINDS.length * sites[index] + kind];
          if (fault < 0 || !wanted[fault]) continue;
          const net = netOfSite(circuit, sites[index]) * LANE_WORDS;
          // The odd kinds are excited by a 0. Those from number 2 on need the other value a cycle before.
          const [inversion, isStatic] = [-(kind & 1), kind < 2 ? -1 : 0];
          for (let word = 0; word < LANE_WORDS; word++) {
            const value = values[net + word];
            const excited = (value ^ inversion) & (isStatic | (value ^ launchValues[net + word]));
            let bits = observable[word] & lanes[index * LANE_WORDS + word] & excited;
            for (; bits !== 0; bits &= bits - 1) {
              const lane = lowestLane(word, bits);
              visit(fault, lane, hashes[lane]);
            }
          }
        }
      }
    });
  }
}
