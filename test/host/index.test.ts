import { join } from 'node:path';
import { expect } from 'chai';
import { bisdJson } from '../support/cli.js';
import { EXAMPLE_CIRCUIT, scratchFolder } from '../support/environment.js';

describe('the library', () => {
  it('exports what the manual lists, and diagnoses as the command does', async () => {
    const library = await import('bisd');
    expect(Object.keys(library)).to.have.members(['diagnose', 'readDump', 'readPlan', 'FormatError', 'InputError']);
    const [plan, dump] = ['p', 'd'].map((name) => join(scratchFolder(), name));
    bisdJson(['plan', EXAMPLE_CIRCUIT, '-o', plan]);
    bisdJson(['selftest', '--plan', plan, '--inject', 'stuck-at-1:cooling/n171', '-o', dump]);
    const diagnosis = library.diagnose(library.readPlan(plan), library.readDump(dump));
    expect(diagnosis)
      .to.include({ verdict: 'permanent' })
      .and.deep.equal(bisdJson(['diagnose', dump, '--plan', plan]));
  });
});
