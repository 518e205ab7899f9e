import fs, { readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect } from 'chai';
import { Journal } from '../../../host/fleet/journal.js';
import { scratchFolder } from '../../support/environment.js';

const ENTRIES = Object.entries({ a1: { unit: 'Köln\r\n' }, b2: { unit: 'two' }, c3: { unit: 'three' } });

async function using(file, action) {
  const journal = await Journal.open(file);
  try {
    return action(journal);
  } finally {
    journal.close();
  }
}

const heldBy = (file) => using(file, (journal) => ENTRIES.map(([key]) => journal.get(key)));
const fillIn = (file) =>
  using(file, (journal) => ENTRIES.forEach(([key, value]) => journal.get(key) ?? journal.add(key, value)));

describe('a fleet journal', () => {
  const values = ENTRIES.map(([, value]) => value);
  let file, whole;
  before(async () => {
    await fillIn((file = join(scratchFolder(), 'journal')));
    whole = readFileSync(file);
  });

  it('keeps every whole line when it is cut at any byte, and can then be completed', async () => {
    for (let length = 0; length <= whole.length; length++) {
      writeFileSync(file, whole.subarray(0, length));
      const lines = whole.subarray(0, length + 1).filter((byte) => byte === 10).length - 1;
      expect(await heldBy(file), `${length} bytes`).to.deep.equal(
        values.map((value, at) => (at < lines ? value : undefined)),
      );
      await fillIn(file);
      expect(await heldBy(file)).to.deep.equal(values);
    }
  });

  it('never gives a diagnosis that was damaged', async () => {
    for (let at = whole.indexOf('\n'); at < whole.length; at++) {
      writeFileSync(file, whole.with(at, whole[at] ^ 3));
      (await heldBy(file)).forEach((held, entry) => expect(held ?? values[entry]).to.deep.equal(values[entry]));
    }
  });

  it('forgets what another version diagnosed', async () => {
    writeFileSync(file, whole.toString().replace(/ .*/, ' 0.0.1'));
    expect(await heldBy(file)).to.deep.equal([undefined, undefined, undefined]);
  });

  it('starts afresh without truncating a file that is open for appending, which Windows refuses', async () => {
    const { openSync } = fs;
    const modes = [];
    fs.openSync = (path, flags, ...rest) => (path === file && modes.push(flags), openSync(path, flags, ...rest));
    syncBuiltinESMExports();
    writeFileSync(file, '');
    await fillIn(file).finally(() => ((fs.openSync = openSync), syncBuiltinESMExports()));
    expect(modes).to.not.be.empty;
    expect(modes.filter((flags) => /a/.test(flags) || flags & fs.constants.O_APPEND)).to.deep.equal([]);
    expect(await heldBy(file)).to.deep.equal(values);
  });

  it('leaves a file alone that is no journal', async () => {
    writeFileSync(file, 'my notes');
    expect(await heldBy(file).catch(String)).to.include('is not a fleet journal');
    expect(readFileSync(file, 'utf8')).to.equal('my notes');
  });
});
