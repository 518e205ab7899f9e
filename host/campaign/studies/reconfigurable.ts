/** Faults anywhere in the chains of a plan with reconfigurable paths, and stuck controls of its multiplexers. */
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { formatChipDefect } from '../../../bist/chip/chip-defect.js';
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
import { diagnose } from '../../diagnosis/diagnose.js';
import { retestUnit } from '../../diagnosis/retest-unit.js';
import { mapping, wholeBetween, yesOrNo } from '../../files/yaml-values.js';
import { pull } from '../../link/pull.js';
import { talkInProcess } from '../../simulation/in-process-link.js';
import { buildUnit, type Chip } from '../../simulation/simulated-unit.js';
import { average, headline, share } from '../trials/measures.js';
import { chainKindsKey, some } from '../trials/random-chain-faults.js';
import type { Study } from '../trials/study.js';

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
  /** Of a sound chip. */
  readonly isUnchanged?: boolean;
}

interface Examination {
  readonly diagnosis: Diagnosis;
  readonly memory: UnitMemory;
}

const withMultiplexers = ({ stumps }: Plan): number[] => stumps.chains.flatMap((cells) => [...cells.subarray(1)]);

function drawFaults({ circuit }: Plan, { faults }: Keys, random: Random, trial: number): ChainDefect[] {
  if (!faults) return [];
  const all = [...Array(cellCount(circuit)).keys()];
  const first = faults['every-cell'] ? all.splice(trial % all.length, 1) : [];
  const cells = [...first, ...some(all, faults.count - first.length, random)];
  return cells.map((cell) => ({ kind: random.pick(faults.kinds.flat()), cell, activation: 1 }));
}

/** For `verdicts-alone` the power fails before the first session, so the flash holds no signature that could help. */
function examine(plan: Plan, chip: Chip, method: Method): Promise<Examination> {
  const unit = buildUnit(plan, chip);
  unit.runKeyCycle(method === 'verdicts-alone' ? { ...USUAL_TRIP, powerCut: { afterMs: 0 } } : USUAL_TRIP);
  return talkInProcess(unit, async (client) => {
    const { dump } = await pull(client);
    const diagnosis =
      method === 'likelihood' ? (await retestUnit(plan, dump, client, {})).diagnosis : await diagnose(plan, dump);
    return { diagnosis, memory: dump.memory };
  });
}

function score(
  plan: Plan,
  { diagnosis, memory: { pathRecords = [] } }: Examination,
  faults: readonly ChainDefect[],
  controls: readonly ControlDefect[],
): Result {
  const nameOf = (defect: ChainDefect | ControlDefect): string => cellName(plan.circuit, defect.cell);
  const names = (suspect: ScanSuspect, defect: ChainDefect | ControlDefect): boolean =>
    suspect.model === defect.kind && suspect.sites.some(({ cell }) => cell === nameOf(defect));
  const defects = diagnosis.defects.filter(isScanPath);
  const ofCells = defects.filter(({ suspects }) => suspects[0].model.startsWith('chain'));
  const sites = ofCells.flatMap(({ suspects, scanPath }) => [
    ...suspects.flatMap((one) => one.sites),
    ...(scanPath.uncleared ?? []),
  ]);
  const [listed, faulty] = [new Set(sites.map(({ cell }) => cell)), new Set(faults.map(nameOf))];
  const certain = ofCells.map(({ suspects }) => suspects[0]).filter((suspect) => suspect.sites.length === 1);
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
      isNoticed: defects.length > ofCells.length,
      isFound: defects.some(({ suspects }) => suspects.some((suspect) => names(suspect, control))),
    })),
    isMistaken:
      certain.some((suspect) => !faulty.has(suspect.sites[0].cell)) ||
      diagnosis.defects.length > (controls.length > 0 ? defects : ofCells).length,
  };
}

export const study: Study<typeof keys, Method, Result> = {
  methods: METHODS,
  keys,
  measures: {
    perFault: headline(
      'Suspects a fault',
      average('suspects', 'cells that are listed or not cleared, for each fault', ({ cells }) => cells?.perFault ?? []),
    ),
    kept: share('kept', 'chips in which no faulty cell is cleared', ({ cells }) => cells?.areKept ?? []),
    exact: share(
      'exact',
      'chips with just the faulty cells listed, each with its kind',
      ({ cells }) => cells?.areExact ?? [],
    ),
    firstStage: share('M+1', 'chips that took only the first stage', ({ cells }) => cells?.tookFirstStage ?? []),
    settings: average('settings', 'of the controls', ({ cells }) => cells?.settings ?? []),
    noticed: share('noticed', 'a stuck control is reported', ({ controls }) => controls.map((one) => one.isNoticed)),
    found: share('found', 'its multiplexer and value are among the suspects', ({ controls }) =>
      controls.map((one) => one.isFound),
    ),
    mistaken: share(
      'mistaken',
      'chips with a sound cell, control or gate called faulty',
      ({ isMistaken }) => isMistaken,
    ),
    unchanged: share(
      'same',
      'sound chips that pass, on the signatures of the plain design',
      (one) => one.isUnchanged ?? [],
    ),
  },

  check({ plan, keys: { faults, 'stuck-controls': controls } }) {
    if (!layoutOf(plan)) throw new RangeError('this study needs a plan with reconfigurable: P');
    if ((faults?.count ?? 0) > cellCount(plan.circuit) || controls > withMultiplexers(plan).length)
      throw new RangeError(`${plan.circuit.name} has too few scan cells for so many faults`);
  },

  trials: ({ plan, keys: { faults } }) => (faults?.['every-cell'] ? cellCount(plan.circuit) : undefined),

  begin({ plan, keys: wanted, methods }) {
    const multiplexers = withMultiplexers(plan);
    const isSound = !wanted.faults && wanted['stuck-controls'] === 0;
    const plain = isSound && makePlan(plan.circuit, { ...plan.settings, reconfigurable: undefined });
    return async (random, trial) => {
      const faults = drawFaults(plan, wanted, random, trial);
      const controls = some(multiplexers, wanted['stuck-controls'], random).map((cell) => ({
        kind: random.pick(CONTROL_KINDS),
        cell,
        activation: 1,
      }));
      const chip = { defects: [...faults, ...controls], seed: random.uint32() };
      const results: Result[] = [];
      for (const method of methods) {
        const seen = await examine(plan, chip, method);
        const isUnchanged =
          plain && seen.diagnosis.verdict === 'pass' && isDeepStrictEqual(plain.signatures, plan.signatures);
        results.push({ ...score(plan, seen, faults, controls), ...(plain && { isUnchanged }) });
      }
      const injected = chip.defects.map((defect) => formatChipDefect(plan.circuit, defect));
      return { chip: { injected, seed: chip.seed }, results };
    };
  },
};
