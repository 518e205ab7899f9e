// Runs the examples of the library's page from a packed and unpacked package, which can reach only the libraries that it
// declares. A comment after `console.log` says what that prints.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import manifest from '../../package.json' with { type: 'json' };
import { ROOT, scratchFolder } from '../support/environment.js';
import { codeBlocksOf, readPage } from '../support/markdown.js';
import { start, stopAll } from '../support/processes.js';

/** It packs a copy without scripts, since `prepare` would build again under the other tests. */
function install(project) {
  const [copy, installed] = [scratchFolder(), join(project, 'node_modules/bisd')];
  for (const name of ['dist', 'scenarios']) cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  const tarball = execFileSync('npm', ['pack', '--silent', '--offline'], { cwd: copy, encoding: 'utf8' }).trim();
  mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['-xzf', join(copy, tarball), '-C', installed, '--strip-components=1']);
  for (const name of Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })) {
    mkdirSync(dirname(join(project, 'node_modules', name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(project, 'node_modules', name));
  }
  return join(installed, manifest.bin.bisd);
}

describe("the examples of the library's page", () => {
  afterEach(stopAll);

  it('print what they say, from an installed package', async () => {
    const cwd = scratchFolder();
    const bisd = install(cwd);
    execFileSync(process.execPath, [bisd, 'init', '.'], { cwd });
    const examples = codeBlocksOf(readPage('docs/reference/library.md')).filter(({ language }) => language === 'js');
    expect(examples).to.have.length(4);
    for (const { text } of examples) {
      let program = text;
      if (text.includes('tcp://')) {
        const flags = [
          '--plan',
          'brake.plan',
          '--nvm',
          'flash',
          '--inject',
          'stuck-at-0:left_speed/n104',
          '--port',
          'tcp://127.0.0.1:0',
        ];
        const [, port] = await start(process.execPath, [bisd, 'ecu', ...flags], { cwd }).prints(/^ready on (\S+)/m);
        program = text.replace(/tcp:[^']*/, port);
      }
      writeFileSync(join(cwd, 'example.mjs'), program);
      const { status, stdout, stderr } = await start(process.execPath, ['example.mjs'], { cwd }).ended;
      const said = [...text.matchAll(/console\.log.*\/\/ (.*\n)/g)].map(([, line]) => line).join('');
      expect({ status, stdout, stderr }, text).to.deep.equal({ status: 0, stdout: said, stderr: '' });
    }
  });
});
