import { modulesOf } from '../../../bist/casp/modules.js';
import { entryOf } from '../../../bist/derived.js';
import { FaultBit, type FaultKind } from '../../../bist/faults/collapse.js';
import { branchInto, netOfSite, siteCount, siteOfPin, type Site, type SiteName } from '../../../bist/faults/site.js';
import { parentPath } from '../../../bist/netlist/annotations.js';
import {
  Gate,
  gateCount,
  inputsOf,
  modulePathOf,
  netCount,
  netsByName,
  type Circuit,
} from '../../../bist/netlist/circuit.js';
import { fanoutOf, readerCount } from '../../../bist/netlist/fanout.js';
import type { Plan } from '../../../bist/plan/plan.js';
import { SIGNALS, treeOf } from '../../../bist/scan/trees/tree.js';
import { FaultGrader } from '../../../bist/sim/grader.js';
import { testPatterns } from '../../../bist/sim/patterns.js';
import type { ScanSite, TreeSite } from '../../diagnosis/core/result.js';
import type { Places } from './recurrence.js';

const FAULT_KINDS = Object.keys(FaultBit) as FaultKind[];
/** In faults. Another kind of defect may still show at a site where the test detects none of the four. */
const LEAST_WEIGHT = 0.1;
const CLUSTERS = 16;
const FEWEST_GATES_A_CLUSTER = 20;

/** A net with one reader is the same place as that branch. */
export function placeOfSite(circuit: Circuit, { net: netName, gate: gateName }: SiteName): Site | undefined {
  const net = netsByName(circuit).get(netName);
  const branch = net === undefined || gateName === undefined ? undefined : branchInto(circuit, net, gateName);
  if (branch === undefined) return net;
  return readerCount(fanoutOf(circuit), netOfSite(circuit, branch)) === 1 ? netOfSite(circuit, branch) : branch;
}

/** Each gate's module: from the netlist's hierarchy, from the paths in its names, or else a cluster of gates. */
function modulePaths(circuit: Circuit): string[] {
  const { names } = circuit;
  const paths = names.map((_, gate) => modulePathOf(circuit, gate));
  if (paths.some(Boolean) || gateCount(circuit) < CLUSTERS * FEWEST_GATES_A_CLUSTER) return paths;
  for (const { gates } of modulesOf(circuit, CLUSTERS, 'clusters')) {
    const path = `cluster round ${names[gates[gates.length >> 1]]}`;
    for (const gate of gates) paths[gate] = path;
  }
  return paths;
}

/** The nets and fan-out branches of a plan's circuit, each weighted by how many of its four faults the test detects. */
export class LogicPlaces implements Places {
  readonly weights: Float64Array;
  /** The top level is not one of them. */
  readonly modules: string[] = [];
  private readonly nests = new Map<string, readonly number[]>([['', []]]);
  private readonly nestOf: (readonly number[])[];

  constructor({ circuit, stumps, settings }: Plan) {
    const grader = new FaultGrader(circuit, stumps, 1).apply(testPatterns(stumps, settings.patterns));
    const paths = modulePaths(circuit);
    this.weights = new Float64Array(siteCount(circuit));
    this.nestOf = new Array<readonly number[]>(siteCount(circuit)).fill([]);
    for (let gate = 0; gate < netCount(circuit); gate++) {
      const nest = this.nest(paths[gate]);
      for (const site of placesAt(circuit, gate)) {
        const detected = FAULT_KINDS.filter((kind) => grader.detects({ site, kind })).length;
        this.weights[site] = Math.max(detected, LEAST_WEIGHT);
        this.nestOf[site] = nest;
      }
    }
  }

  get moduleCount(): number {
    return this.modules.length;
  }

  modulesOf(place: number): readonly number[] {
    return this.nestOf[place];
  }

  /** A module, and those round it. */
  private nest(path: string): readonly number[] {
    return entryOf(this.nests, path, () => [this.modules.push(path) - 1, ...this.nest(parentPath(path))]);
  }
}

function* placesAt(circuit: Circuit, gate: number): Generator<Site> {
  if (circuit.kinds[gate] !== Gate.Capture) yield gate;
  for (const [pin, net] of inputsOf(circuit, gate).entries())
    if (readerCount(fanoutOf(circuit), net) > 1) yield siteOfPin(circuit, circuit.firstPin[gate] + pin);
}

/** The scan cells, chain after chain. The flush test sees a fault in any of them, so all weigh the same. */
export class ScanPlaces implements Places {
  readonly weights: Float64Array;
  readonly moduleCount = 0;
  private readonly starts = [0];

  constructor({ stumps }: Plan) {
    for (const [chain, cells] of stumps.chains.entries()) this.starts.push(this.starts[chain] + cells.length);
    this.weights = new Float64Array(this.starts[stumps.chains.length]).fill(1);
  }

  placeOf({ chain, position }: ScanSite): number {
    return this.starts[chain] + position;
  }

  modulesOf(): readonly number[] {
    return [];
  }
}

/** The nodes of the scan-enable and clock trees, which all weigh the same. */
export class TreePlaces implements Places {
  readonly weights: Float64Array;
  readonly moduleCount = 0;
  private readonly places: ReadonlyMap<string, number>;

  constructor({ circuit }: Plan) {
    const nodes = SIGNALS.flatMap((signal) => treeOf(circuit, signal).nodes);
    this.places = new Map(nodes.map(({ name }, place) => [name, place]));
    this.weights = new Float64Array(nodes.length).fill(1);
  }

  placeOf({ node }: TreeSite): number | undefined {
    return this.places.get(node);
  }

  modulesOf(): readonly number[] {
    return [];
  }
}
