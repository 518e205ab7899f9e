import { quote } from '../input/input-error.js';
import { parseKind } from '../input/kinds.js';
import { didYouMean } from '../input/nearest.js';
import { AmbiguityError } from '../input/numbers.js';
import { parseProbability } from '../input/quantities.js';
import { Gate, GATES_BY_NAME, inputsOf, sourceCount, type Circuit, type Cover } from '../netlist/circuit.js';
import { allRows, coverOfTable, evaluateCover, GATE_FUNCTIONS, tabulate } from '../netlist/truth-table.js';
import { cellDefect, formatRow, formatSequence, parseConditions } from './cell-rows.js';
import {
  DEFECT_KIND_NAMES,
  isBridgeKind,
  isOpenKind,
  MAX_CUT_READERS,
  type Behaviour,
  type Defect,
  type DefectKind,
  type OpenKind,
} from './defect.js';
import {
  branchesOf,
  branchInto,
  formatSite,
  gateOfSite,
  namedBranchesOf,
  nameSite,
  netOfSite,
  sitesByName,
  type Site,
} from './site.js';

// Reading and writing defects as `KIND:SITE[,SITE][@P]`. A bad one throws a RangeError.

export const MAX_WRONG_GATE_INPUTS = 8;

/** Every way to cut `text` in two at `separator`. Net names may hold the separator too, so the netlist must decide. */
export function cuts(text: string, separator: string): [string, string][] {
  const parts = text.split(separator);
  return parts.slice(1).map((_, index) => [
    parts
      .slice(0, index + 1)
      .join(separator)
      .trim(),
    parts
      .slice(index + 1)
      .join(separator)
      .trim(),
  ]);
}

function findSite(circuit: Circuit, name: string): Site {
  const site = sitesByName(circuit).get(name);
  if (site !== undefined) return site;
  const kinds = circuit.annotations ? 'tested net or pin' : 'net';
  throw new RangeError(
    `${circuit.name} has no ${kinds} ${quote(name)}.${didYouMean(name, sitesByName(circuit).keys())}`,
  );
}

const findNet = (circuit: Circuit, name: string): number => netOfSite(circuit, findSite(circuit, name));

/**
 * `n7` is a net at its driver; `n7>n41` is its branch into the gate, flip-flop or output port named n41; and `U81/A` is
 * a pin of a cell instance.
 */
export function parseSite(circuit: Circuit, text: string): Site {
  const nets = sitesByName(circuit);
  const branch = nets.has(text) ? undefined : cuts(text, '>').find(([net]) => nets.has(net));
  if (!branch) return findSite(circuit, text);
  const net = findNet(circuit, branch[0]);
  const site = branchInto(circuit, net, branch[1]);
  if (site !== undefined) return site;
  const readers = namedBranchesOf(circuit, net).slice(0, 8);
  const choices = readers.map((pin) => quote(circuit.names[gateOfSite(circuit, pin)])).join(', ');
  throw new RangeError(
    `net ${quote(branch[0])} has no branch into ${quote(branch[1])}. It feeds ${choices || 'nothing'}.`,
  );
}

/** The truth tables of the common gates with so many inputs, by name. */
export function namedTables(inputs: number): Map<string, bigint> {
  const fitting = [...GATES_BY_NAME].filter(
    ([, kind]) => (kind === Gate.Buffer || kind === Gate.Not) === (inputs === 1),
  );
  return new Map(fitting.map(([name, kind]) => [name, tabulate(inputs, GATE_FUNCTIONS[kind])]));
}

/** A gate's name where the function has one, and otherwise its truth table. */
function formatFunction(cover: Cover, inputs: number): string {
  const table = tabulate(inputs, (values) => evaluateCover(cover, values));
  return [...namedTables(inputs)].find(([, named]) => named === table)?.[0] ?? `0x${table.toString(16)}`;
}

function parseCellDefect(circuit: Circuit, kind: DefectKind, text: string): Behaviour {
  const [name, spelling] = cuts(text, ',').at(-1) ?? [text, ''];
  const site = findNet(circuit, name);
  const inputs = inputsOf(circuit, site).length;
  if (site < sourceCount(circuit) || inputs === 0 || inputs > MAX_WRONG_GATE_INPUTS) {
    throw new RangeError(`${quote(name)} is not the output of a gate with 1 to ${MAX_WRONG_GATE_INPUTS} inputs`);
  }
  if (kind === 'wrong-sequence')
    return cellDefect(circuit, site, parseConditions(spelling, formatSequence(0, 1, inputs)));
  const rows = /^rows\s*=(.*)$/is.exec(spelling);
  if (rows) return cellDefect(circuit, site, parseConditions(rows[1], formatRow(1, inputs)));
  const named = namedTables(inputs);
  const table = /^0x[\da-f]+$/i.test(spelling) ? BigInt(spelling) : named.get(spelling.toLowerCase());
  if (table === undefined || table > allRows(inputs)) {
    const tables = `a truth table from 0x0 to 0x${allRows(inputs).toString(16)}, or the wrong rows, as in rows=${formatRow(1, inputs)}`;
    throw new RangeError(
      `expected wrong-gate:NET,FUNCTION, where this gate's function is ${[...named.keys()].join(', ')}, ${tables}`,
    );
  }
  return { kind: 'wrong-gate', site, cover: coverOfTable(table, inputs) };
}

/** Reads `NET>READER+READER`. A gate that reads the net on several pins loses all of them. */
function parseBranches(circuit: Circuit, kind: OpenKind, text: string): { site: Site; branches: Site[] } {
  const [name, readers] = cuts(text, '>').find(([net]) => sitesByName(circuit).has(net)) ?? cuts(text, '>').at(0) ?? [];
  if (name === undefined || !readers)
    throw new RangeError(`${kind} cuts readers off a net: write ${kind}:NET>READER+READER`);
  const pins = readers.split('+').map((reader) => parseSite(circuit, `${name}>${reader.trim()}`));
  const site = netOfSite(circuit, pins[0]);
  if (pins.some((pin) => netOfSite(circuit, pin) !== site))
    throw new RangeError(
      `a test point lies between those readers of ${quote(name)}, so one open cannot cut them all off`,
    );
  const gates = pins.map((pin) => gateOfSite(circuit, pin));
  const branches = branchesOf(circuit, site).filter((branch) => gates.includes(gateOfSite(circuit, branch)));
  if (branches.length > MAX_CUT_READERS) throw new RangeError(`an open may cut off at most ${MAX_CUT_READERS} readers`);
  return { site, branches };
}

function parseOpen(circuit: Circuit, kind: OpenKind, text: string): Behaviour {
  if (kind !== 'open-coupled') return { kind, ...parseBranches(circuit, kind, text) };
  const parts = cuts(text, ',').findLast(([, name]) => sitesByName(circuit).has(name)) ?? cuts(text, ',').at(-1);
  if (!parts) throw new RangeError(`${kind} follows another net: write ${kind}:NET>READER+READER,OTHER`);
  const open = { kind, ...parseBranches(circuit, kind, parts[0]), other: findNet(circuit, parts[1]) };
  if (open.site === open.other) throw new RangeError(`${kind} needs two different nets`);
  return open;
}

function parseBehaviour(circuit: Circuit, kind: DefectKind, sites: string): Behaviour {
  if (kind === 'wrong-gate' || kind === 'wrong-sequence') return parseCellDefect(circuit, kind, sites);
  if (isOpenKind(kind)) return parseOpen(circuit, kind, sites);
  if (!isBridgeKind(kind)) return { kind, site: parseSite(circuit, sites) };
  const pairs = cuts(sites, ',');
  const pair = pairs.find((names) => names.every((name) => sitesByName(circuit).has(name))) ?? pairs.at(0);
  if (!pair) throw new RangeError(`${kind} joins two nets: write ${kind}:VICTIM,OTHER`);
  const [site, other] = pair.map((name) => findNet(circuit, name));
  if (site === other) throw new RangeError(`${kind} needs two different nets`);
  return { kind, site, other };
}

export const parseDefectKind = (text: string): DefectKind => parseKind(text, DEFECT_KIND_NAMES, 'defect kind');

export function parseActivation(text: string): number {
  try {
    return parseProbability(text);
  } catch (error) {
    if (!(error instanceof RangeError) || error instanceof AmbiguityError) throw error;
    throw new RangeError(`the activation after @ must be a probability from 0 to 1, not ${quote(text)}`, {
      cause: error,
    });
  }
}

export const formatActivation = (activation: number): string => (activation < 1 ? `@${activation}` : '');

export function parseDefect(circuit: Circuit, text: string): Defect {
  const [kindText, rest] = cuts(text, ':').at(0) ?? [];
  if (!kindText || !rest) throw new RangeError('expected KIND:SITE[,SITE][@P], such as stuck-at-0:n41');
  const kind = parseDefectKind(kindText);
  const at = cuts(rest, '@').at(-1);
  const endsInName = (name: string): boolean => sitesByName(circuit).has(name);
  if (
    !at ||
    endsInName(rest) ||
    [...cuts(rest, ','), ...cuts(rest, '>'), ...cuts(rest, '+')].some(([, last]) => endsInName(last))
  ) {
    return { ...parseBehaviour(circuit, kind, rest), activation: 1 };
  }
  const activation = parseActivation(at[1]);
  return { ...parseBehaviour(circuit, kind, at[0]), activation };
}

export function formatDefect(circuit: Circuit, defect: Defect): string {
  const parts = [formatSite(nameSite(circuit, defect.site))];
  if ('branches' in defect)
    parts[0] += `>${[...new Set(defect.branches.map((pin) => nameSite(circuit, pin).gate))].join('+')}`;
  if ('other' in defect) parts.push(circuit.names[defect.other]);
  if ('cover' in defect) parts.push(formatFunction(defect.cover, inputsOf(circuit, defect.site).length));
  if ('sequences' in defect) parts.push(defect.sequences.join('+'));
  return `${defect.kind}:${parts.join(',')}${formatActivation(defect.activation)}`;
}
