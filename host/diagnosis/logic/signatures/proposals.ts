import { siteCount } from '../../../../bist/faults/site.js';
import { LANES } from '../../../../bist/sim/lanes.js';
import { inRisingOrder } from '../../../../bist/sim/stem-errors.js';
import { inGroups } from '../../../numbers/groups.js';
import type { ObservedSignature } from '../../core/evidence.js';
import type { Slot } from '../../core/lane-map.js';
import type { Member } from '../candidate.js';
import { SITE_MODELS } from '../fault-models.js';
import { ownSite, sitePrior } from '../ranking.js';
import type { SimulatedFaults } from './activation.js';
import { DICTIONARY_KINDS, FaultDictionary, HashJoin, type FaultClass, type Match } from './hash-join.js';
import type { SignatureMultiplet } from './multiplet.js';
import { screen } from './screening.js';
import type { Surprisal } from './weights.js';

// Which of the unexplained observations to try the whole circuit on. That is the costly step, so it takes few at a time.

/** Enough to single out a defect that explains most of what is unexplained. */
const NARROW_LANES = 128;
const MOST_WIDE_SAMPLES = 2;
const RECORDS_A_TABLE = 64;
const SUMS_A_TABLE = 3;
const MOST_TABLES = 4;
const MOST_TABLE_CELLS = 2 ** 26;
const MOST_MATCHES = 8;

/** Repeated signatures come first: they are the ones that are surely from a defect. */
function unexplainedSlots(
  multiplet: SignatureMultiplet,
  wanted: (observation: ObservedSignature) => boolean,
): number[] {
  const observationOf = (index: number): ObservedSignature => multiplet.map.slots[index].observation;
  const open = multiplet.unexplainedSlots().filter((index) => wanted(observationOf(index)));
  return open.sort((a, b) => Number(observationOf(b).repeated) - Number(observationOf(a).repeated));
}

/** The lanes that a slot takes up when many like it lie side by side. */
function footprint({ first, end }: Slot): number {
  return end - first > 32 ? 32 * Math.ceil((end - first) / 32) : 32 / Math.floor(32 / (end - first));
}

/** The unexplained records, cut into samples of up to `lanes`. A record too long for one block is left to the join. */
export function samplesOf(
  multiplet: SignatureMultiplet,
  lanes: number,
  wanted: (index: number) => boolean = () => true,
): number[][] {
  const open = unexplainedSlots(multiplet, ({ kind }) => kind === 'record').filter(wanted);
  const samples: number[][] = [];
  let room = 0;
  for (const index of open) {
    const size = footprint(multiplet.map.slots[index]);
    if (size > LANES) continue;
    if (size > room) {
      samples.push([]);
      room = lanes;
    }
    samples[samples.length - 1].push(index);
    room -= size;
  }
  return samples;
}

export const narrowSamples = (multiplet: SignatureMultiplet): number[][] =>
  samplesOf(multiplet, NARROW_LANES).slice(0, 1);

export function wideSamples(multiplet: SignatureMultiplet): number[][] {
  return samplesOf(multiplet, NARROW_LANES).length > 1 ? samplesOf(multiplet, LANES).slice(0, MOST_WIDE_SAMPLES) : [];
}

function memberOf(multiplet: SignatureMultiplet, dictionary: FaultDictionary, faults: FaultClass): Member {
  const { circuit } = multiplet.replay.plan;
  const stemOf = (fault: number): number => dictionary.stems.items[fault >> 2];
  const [kind, site] = [DICTIONARY_KINDS[faults[0] & 3], ownSite(circuit, dictionary.sites.items[faults[0] >> 2])];
  const logPrior = sitePrior(circuit, site) + Math.log(SITE_MODELS[kind].exact);
  const pool = inRisingOrder(faults.map(stemOf));
  return { behaviour: { kind, site }, logPrior, stem: stemOf(faults[0]), gain: 0, explains: 0, pool };
}

/** Hard faults whose syndromes add up to some unexplained signatures. */
interface Joined {
  /** The stems of the faults that do so alone, in rising order. */
  readonly singles: readonly number[];
  /** Groups of two to four, best first. */
  readonly groups: () => Member[][];
}

function joinOn(multiplet: SignatureMultiplet, sample: SimulatedFaults): Joined {
  const dictionary = new FaultDictionary(multiplet.replay, sample);
  const join = new HashJoin(dictionary, sample);
  const membersOf = ({ classes }: Match): Member[] => classes.map((faults) => memberOf(multiplet, dictionary, faults));
  const stems = join.singles().flatMap((match) => membersOf(match)[0].pool);
  return {
    singles: inRisingOrder(stems),
    groups: () => join.groups().slice(0, MOST_MATCHES).map(membersOf),
  };
}

/** Tries one sample of the unexplained signatures after another, however long their sessions. */
export function* joinFaults(multiplet: SignatureMultiplet): Generator<Joined> {
  const { circuit, settings } = multiplet.replay.plan;
  const room = Math.max(2, Math.floor(MOST_TABLE_CELLS / (DICTIONARY_KINDS.length * siteCount(circuit))));
  const isHard = ({ repeated }: ObservedSignature): boolean => repeated || settings.attempts === 1;
  const records = unexplainedSlots(multiplet, (observation) => observation.kind === 'record' && isHard(observation));
  const sums = unexplainedSlots(multiplet, (observation) => observation.kind === 'sum' && isHard(observation));
  const recordsATable = Math.min(room, RECORDS_A_TABLE, Math.max(2, Math.floor(LANES / settings.sessionLength)));
  for (const sample of [
    ...inGroups(records, recordsATable).slice(0, MOST_TABLES),
    ...inGroups(sums, Math.min(room, SUMS_A_TABLE)),
  ]) {
    yield joinOn(multiplet, multiplet.restrictedTo(sample));
  }
}

/** A joined fault may be only a near equivalent of the true one, so its pool takes in every stem that explains its records. */
export function widerPool(multiplet: SignatureMultiplet, fault: Member, surprisal: Surprisal): number[] {
  const rest = multiplet.without(fault);
  const sample = samplesOf(rest, NARROW_LANES, (index) => !multiplet.residuals[index]).at(0) ?? [];
  return inRisingOrder([...fault.pool, ...screen(rest.replay, rest.restrictedTo(sample), surprisal)]);
}
