import { spawnSync } from 'node:child_process';
import fs, { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect } from 'chai';
import { lockFile } from '../../../host/files/lock-file.js';
import { scratchFolder } from '../../support/environment.js';

describe('the lock on a file', () => {
  const inUse = `is in use by process ${process.ppid}`;
  let file;
  beforeEach(() => (file = join(scratchFolder(), 'unit.nvm')));

  it('is taken over from a process that has ended, and removed afterwards', () => {
    writeFileSync(`${file}.lock`, String(spawnSync('true').pid));
    lockFile(file)();
    expect(existsSync(`${file}.lock`)).to.equal(false);
  });

  it('goes to a rival that asks between the look and the write', () => {
    const { appendFileSync } = fs;
    fs.appendFileSync = (lock, text) => appendFileSync(lock, `\n${process.ppid}\n${String(text)}`);
    syncBuiltinESMExports();
    try {
      expect(() => lockFile(file)).to.throw(inUse);
    } finally {
      fs.appendFileSync = appendFileSync;
      syncBuiltinESMExports();
    }
  });

  it('holds for a link to the file too', () => {
    writeFileSync(`${file}.lock`, String(process.ppid));
    symlinkSync(file, `${file}.link`);
    expect(() => lockFile(`${file}.link`)).to.throw(inUse);
  });

  it("leaves another program's file of that name alone", () => {
    writeFileSync(`${file}.lock`, 'left-pad@1');
    expect(() => lockFile(file)).to.throw('is not a lock of bisd');
    expect(readFileSync(`${file}.lock`, 'utf8')).to.equal('left-pad@1');
  });
});
