// The MISR is linear, so a pattern's signature is the XOR of the weights of the scan cells that captured a 1.
import { captureCount, captures, misrWidth, signatures, values, weights } from './memory';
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
