import { execFileSync } from 'node:child_process';
import {
  closeSync,
  constants,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { GrowingFile } from '../../../host/files/growing-file.js';
import { writeAtomically } from '../../../host/files/write-atomically.js';
import { scratchFolder } from '../../support/environment.js';

const writeWhole = (file, text) => writeAtomically({ file, kind: 'csv' }, text);

function writeGrowing(file, text) {
  const growing = new GrowingFile({ file, kind: 'csv' });
  growing.write(text);
  growing.finish();
}

for (const [title, write] of Object.entries({ 'a whole file': writeWhole, 'a growing file': writeGrowing })) {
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

    it('keeps the mode of the file that it replaces', () => {
      const file = join(scratchFolder(), 'units.csv');
      writeFileSync(file, 'old', { mode: 0o640 });
      const { mode } = statSync(file);
      write(file, 'new');
      expect(statSync(file).mode).to.equal(mode);
    });

    it('leaves a file of another kind as it is, whatever that is called', () => {
      const folder = scratchFolder();
      writeFileSync(join(folder, 'units.csv'), '# a netlist\nINPUT(a)\n');
      expect(() => write(`${folder}/new/../units.csv`, 'new')).to.throw('is a netlist, not a CSV table');
      expect(readdirSync(folder)).to.deep.equal(['units.csv']);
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
