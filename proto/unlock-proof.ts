import { createHmac } from 'node:crypto';

/** What a host answers to a challenge. The label keeps the answer useless wherever else the key may serve. */
export function unlockProof(key: Uint8Array, challenge: Uint8Array): Buffer {
  return createHmac('sha256', key).update('bisd unlock').update(challenge).digest();
}
