import type { BlockStatus, CaspMemory, CaspState } from '../../../proto/casp-memory.js';

export const NOTHING_COUNTED = {
  rounds: 0,
  preemptions: 0,
  missedIntervals: 0,
  lastMissKeyCycle: 0,
  drivenMs: 0,
  isolatedMs: 0,
  longestGapMs: 0,
} satisfies Partial<BlockStatus>;

/** A clear must not undo a repair, nor put a failing block back to full speed. */
export const cleared = (state: CaspState): CaspState => ({
  ...state,
  blocks: state.blocks.map((status) => ({ ...status, ...NOTHING_COUNTED })),
  findings: [],
  lostFindings: 0,
});

export const readOutBlocks = ({ blocks, findings, lostFindings }: CaspState): CaspMemory =>
  structuredClone({ blocks, findings, lostFindings });
