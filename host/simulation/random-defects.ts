import { derived } from '../../bist/derived.js';
import { cellDefect, formatSequence } from '../../bist/faults/cell-rows.js';
import {
  isBridgeKind,
  isOpenKind,
  MAX_CUT_READERS,
  type Behaviour,
  type Defect,
  type DefectKind,
  type OpenKind,
} from '../../bist/faults/defect.js';
import { MAX_WRONG_GATE_INPUTS, namedTables } from '../../bist/faults/injection.js';
import { branchesOf, gateOfSite, siteOfPin, type Site } from '../../bist/faults/site.js';
import { inputsOf, netsOf, type Circuit } from '../../bist/netlist/circuit.js';
import { fanoutOf, inputCone, outputCone, readerCount } from '../../bist/netlist/fanout.js';
import { coverOfTable, tableOfGate } from '../../bist/netlist/truth-table.js';
import type { Random } from '../../bist/random.js';

/** What to inject into each chip of a campaign, or each run of a scenario. */
export interface DefectMix<Kind extends string = DefectKind> {
  /** Each defect is of one of these kinds, drawn at random. */
  readonly kinds: readonly Kind[];
  readonly count: number;
  /** Anywhere, or all within the input or the output cone of one net. */
  readonly placement: 'uniform' | 'cone';
  /** Whether stuck-at and slow defects may also sit on one branch of a net. */
  readonly branches: boolean;
  /**
   * Whether those sites are counted as in the uncollapsed fault list, which has every net and every gate's pin. A net
   * that one gate reads is then twice as likely as a branch.
   */
  readonly uncollapsed?: boolean;
  /** A wrong gate is another of the common gates, unless it may have any other truth table. */
  readonly tables?: 'common' | 'any';
  /** One of these is drawn for each chip, and holds for all its defects. */
  readonly activations: readonly number[];
  /** If it is set, only defects that one of the first so many patterns would detect are drawn. */
  readonly visibleWithin?: number;
}

const MOST_TRIES = 1000;
/** A cone must have room for the defects not to sit on top of one another. */
const NETS_A_DEFECT = 4;

function randomCone(circuit: Circuit, random: Random, least: number): Uint32Array {
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const apex = random.pick(netsOf(circuit));
    const inside = random.chance(0.5) ? outputCone(circuit, apex) : inputCone(circuit, [apex]);
    const nets = netsOf(circuit).filter((net) => inside[net]);
    if (nets.length >= least) return nets;
  }
  throw new RangeError(`${circuit.name} has no cone of ${least} nets`);
}

/** The nets, and the fan-out branches into their gates. A pin that is a net's only reader goes by that net. */
function sitesWithBranches(circuit: Circuit, nets: Uint32Array, uncollapsed = false): Site[] {
  const sites = [...nets];
  for (const gate of nets) {
    for (let pin = circuit.firstPin[gate]; pin < circuit.firstPin[gate + 1]; pin++) {
      if (readerCount(fanoutOf(circuit), circuit.pins[pin]) > 1) sites.push(siteOfPin(circuit, pin));
      else if (uncollapsed) sites.push(circuit.pins[pin]);
    }
  }
  return sites;
}

const allSites = derived((circuit: Circuit) => sitesWithBranches(circuit, netsOf(circuit)));
const uncollapsedSites = derived((circuit: Circuit) => sitesWithBranches(circuit, netsOf(circuit), true));

function sitesAmong(circuit: Circuit, nets: Uint32Array, mix: DefectMix): Uint32Array | Site[] {
  if (!mix.branches) return nets;
  if (mix.placement === 'cone') return sitesWithBranches(circuit, nets, mix.uncollapsed);
  return mix.uncollapsed ? uncollapsedSites(circuit) : allSites(circuit);
}

function wrongGateAt(
  circuit: Circuit,
  site: number,
  tables: DefectMix['tables'],
  random: Random,
): Behaviour | undefined {
  const inputs = inputsOf(circuit, site).length;
  if (inputs === 0 || inputs > MAX_WRONG_GATE_INPUTS) return undefined;
  if (tables === 'any') {
    const table = random.bits(2 ** inputs);
    return table === tableOfGate(circuit, site)
      ? wrongGateAt(circuit, site, tables, random)
      : { kind: 'wrong-gate', site, cover: coverOfTable(table, inputs) };
  }
  const others = [...namedTables(inputs).values()].filter((table) => table !== tableOfGate(circuit, site));
  return { kind: 'wrong-gate', site, cover: coverOfTable(random.pick(others), inputs) };
}

/** As with an open transistor: in one row the output keeps its old value, after some of the rows that gave the other. */
function wrongSequenceAt(circuit: Circuit, site: number, random: Random): Behaviour | undefined {
  const inputs = inputsOf(circuit, site).length;
  if (inputs === 0 || inputs > MAX_WRONG_GATE_INPUTS) return undefined;
  const [table, row] = [tableOfGate(circuit, site), random.below(2 ** inputs)];
  const differs = (other: number): boolean => ((table >> BigInt(other)) & 1n) !== ((table >> BigInt(row)) & 1n);
  const before = [...Array(2 ** inputs).keys()].filter(differs);
  const surely = random.pick(before);
  const sequences = before
    .filter((other) => other === surely || random.chance(0.5))
    .map((other) => formatSequence(other, row, inputs));
  return sequences.length > 0 ? cellDefect(circuit, site, sequences) : undefined;
}

/** Cuts off each reader with even odds, but never none or all of them. The net must have two readers or more. */
function openAt(circuit: Circuit, kind: OpenKind, site: number, random: Random): Behaviour | undefined {
  const all = branchesOf(circuit, site);
  const gates = [...new Set(all.map((pin) => gateOfSite(circuit, pin)))];
  if (gates.length < 2 || all.length > MAX_CUT_READERS) return undefined;
  const cut = gates.filter(() => random.chance(0.5));
  if (cut.length === 0 || cut.length === gates.length) return openAt(circuit, kind, site, random);
  const branches = all.filter((pin) => cut.includes(gateOfSite(circuit, pin)));
  if (kind !== 'open-coupled') return { kind, site, branches };
  const other = random.pick(netsOf(circuit));
  return other === site ? undefined : { kind, site, branches, other };
}

/** Defects at different sites. The far net of a bridge may be any net, since there is no layout to go by. */
export function drawDefects(
  circuit: Circuit,
  mix: DefectMix,
  random: Random,
  accepts: (behaviour: Behaviour) => boolean = () => true,
): Defect[] {
  const nets = mix.placement === 'cone' ? randomCone(circuit, random, NETS_A_DEFECT * mix.count) : netsOf(circuit);
  const sites = sitesAmong(circuit, nets, mix);
  const activation = random.pick(mix.activations);

  function draw(kind: DefectKind): Behaviour | undefined {
    if (kind === 'wrong-gate') return wrongGateAt(circuit, random.pick(nets), mix.tables, random);
    if (kind === 'wrong-sequence') return wrongSequenceAt(circuit, random.pick(nets), random);
    if (isOpenKind(kind)) return openAt(circuit, kind, random.pick(nets), random);
    if (!isBridgeKind(kind)) return { kind, site: random.pick(sites) };
    const [site, other] = [random.pick(nets), random.pick(netsOf(circuit))];
    return site === other ? undefined : { kind, site, other };
  }

  const defects: Defect[] = [];
  for (let tries = 0; defects.length < mix.count; tries++) {
    if (tries > MOST_TRIES * mix.count)
      throw new RangeError(`${circuit.name} has no room for ${mix.count} such defects`);
    const behaviour = draw(random.pick(mix.kinds));
    if (behaviour && defects.every(({ site }) => site !== behaviour.site) && accepts(behaviour))
      defects.push({ ...behaviour, activation });
  }
  return defects;
}
