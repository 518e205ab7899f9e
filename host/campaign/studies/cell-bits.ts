// Defects inside cells, diagnosed from raw responses over several captures, by the measures of Fan's thesis.
import { isDeepStrictEqual } from 'node:util';
import { cellDefect, conditionsOfDefect } from '../../../bist/faults/cell-rows.js';
import type { Behaviour } from '../../../bist/faults/defect.js';
import { stuckAtCover } from '../../baselines/stuck-at-cover.js';
import { inputCountOf, type CellFit } from '../../diagnosis/logic/cells/cell.js';
import { candidateCells, fitCells } from '../../diagnosis/logic/cells/from-bits.js';
import type { FailLog } from '../../diagnosis/logic/fail-log/fail-log.js';
import { sitesOf } from '../../diagnosis/logic/fail-log/method.js';
import { wholeBetween } from '../../files/yaml-values.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { failLogSimulatorOf, type FailLogSimulator } from '../trials/fail-logs.js';
import { average, meanShare, share, timed } from '../trials/measures.js';
import type { Study } from '../trials/study.js';
import { checkOneCellDefect, MOST_CAPTURES } from '../trials/units.js';

const METHODS = ['cell-internal', 'stuck-at-cover'] as const;
type Method = (typeof METHODS)[number];

const keys = { defects: defectKeys, captures: wholeBetween(1, MOST_CAPTURES).default(2) };

interface Result {
  readonly found: boolean;
  readonly accuracy: number;
  readonly inputs: number;
  readonly candidates: number;
  readonly suspects: number;
  readonly milliseconds: number;
}

/** The baseline lists the nets that stuck-at faults point to, and gets their conditions as the other method does. */
function locateCell(method: Method, log: FailLog, site: number): { tried: number[]; listed: number[]; fit?: CellFit } {
  if (method === 'cell-internal') {
    const tried = candidateCells(log);
    const fits = fitCells(log, tried);
    return { tried, listed: fits.map(({ net }) => net), fit: fits.find(({ net }) => net === site) };
  }
  const listed = [...new Set(sitesOf(stuckAtCover.locate(log)).map(({ net }) => net))];
  return { tried: listed, listed, fit: listed.includes(site) ? fitCells(log, [site]).at(0) : undefined };
}

/** A condition is observable if the responses would change with it. Only those that the fit has wrong are tried. */
function hasRightConditions(simulator: FailLogSimulator, log: FailLog, defect: Behaviour, fit: CellFit): boolean {
  const [truth, claimed] = [conditionsOfDefect(log.circuit, defect), fit.conditions.failing];
  const bitsOf = ({ blocks }: FailLog): unknown => blocks.map(({ failing }) => failing);
  const isObservable = (condition: string): boolean => {
    const toggled = truth.includes(condition) ? truth.filter((one) => one !== condition) : [...truth, condition];
    return !isDeepStrictEqual(bitsOf(simulator.logOf([cellDefect(log.circuit, defect.site, toggled)])), bitsOf(log));
  };
  const disputed = [...truth, ...claimed].filter((one) => truth.includes(one) !== claimed.includes(one));
  return fit.model === defect.kind && !disputed.some(isObservable);
}

export const study: Study<typeof keys, Method, Result> = {
  methods: METHODS,
  keys,
  headlines: { accuracy: 'Accuracy' },
  measures: {
    accuracy: meanShare('accuracy', '1 for the cell with its observable conditions, 0.5 for the cell', 'accuracy'),
    wideAccuracy: meanShare('2+ inputs', 'the same, without inverters and buffers', ({ accuracy, inputs }) =>
      inputs > 1 ? accuracy : [],
    ),
    found: share('found', 'the cell is listed', 'found'),
    candidates: average('before', 'cells before they are validated', 'candidates'),
    suspects: average('suspects', 'cells listed', 'suspects'),
    resolution: meanShare('resol.', 'one over the suspects; 0 if the cell is not among them', ({ found, suspects }) =>
      found ? 1 / suspects : 0,
    ),
    milliseconds: average('time ms', 'for one diagnosis', 'milliseconds'),
  },

  check: ({ keys: { defects } }) => checkOneCellDefect(defects, ['wrong-gate', 'wrong-sequence']),

  begin({ plan, keys: { defects: mix, captures }, methods }) {
    const simulator = failLogSimulatorOf(plan, captures);
    return (random) => {
      const { defects, log, chip } = simulator.drawChip(mix, random);
      const [defect] = defects;
      const inputs = inputCountOf(plan.circuit, defect.site);
      const results = methods.map((method): Result => {
        const [{ tried, listed, fit }, milliseconds] = timed(() => locateCell(method, log, defect.site));
        const found = listed.includes(defect.site);
        const accuracy = fit && hasRightConditions(simulator, log, defect, fit) ? 1 : Number(found) / 2;
        return { found, accuracy, inputs, candidates: tried.length, suspects: listed.length, milliseconds };
      });
      return { chip, results };
    };
  },
};
