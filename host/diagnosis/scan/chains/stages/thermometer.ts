/**
 * Thermometer patterns, for several slow or several fast cells. A load with one edge keeps that form, and each fault that
 * the edge passes moves it by one cell. So where it ends up, which the sound chains show, counts the faults so far.
 * Cells that feed only their own chain never show there, and are told apart by that chain's unload.
 */
import { bitOfRun, streamOfRun } from '../batch.js';
import { narrowed, type TypedLead } from '../candidate.js';
import { locateInEachChain, type ChainFailLog, type ChainStage } from '../fail-log.js';
import type { Places } from '../unload-fit.js';
import type { Range } from './bounding.js';
import { EdgeProbes, type EdgeProbe } from './edge-probes.js';

/** Whether the fault lies at a position or upstream of it. Nothing, if that cell's load cannot be seen. */
export type Thermometer = (position: number) => Promise<boolean | undefined>;

/** Halves a range for as long as a cell in it can be seen. */
export async function bisect({ first, last }: Range, isUpstream: Thermometer): Promise<Range> {
  const blind = new Set<number>();
  for (;;) {
    const middle = (first + last - 1) / 2;
    const open = Array.from({ length: last - first }, (_, step) => first + step).filter(
      (position) => !blind.has(position),
    );
    if (open.length === 0) return { first, last };
    const position = open.reduce((a, b) => (Math.abs(b - middle) < Math.abs(a - middle) ? b : a));
    const answer = await isUpstream(position);
    if (answer === undefined) blind.add(position);
    else if (answer) last = position;
    else first = position + 1;
  }
}

/** The edge is sent with `earlier` bits of padding, which the faults before the one in question use up. */
async function apply(
  log: ChainFailLog,
  probes: EdgeProbes,
  probe: EdgeProbe,
  earlier: number,
): Promise<Int32Array | undefined> {
  const sent = probes.withEdgeMoved(probe, -earlier);
  const stream = streamOfRun(log.plan.stumps, sent, probe.run);
  return (await log.ask([stream], sent.loads[0].length, sent.captures)).at(0)?.seen;
}

async function readSoundChains(log: ChainFailLog, own: readonly TypedLead[], probes: EdgeProbes): Promise<Places> {
  const places: number[][] = [];
  for (const [earlier, lead] of own.entries()) {
    const open = { first: (places.at(-1)?.[0] ?? -1) + 1, last: lead.scores.length - own.length + earlier };
    const { first, last } = await bisect(open, async (position) => {
      for (const probe of log.isCutShort ? [] : probes.at(position, earlier)) {
        const seen = await apply(log, probes, probe, earlier);
        const verdicts = new Set(seen && probes.movesThatGive(probe, earlier, seen).map((move) => move > 0));
        if (verdicts.size === 1) return verdicts.has(true);
      }
      return undefined;
    });
    places.push(Array.from({ length: last - first + 1 }, (_, step) => first + step));
  }
  return places;
}

/** The placement nearest to scan-in that has one of the faults at `least` or beyond. */
function placementFrom(places: Places, fault: number, least: number): number[] | undefined {
  const placement: number[] = [];
  for (const [index, positions] of places.entries()) {
    const position = positions.find((at) => at > (placement.at(-1) ?? -1) && (index !== fault || at >= least));
    if (position === undefined) return undefined;
    placement.push(position);
  }
  return placement;
}

/** Puts the edge between each two places that are left. An answer narrows all the faults, since each leaves its mark on the unload. */
async function readOwnChain(log: ChainFailLog, probes: EdgeProbes, bracketed: Places): Promise<Places> {
  let places = bracketed;
  for (const [fault, positions] of bracketed.entries()) {
    for (const position of positions) {
      const isOpen = (): boolean => places[fault].slice(0, -1).includes(position) && !log.isCutShort;
      const [here, beyond] = [position, position + 1].map((least) => placementFrom(places, fault, least));
      for (const probe of isOpen() && here && beyond ? probes.between(position, fault, [here, beyond]) : []) {
        const seen = await apply(log, probes, probe, fault);
        if (seen) places = probes.placesThatGive(probe, fault, seen, places);
        // Something else is broken too, so that the unloads before this one are not to be trusted either.
        if (places[fault].length === 0) return bracketed;
        if (!isOpen()) break;
      }
    }
  }
  return places;
}

/** Reads the probes of a stored retest. As on the bench, the faulty chain's own unload counts only if all of them fit. */
function readStored(log: ChainFailLog, own: readonly TypedLead[], probes: EdgeProbes): Places {
  const answers = log.stored.flatMap((batch) =>
    Array.from(probes.among(batch), (probe) => ({ probe, seen: batch.seen.map((word) => bitOfRun(word, probe.run)) })),
  );
  const anywhere = own.map(({ scores }, fault) =>
    [...scores.keys()].slice(fault, scores.length - own.length + fault + 1),
  );
  const bracketed = answers.reduce<Places>((places, { probe, seen }) => {
    const fewer = probes.placesThatGive(probe, 0, seen, places, false);
    return fewer[0].length > 0 ? fewer : places;
  }, anywhere);
  const fitting = answers.reduce((places, { probe, seen }) => probes.placesThatGive(probe, 0, seen, places), bracketed);
  return fitting[0].length > 0 ? fitting : bracketed;
}

async function locate(log: ChainFailLog, own: readonly TypedLead[], probes: EdgeProbes): Promise<TypedLead[]> {
  const places = log.canAsk
    ? await readOwnChain(log, probes, await readSoundChains(log, own, probes))
    : readStored(log, own, probes);
  return own.map((lead, fault) => narrowed(lead, 'thermometer', (position) => places[fault].includes(position)));
}

export const suitsThermometer = ({ kind, activation }: TypedLead): boolean =>
  activation === 1 && (kind === 'chain-fast' || kind === 'chain-slow');

export const readThermometer: ChainStage = async (log, leads) => {
  const broken = [...log.untyped, ...leads];
  const found = await locateInEachChain(leads, suitsThermometer, (own) =>
    locate(log, own, EdgeProbes.of(log.plan, own, broken)),
  );
  log.report('apply thermometer patterns', found);
  return found;
};
