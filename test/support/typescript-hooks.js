// Module hooks that have ts-node transpile each TypeScript file once. The result is kept under the hash of the source,
// since transpiling the project anew in every process and worker thread would take longer than most tests.
import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath, URL } from 'node:url';

const ROOT = join(import.meta.dirname, '../..');
const CACHE = join(ROOT, 'node_modules/.cache/ts-node');
const SETTINGS = readFileSync(join(ROOT, 'tsconfig.json'), 'utf8');
const AS_MODULE = { module: 'ESNext', moduleResolution: 'Bundler' };

let compiler;

function transpile(source, file) {
  const hash = createHash('sha256').update(SETTINGS).update(file).update(source);
  const cached = join(CACHE, `${hash.digest('hex')}.js`);
  if (existsSync(cached)) return readFileSync(cached, 'utf8');

  compiler ??= createRequire(import.meta.url)('ts-node').create({ cwd: ROOT, compilerOptions: AS_MODULE });
  const code = compiler.compile(source, file);
  const unfinished = join(CACHE, randomUUID());
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(unfinished, code);
  renameSync(unfinished, cached);
  return code;
}

/** The source names its neighbours by the `.js` that they compile to. */
export function resolve(specifier, context, nextResolve) {
  if (/^\.\.?\/.*\.js$/.test(specifier) && context.parentURL?.endsWith('.ts')) {
    const source = new URL(specifier.replace(/\.js$/, '.ts'), context.parentURL);
    if (existsSync(source)) return { url: source.href, shortCircuit: true };
  }
  return nextResolve(specifier, context);
}

export function load(url, context, nextLoad) {
  if (!url.startsWith('file:') || !url.endsWith('.ts')) return nextLoad(url, context);
  const file = fileURLToPath(url);
  return { format: 'module', source: transpile(readFileSync(file, 'utf8'), file), shortCircuit: true };
}
