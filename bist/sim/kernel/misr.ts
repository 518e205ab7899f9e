// The MISR is linear, so a pattern's signature is the XOR of the weights of the scan cells that captured a 1.
import { captureCount, captures, misrFeedback, misrWidth, signatures, values, weights } from './memory';
import { Register, register } from './registers';
import { LANES, u32At, Word } from './word';

/** XORs `weight` into the signature of each of `lanes`. */
export function scatter(lanes: Word, weight: u64): void {
  for (let part: u32 = 0; part < (LANES as u32) / 64; part++) {
    for (let bits = lanes.bits(part); bits; bits &= bits - 1) {
      const signature = signatures + 8 * (64 * part + (ctz(bits) as u32));
      store<u64>(signature, load<u64>(signature) ^ weight);
    }
  }
}

/** Multiplies two MISR states as polynomials. A factor x^k stands for k more clocks. */
export function multiply(state: u64, factor: u64): u64 {
  const feedback = load<u64>(misrFeedback);
  // With the register aligned to the top of 64 bits, the bit that feeds back is the sign.
  const gap = (64 - misrWidth) as u64;
  let shifted = state << gap;
  let product: u64 = 0;
  for (; factor; factor >>= 1) {
    product ^= shifted & -(factor & 1);
    shifted = (shifted << 1) ^ ((feedback << gap) & (((shifted as i64) >> 63) as u64));
  }
  return product >> gap;
}

/** Sets `signatures` to what each lane's response leaves in a MISR that starts at zero. */
export function compact(): void {
  const stages = changetype<usize>(register(Register.Stages));
  for (let stage: u32 = 0; stage < misrWidth; stage++) Word.at(stages, stage).clear();
  for (let capture: u32 = 0; capture < captureCount; capture++) {
    const response = Word.at(values, u32At(captures, capture));
    for (let weight = load<u64>(weights + 8 * capture); weight; weight &= weight - 1) {
      const stage = Word.at(stages, ctz(weight) as u32);
      stage.xor(stage, response);
    }
  }
  memory.fill(signatures, 0, 8 * LANES);
  for (let stage: u32 = 0; stage < misrWidth; stage++) scatter(Word.at(stages, stage), (1 as u64) << stage);
}
