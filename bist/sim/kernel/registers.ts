import { registers } from './memory';
import { Word } from './word';

/** Named scratch words, since AssemblyScript cannot keep a Word on the stack. */
export const enum Register {
  /** The lanes that hold a pattern. The host reads and writes this one. */
  Valid,
  /** The lanes that were the first to detect some fault. The host clears and reads this one. */
  FirstToDetect,
  Live,
  Seen,
  Known,
  OneBlocks,
  TwoBlock,
  Product,
  Operand,
  Result,
  /** 64 words, one for each stage of the MISR. */
  Stages,
}

export function register(name: Register): Word {
  return Word.at(registers, name);
}
