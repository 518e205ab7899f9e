import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { expect } from 'chai';
import manifest from '../package.json' with { type: 'json' };
import { ROOT } from './support/environment.js';

const LOADS = /(?:^import .*from |\bimport\(|require\(|Require\d*\(import\.meta\.url\)\()"([@\w][\w@/:.-]*)"/gm;

describe('the package', () => {
  it('depends on just the libraries that its bundles load', () => {
    const dist = join(ROOT, 'dist');
    const loaded = readdirSync(dist, { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.js'))
      .flatMap((file) => [...readFileSync(join(dist, file), 'utf8').matchAll(LOADS)].map(([, name]) => name))
      .filter((name) => !isBuiltin(name));
    expect([...new Set(loaded)]).to.have.members(Object.keys(manifest.dependencies));
  });
});
