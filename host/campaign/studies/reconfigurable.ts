// Faults anywhere in the chains of a plan with reconfigurable paths, and stuck controls of its multiplexers.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { MAX_DEFECTS } from '../../../bist/faults/defect.js';
import { makePlan, type Plan } from '../../../bist/plan/plan.js';
import type { Random } from '../../../bist/random.js';
import { cellName } from '../../../bist/scan/cells.js';
import type { ChainDefect } from '../../../bist/scan/chain-fault.js';
import { layoutOf } from '../../../bist/scan/reconfigurable/layout.js';
import { CONTROL_KINDS, type ControlDefect } from '../../../bist/scan/reconfigurable/stuck-control.js';
import { cellCount } from '../../../bist/stumps/stumps.js';
import { USUAL_TRIP } from '../../../ecu/unit.js';
import type { UnitMemory } from '../../../proto/unit-memory.js';
import { isScanPath, type Diagnosis, type ScanSuspect } from '../../diagnosis/core/result.js';
import { mapping, wholeBetween, yesOrNo } from '../../files/yaml-values.js';
import { buildUnit } from '../../simulation/simulated-unit.js';
import { average, over, share } from '../trials/measures.js';
import { chainKindsKey, drawSome } from '../trials/random-chain-faults.js';
import type { Study } from '../trials/study.js';
import { chipRecord, diagnoseUnit } from '../trials/units.js';

const METHODS = ['verdicts-alone', 'dump-alone', 'likelihood'] as const;
type Method = (typeof METHODS)[number];
const MOST_CONTROLS = 4;

const keys = {
  faults: mapping({
    kinds: chainKindsKey,
    count: wholeBetween(1, MAX_DEFECTS - MOST_CONTROLS).default(1),
    'every-cell': yesOrNo.default(false),
  }).optional(),
  'stuck-controls': wholeBetween(0, MOST_CONTROLS).default(0),
};
type Keys = z.output<z.ZodObject<typeof keys>>;

interface Result {
  /** Of a chip with faulty cells. */
  readonly cells?: {
    readonly perFault: number;
    readonly areKept: boolean;
    readonly areExact: boolean;
    readonly tookFirstStage: boolean;
    readonly settings: number;
  };
  /** For each stuck control. */
  readonly controls: readonly { readonly isNoticed: boolean; readonly isFound: boolean }[];
  readonly isMistaken: boolean;
  /** Of a fault-free chip. */
  readonly isUnchanged?: boolean;
}

const withMultiplexers = ({ stumps }: Plan): number[] => stumps.chains.flatMap((cells) => [...cells.subarray(1)]);

function drawFaults({ circuit }: Plan, { faults }: Keys, random: Random, trial: number): ChainDefect[] {
  if (!faults) return [];
  const all = [...Array(cellCount(circuit)).keys()];
  const first = faults['every-cell'] ? all.splice(trial % all.length, 1) : [];
  const cells = [...first, ...drawSome(all, faults.count - first.length, random)];
  return cells.map((cell) => ({ kind: random.pick(faults.kinds.flat()), cell, activation: 1 }));
}

function score(
  plan: Plan,
  diagnosis: Diagnosis,
  { pathRecords = [] }: UnitMemory,
  faults: readonly ChainDefect[],
  controls: readonly ControlDefect[],
): Result {
  const nameOf = (defect: ChainDefect | ControlDefect): string => cellName(plan.circuit, defect.cell);
  const names = (suspect: ScanSuspect, defect: ChainDefect | ControlDefect): boolean =>
    suspect.model === defect.kind && suspect.sites.some(({ cell }) => cell === nameOf(defect));
  const defects = diagnosis.defects.filter(isScanPath);
  const inCells = defects.filter(({ suspects }) => suspects[0].model.startsWith('chain'));
  const sites = inCells.flatMap(({ suspects, scanPath }) => [
    ...suspects.flatMap((one) => one.sites),
    ...(scanPath.uncleared ?? []),
  ]);
  const [listed, faulty] = [new Set(sites.map(({ cell }) => cell)), new Set(faults.map(nameOf))];
  const certain = inCells.map(({ suspects }) => suspects[0]).filter((suspect) => suspect.sites.length === 1);
  const settings = Math.max(0, ...pathRecords.map(({ verdicts }) => verdicts.length));
  const cells = {
    perFault: listed.size / faults.length,
    areKept: [...faulty].every((cell) => listed.has(cell)),
    areExact: listed.size === faults.length && faults.every((fault) => certain.some((one) => names(one, fault))),
    tookFirstStage: settings === layoutOf(plan)?.firstStage,
    settings,
  };
  return {
    ...(faults.length > 0 && { cells }),
    controls: controls.map((control) => ({
      isNoticed: defects.length > inCells.length,
      isFound: defects.some(({ suspects }) => suspects.some((suspect) => names(suspect, control))),
    })),
    isMistaken:
      certain.some((suspect) => !faulty.has(suspect.sites[0].cell)) ||
      diagnosis.defects.length > (controls.length > 0 ? defects : inCells).length,
  };
}

const ofCells = over(({ cells }: Result) => cells);
const ofControls = over(({ controls }: Result) => controls);

export const study: Study<typeof keys, Method, Result> = {
  methods: METHODS,
  keys,
  headlines: { perFault: 'Suspects a fault' },
  measures: {
    ...ofCells({
      perFault: average('suspects', 'cells that are listed or not cleared, for each fault', 'perFault'),
      kept: share('kept', 'chips in which no faulty cell is cleared', 'areKept'),
      exact: share('exact', 'chips with just the faulty cells listed, each with its kind', 'areExact'),
      firstStage: share('M+1', 'chips that took only the first stage', 'tookFirstStage'),
      settings: average('settings', 'of the controls', 'settings'),
    }),
    ...ofControls({
      noticed: share('noticed', 'a stuck control is reported', 'isNoticed'),
      found: share('found', 'its multiplexer and value are among the suspects', 'isFound'),
    }),
    mistaken: share('mistaken', 'chips with a fault-free cell, control or gate called faulty', 'isMistaken'),
    unchanged: share('same', 'fault-free chips that pass, on the signatures of the plain design', 'isUnchanged'),
  },

  check({ plan, keys: { faults, 'stuck-controls': controls } }) {
    if (!layoutOf(plan)) throw new RangeError('this study needs a plan with reconfigurable: P');
    if ((faults?.count ?? 0) > cellCount(plan.circuit) || controls > withMultiplexers(plan).length)
      throw new RangeError(`${plan.circuit.name} has too few scan cells for so many faults`);
  },

  trials: ({ plan, keys: { faults } }) => (faults?.['every-cell'] ? cellCount(plan.circuit) : undefined),

  begin({ plan, keys: wanted, methods }) {
    const multiplexers = withMultiplexers(plan);
    const isFaultFree = !wanted.faults && wanted['stuck-controls'] === 0;
    const plain = isFaultFree && makePlan(plan.circuit, { ...plan.settings, reconfigurable: undefined });
    return async (random, trial) => {
      const faults = drawFaults(plan, wanted, random, trial);
      const controls = drawSome(multiplexers, wanted['stuck-controls'], random).map((cell) => ({
        kind: random.pick(CONTROL_KINDS),
        cell,
        activation: 1,
      }));
      const chip = { defects: [...faults, ...controls], seed: random.uint32() };
      const results: Result[] = [];
      for (const method of methods) {
        const unit = buildUnit(plan, chip);
        // For `verdicts-alone` the power fails before the first session, so the flash holds no signature that could help.
        unit.runKeyCycle(method === 'verdicts-alone' ? { ...USUAL_TRIP, powerCut: { afterMs: 0 } } : USUAL_TRIP);
        const diagnosis = await diagnoseUnit(plan, unit, method === 'likelihood' ? method : 'dump-alone');
        const isUnchanged =
          plain && diagnosis.verdict === 'pass' && isDeepStrictEqual(plain.signatures, plan.signatures);
        results.push({ ...score(plan, diagnosis, unit.memory(), faults, controls), ...(plain && { isUnchanged }) });
      }
      return { chip: chipRecord(plan, chip.defects, chip.seed), results };
    };
  },
};
