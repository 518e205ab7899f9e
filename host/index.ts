// The library's whole interface. What is exported here must keep working, so it is little, and the rest is the command's.
// A Plan and a Dump are handles to pass on: their fields are no part of the promise.
export { InputError } from '../bist/input/input-error.js';
export type { Plan } from '../bist/plan/plan.js';
export { FormatError } from '../proto/container.js';
export type { Dump, UnitEvent } from '../proto/unit-memory.js';
export type {
  DiagnosedDefect,
  Method,
  ScanPathDefect,
  ScanSite,
  ScanSuspect,
  Suspect,
  SuspectSite,
  TreeDefect,
  TreeSite,
  TreeSuspect,
  Verdict,
} from './diagnosis/core/result.js';
export { readDump, writeDump } from './files/dump-file.js';
export { readPlan, writePlan } from './files/plan-file.js';
export {
  diagnose,
  makePlan,
  pull,
  simulate,
  simulateRuns,
  tune,
  tunePlan,
  watch,
  type Simulation,
} from './library/commands.js';
export type {
  DiagnoseOptions,
  Life,
  LinkOptions,
  PlanOptions,
  PlanSettings,
  PlanSweep,
  PullOptions,
  RunsOptions,
  SimulateOptions,
  TuneBudgets,
  Tuned,
  TunedPlan,
} from './library/types.js';
export { LinkError } from './link/link-error.js';
export type { DiagnosisResult as Diagnosis } from './report/diagnosis-result.js';
export type { RunsResult } from './report/runs/runs-result.js';
export type { ScenarioResult } from './report/scenario-result.js';
