import fc from 'fast-check';

const HUGE_VARINT = [0xff, 0xff, 0xff, 0xff, 0x0f];

/** Copies of `bytes` with a few stretches replaced, dropped or inserted. */
export function mutationsOf(bytes) {
  const edit = fc.record({
    at: fc.nat(bytes.length),
    removed: fc.nat(3),
    inserted: fc.oneof(fc.array(fc.nat(255), { maxLength: 3 }), fc.constant(HUGE_VARINT)),
  });
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => {
    const mutated = [...bytes];
    for (const { at, removed, inserted } of edits) mutated.splice(at, removed, ...inserted);
    return Buffer.from(mutated);
  });
}
