import type { Plan } from '../../bist/plan/plan.js';
import { Random } from '../../bist/random.js';
import type { Setting, Study, TrialOutcome } from './trials/study.js';

/** By a campaign's `study` key. Each is loaded only when a campaign names it. */
const STUDIES = {
  field: () => import('./studies/field.js'),
  calibration: () => import('./studies/calibration.js'),
  retest: () => import('./studies/retest.js'),
  'scan-path': () => import('./studies/scan-path.js'),
  reconfigurable: () => import('./studies/reconfigurable.js'),
  'shared-compactor': () => import('./studies/shared-compactor.js'),
  trees: () => import('./studies/trees.js'),
  'scan-cell': () => import('./studies/scan-cell.js'),
  'scan-cell-grading': () => import('./studies/scan-cell-grading.js'),
  'slow-gates': () => import('./studies/slow-gates.js'),
  'early-warning': () => import('./studies/early-warning.js'),
  backtracing: () => import('./studies/backtracing.js'),
  'cell-bits': () => import('./studies/cell-bits.js'),
  'cell-signatures': () => import('./studies/cell-signatures.js'),
  'log-partitions': () => import('./studies/log-partitions.js'),
  'shortlist-partitions': () => import('./studies/shortlist-partitions.js'),
  fleet: () => import('./studies/fleet.js'),
} satisfies Record<string, () => Promise<{ study: Study }>>;

type StudyName = keyof typeof STUDIES;
export const STUDY_NAMES = Object.keys(STUDIES) as [StudyName, ...StudyName[]];

export const loadStudy = async (name: StudyName): Promise<Study> => (await STUDIES[name]()).study;

/** All that a thread needs, beside the plan, to run trials. */
export interface CampaignExperiment extends Omit<Setting<Record<string, unknown>, string>, 'plan'> {
  readonly study: StudyName;
}

export type NumberedTrial = (trial: number) => Promise<TrialOutcome>;

export async function beginExperiment(plan: Plan, { study, ...setting }: CampaignExperiment): Promise<NumberedTrial> {
  const runTrial = (await loadStudy(study)).begin({ plan, ...setting });
  return async (trial) => runTrial(new Random(setting.seed, plan.circuit.name, trial), trial);
}
