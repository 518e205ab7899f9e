// The simulation kernel, in AssemblyScript. Only ../kernel.ts calls it.
export * from './memory';
export { makeRows } from './errors';
export { findExposure } from './exposure';
export { applyFactors, tabulateFactors } from './factors';
export { traceFlip } from './flip';
export { compile } from './gate';
export { engageHooks } from './general-gate';
export { gradeBlock } from './grade';
export { findHazards } from './hazards';
export { compact } from './misr';
export { loadBlock } from './patterns';
export { traceRegion } from './region';
export { simulate, simulateCone } from './simulate';
