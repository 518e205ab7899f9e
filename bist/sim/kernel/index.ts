// The simulation kernel, in AssemblyScript. Only ../kernel.ts calls it. Its method is parallel-pattern single-fault
// propagation (PPSFP) from the fan-out stems, with critical path tracing inside each fan-out-free region.
export * from './memory';
export { makeRows } from './errors';
export { findExposure } from './exposure';
export { applyFactors, tabulateFactors } from './factors';
export { traceFlip, traceStuckAt } from './flip';
export { compile } from './gate';
export { engageHooks } from './general-gate';
export { gradeBlock } from './grade';
export { findHazards } from './hazards';
export { compact } from './misr';
export { loadBlock } from './patterns';
export { traceRegion } from './region';
export { simulate, simulateCone } from './simulate';
