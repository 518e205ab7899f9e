// The library's whole interface. What is exported here must keep working, so it is little, and the rest is the command's.
// A Plan and a Dump are handles to pass to `diagnose`: their fields are no part of the promise.
export { InputError } from '../bist/input/input-error.js';
export type { Plan } from '../bist/plan/plan.js';
export { FormatError } from '../proto/container.js';
export type { Dump } from '../proto/unit-memory.js';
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
export { readDump } from './files/dump-file.js';
export { readPlan } from './files/plan-file.js';
export { diagnose, type DiagnoseOptions } from './library.js';
export type { DiagnosisResult as Diagnosis } from './report/diagnosis-result.js';
