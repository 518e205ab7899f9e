import { execFileSync } from 'node:child_process';
import fs, {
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
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect } from 'chai';
import { GrowingFile } from '../../../host/files/growing-file.js';
import { writeAtomically } from '../../../host/files/write-atomically.js';
import { scratchFolder } from '../../support/environment.js';

const writeWhole = (file, text) => writeAtomically({ file, kind: 'html' }, text);

function writeGrowing(file, text) {
  const growing = new GrowingFile({ file, kind: 'html' });
  growing.write(text);
  growing.finish();
}

for (const [title, write] of Object.entries({ 'a whole file': writeWhole, 'a growing file': writeGrowing })) {
  describe(title, () => {
    it('gets its missing folders, and leaves no draft', () => {
      const folder = join(scratchFolder(), 'a', 'b');
      write(join(folder, 'units.html'), 'new');
      expect(readdirSync(folder)).to.deep.equal(['units.html']);
    });

    it('is written through a link, which stays one', () => {
      const folder = scratchFolder();
      const [link, target] = [join(folder, 'latest.html'), join(folder, 'units.html')];
      writeFileSync(target, 'old');
      symlinkSync(target, link);
      write(link, 'new');
      expect([lstatSync(link).isSymbolicLink(), readFileSync(target, 'utf8')]).to.deep.equal([true, 'new']);
    });

    it('keeps the mode of the file that it replaces', () => {
      const file = join(scratchFolder(), 'units.html');
      writeFileSync(file, 'old', { mode: 0o640 });
      const { mode } = statSync(file);
      write(file, 'new');
      expect(statSync(file).mode).to.equal(mode);
    });

    it('leaves a file of another kind as it is, whatever that is called', () => {
      const folder = scratchFolder();
      for (const netlist of ['# a netlist\nINPUT(a)\n', 'aag 1 1 0 0 0\n2\n', 'aig 3 2 0 1 1\n6\n\x02\0', '(edif m']) {
        writeFileSync(join(folder, 'units.html'), netlist);
        expect(() => write(`${folder}/new/../units.html`, 'new')).to.throw('is a netlist, not an HTML page');
      }
      expect(readdirSync(folder)).to.deep.equal(['units.html']);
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

describe('writing a file', () => {
  it('starts a table with a byte-order mark, by which Excel knows UTF-8', () => {
    const file = join(scratchFolder(), 'units.csv');
    writeAtomically({ file, kind: 'csv' }, 'Tür');
    expect(readFileSync(file, 'hex')).to.equal('efbbbf54c3bc72');
  });

  it('tries again while Windows says that another program holds it', () => {
    const file = join(scratchFolder(), 'units.html');
    const [{ renameSync }, { platform }] = [fs, process];
    let refusals = 2;
    fs.renameSync = (from, to) => {
      if (refusals-- > 0) throw Object.assign(new Error('held'), { code: 'EPERM', syscall: 'rename' });
      renameSync(from, to);
    };
    Object.defineProperty(process, 'platform', { value: 'win32' });
    syncBuiltinESMExports();
    try {
      writeWhole(file, 'new');
    } finally {
      fs.renameSync = renameSync;
      Object.defineProperty(process, 'platform', { value: platform });
      syncBuiltinESMExports();
    }
    expect([refusals, readFileSync(file, 'utf8')]).to.deep.equal([-1, 'new']);
  });
});
