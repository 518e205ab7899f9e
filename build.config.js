// Builds dist/: the WebAssembly kernel, the protobuf codecs and the bundled command. `--types` adds declarations.
// It installs the dependencies first if they are missing, so `npm start` and `npm test` work on a fresh clone.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';

process.chdir(import.meta.dirname);
const quietly = { stdio: ['ignore', 2, 2], shell: process.platform === 'win32' };
const run = (script, ...args) => execFileSync('node', [join('node_modules', script), ...args], quietly);
const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const isStale = (target, sources) =>
  !existsSync(target) || [...sources, 'build.config.js'].some((s) => statSync(s).mtimeMs > statSync(target).mtimeMs);

function compileKernel(folder, target) {
  if (!isStale(target, filesIn(folder, '.ts'))) return;
  run('assemblyscript/bin/asc.js', '--config', `${folder}/asconfig.json`, '--outFile', target);
}

function generateCodecs() {
  mkdirSync('proto/generated', { recursive: true });
  const schemas = filesIn('proto', '.proto');
  const unused = ['--no-verify', '--no-delimited', '--no-service', '--no-typeurl'];
  for (const schema of schemas) {
    const name = basename(schema, '.proto');
    const target = `proto/generated/${name}.js`;
    if (!isStale(target, schemas)) continue;
    const flags = ['-t', 'static-module', '-w', 'esm', '--dts', '--root', name, '-p', 'proto', ...unused];
    run('protobufjs-cli/bin/pbjs', ...flags, '-o', target, schema);
  }
}

/** Node loads one file far faster than hundreds, so the libraries on a command's start-up path are bundled in. */
const BUNDLING = {
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  external: ['@serialport/bindings-cpp', 'vega', 'vega-lite', '@dagrejs/dagre', 'bullmq', 'ioredis'],
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  logLevel: 'warning',
};

/** Code that commands share is cut into many small chunks. These two are timed, and load a quarter as many files alone. */
const OWN_BUNDLES = ['grade', 'diagnose'];

const withoutOtherCommands = (name) => ({
  name: 'without-other-commands',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\.\/commands\// }, ({ path }) => (path.endsWith(`/${name}.js`) ? null : { external: true })),
});

async function bundle() {
  const { build } = await import('esbuild');
  const workers = ['bist', 'host'].flatMap((folder) => filesIn(folder, '-worker.ts'));
  const main = 'host/cli/main.ts';
  rmSync('dist/chunks', { recursive: true, force: true });
  await build({
    ...BUNDLING,
    entryPoints: [
      { in: 'host/cli/launch.ts', out: 'bisd' },
      { in: main, out: 'cli' },
      { in: 'host/index.ts', out: 'index' },
      ...workers.map((file) => ({ in: file, out: basename(file, '.ts') })),
    ],
    define: { OWN_BUNDLES: JSON.stringify(OWN_BUNDLES.join(' ')) },
  });
  for (const out of OWN_BUNDLES)
    await build({ ...BUNDLING, entryPoints: [{ in: main, out }], plugins: [withoutOtherCommands(out)] });
  chmodSync('dist/bisd.js', 0o755);
}

function emitDeclarations() {
  run('typescript/bin/tsc', '--emitDeclarationOnly', '--noCheck');
  cpSync('proto/generated', 'dist/types/proto/generated', { recursive: true, filter: (file) => !file.endsWith('.js') });
}

if (!existsSync('node_modules/assemblyscript'))
  execFileSync('npm', ['ci', '--include=dev', '--ignore-scripts'], quietly);
compileKernel('bist/sim/kernel', 'dist/kernel.wasm');
compileKernel('bist/netlist/kernel', 'dist/netlist-kernel.wasm');
generateCodecs();
await bundle();
if (process.argv.includes('--types')) emitDeclarations();
