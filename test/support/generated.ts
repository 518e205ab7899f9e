import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'chai';

/** Holds a committed file to what `generate` makes of it. With BISD_UPDATE=1 it rewrites the file instead. */
export async function expectCurrent(file, generate) {
  const committed = existsSync(file) ? readFileSync(file, 'utf8').replaceAll('\r\n', '\n') : '';
  const current = await generate(committed);
  if (process.env.BISD_UPDATE) writeFileSync(file, current);
  else expect(committed, `${file} is out of date; run this test with BISD_UPDATE=1`).to.equal(current);
}
