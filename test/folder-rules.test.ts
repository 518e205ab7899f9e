import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { folderRules } from '../eslint.config.js';
import { scratchFolder } from './support/environment.js';

/** What the project's rules on folders say about a tree of these files. */
async function complaintsAbout(files) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  const overrideConfig = { ...folderRules, languageOptions: { parser: tseslint.parser } };
  const results = await new ESLint({ cwd, overrideConfigFile: true, overrideConfig }).lintFiles(Object.keys(files));
  return results.flatMap(({ messages }) => messages.map(({ message }) => message));
}

const IMPORTS = [
  (path) => `import { x } from '${path}';`,
  (path) => `import type { X } from '${path}';`,
  (path) => `export { x } from '${path}';`,
  (path) => `export const load = () => import('${path}');`,
  (path) => `export type X = typeof import('${path}');`,
];
const [plain] = IMPORTS;

describe('the lint rules on folders', () => {
  it('refuse a circle through three folders, whatever kind of import closes it', async () => {
    const open = { 'host/a/a.ts': plain('../b/b.js'), 'host/b/b.ts': plain('../c/c.js'), 'host/c/c.ts': '' };
    expect(await complaintsAbout(open)).to.deep.equal([]);
    for (const importOf of IMPORTS)
      expect(await complaintsAbout({ ...open, 'host/c/c.ts': importOf('../a/other.js') }))
        .to.have.length(3)
        .and.include('These folders import each other in a circle: host/c -> host/a -> host/b -> host/c.');
  });

  it('count a folder and its subfolder as two, and the files of one folder as one', async () => {
    const nested = { 'bist/a/a.ts': plain('./b/b.js'), 'bist/a/b/b.ts': plain('../other.js') };
    expect(await complaintsAbout(nested)).to.have.length(2);
    expect(await complaintsAbout({ 'bist/a/a.ts': plain('./b.js'), 'bist/a/b.ts': plain('./a.js') })).to.deep.equal([]);
  });

  for (const [file, path, complaint] of [
    ['bist/sim/x.ts', '../../proto/y.js', 'bist/ stands alone'],
    ['proto/x.ts', '../bist/y.js', 'proto/ stands alone'],
    ['ecu/firmware/x.ts', '../../host/y.js', 'nothing of the host'],
    ['ecu/firmware/link/x.ts', '../../../bist/netlist/y.js', 'never sees the netlist'],
    ['host/baselines/x.ts', '../../ecu/y.js', 'the simulated unit'],
    ['host/x.ts', './simulation/y.js', 'the simulated unit'],
    ['host/diagnosis/scan/x.ts', '../../campaign/y.js', 'the simulated unit'],
    ['host/diagnosis/core/x.ts', '../logic/y.js', 'no domain'],
    ['host/diagnosis/core/x.ts', '../methods.js', 'no domain'],
  ]) {
    it(`keep ${file} from ${path}`, async () => {
      const complaints = await complaintsAbout({ [file]: IMPORTS.map((importOf) => importOf(path)).join('\n') });
      expect(complaints).to.have.length(IMPORTS.length);
      for (const message of complaints) expect(message).to.include(complaint);
    });
  }

  it('let simulations, campaigns and commands see the unit, and the core see itself', async () => {
    const files = ['simulation', 'campaign', 'cli'].map((name) => [`host/${name}/x.ts`, plain('../../ecu/y.js')]);
    const core = { 'host/diagnosis/core/x.ts': plain('./y.js') };
    expect(await complaintsAbout({ ...Object.fromEntries(files), ...core })).to.deep.equal([]);
  });
});
