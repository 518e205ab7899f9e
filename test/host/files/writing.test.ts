import { execFileSync } from 'node:child_process';
import {
  closeSync,
  constants,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { GrowingFile } from '../../../host/files/growing-file.js';
import { writeAtomically } from '../../../host/files/write-atomically.js';
import { scratchFolder } from '../../support/environment.js';

function writeGrowing(file, text) {
  const growing = new GrowingFile(file);
  growing.write(text);
  growing.finish();
}

for (const [title, write] of Object.entries({ 'a whole file': writeAtomically, 'a growing file': writeGrowing })) {
  describe(title, () => {
    it('gets its missing folders, and leaves no draft', () => {
      const folder = join(scratchFolder(), 'a', 'b');
      write(join(folder, 'units.csv'), 'new');
      expect(readdirSync(folder)).to.deep.equal(['units.csv']);
    });

    it('is written through a link, which stays one', () => {
      const folder = scratchFolder();
      const [link, target] = [join(folder, 'latest.csv'), join(folder, 'units.csv')];
      writeFileSync(target, 'old');
      symlinkSync(target, link);
      write(link, 'new');
      expect([lstatSync(link).isSymbolicLink(), readFileSync(target, 'utf8')]).to.deep.equal([true, 'new']);
    });

    it('goes into a pipe, which stays one', () => {
      const pipe = join(scratchFolder(), 'pipe');
      execFileSync('mkfifo', [pipe]);
      const reader = openSync(pipe, constants.O_RDONLY | constants.O_NONBLOCK);
      write(pipe, 'new');
      expect([lstatSync(pipe).isFIFO(), readFileSync(reader, 'utf8')]).to.deep.equal([true, 'new']);
      closeSync(reader);
    });
  });
}
