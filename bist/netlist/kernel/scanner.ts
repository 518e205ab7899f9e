// Walks the text, which ends in a line end.
import { netCount, netNamed } from './nets';

const SPACE: u8 = 32;
const TAB: u8 = 9;
export const NEWLINE: u8 = 10;
/** Bit n is set if the character n + 32 ends a name: space # ( ) , ; = */
const DELIMITERS: u32 = 0x28001309;
/** Names of more characters are left to the general reader, which knows the limit. */
const LONGEST_NAME: usize = 1024;

export let at: usize = 0;
let hashSeed: u32 = 0;
let mostNets: u32 = 0;

export function beginScan(text: usize, seed: u32, most: u32): void {
  at = text;
  hashSeed = seed;
  mostNets = most;
}

/** Gives the whole file up to the general reader. */
export function insist(condition: bool): void {
  if (!condition) unreachable();
}

function skipSpaces(): void {
  while (load<u8>(at) == SPACE || load<u8>(at) == TAB) at++;
}

export function accept(character: string): bool {
  skipSpaces();
  if (load<u8>(at) != load<u16>(changetype<usize>(character))) return false;
  at++;
  return true;
}

/** Takes a keyword, in any case, along with its opening bracket. */
export function acceptKeyword(keyword: string): bool {
  skipSpaces();
  const start = at;
  let index = 0;
  while (index < keyword.length && (load<u8>(at + index) | SPACE) == keyword.charCodeAt(index)) index++;
  at += index;
  if (index == keyword.length && accept('(')) return true;
  at = start;
  return false;
}

/** Takes the end of a line, with its comment. */
export function acceptLineEnd(): bool {
  if (!accept('#')) return accept('\n');
  while (load<u8>(at++) != NEWLINE);
  return true;
}

function isInName(character: u32): bool {
  return character >= 64 ? character < 127 : character >= SPACE && !((DELIMITERS >> character) & 1);
}

export function readNet(): u32 {
  skipSpaces();
  const start = at;
  let end = start;
  let hash = hashSeed;
  for (; isInName(load<u8>(end)); end++) hash = (hash ^ (hash >> 15) ^ load<u8>(end)) * 0x2c1b3c6d;
  insist(end > start && end - start <= LONGEST_NAME && netCount < mostNets);
  at = end;
  return netNamed(start, (end - start) as u32, hash);
}
