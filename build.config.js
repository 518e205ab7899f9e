// Builds dist/: the WebAssembly kernel, the RTL's fixed modules, the protobuf codecs and the bundled command. `--types`
// adds declarations. It installs the dependencies first if they are missing, so `npm start` and `npm test` work on a
// fresh clone.
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';

process.chdir(import.meta.dirname);
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const installed = Object.keys(manifest.dependencies);
const quietly = { stdio: ['ignore', 2, 2], shell: process.platform === 'win32' };
const run = (script, ...args) => execFileSync('node', [join('node_modules', script), ...args], quietly);
const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const isStale = (target, sources) =>
  !existsSync(target) || [...sources, 'build.config.js'].some((s) => statSync(s).mtimeMs > statSync(target).mtimeMs);

function compileKernel(folder, target) {
  if (!isStale(target, [...filesIn(folder, '.ts'), `${folder}/asconfig.json`])) return;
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

/**
 * Node loads one file far faster than hundreds, so the libraries on a command's start-up path are bundled in. They are
 * devDependencies, so that nobody installs them a second time.
 */
const BUNDLING = {
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  external: installed,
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
    onResolve({ filter: /^\.\.\/commands\// }, ({ path }) =>
      path.endsWith(`/${name}.js`) ? null : { external: true },
    ),
});

/** The licences of bundled libraries ask that their text goes along with their code. */
function collectLicences(inputs) {
  const folders = inputs.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const texts = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    return [`${name} ${version} (${license})`, ...texts.map((file) => readFileSync(join(folder, file), 'utf8'))].join(
      '\n\n',
    );
  });
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices.join(`\n${'-'.repeat(80)}\n`));
}

async function bundle() {
  const { build } = await import('esbuild');
  const workers = ['bist', 'host'].flatMap((folder) => filesIn(folder, '-worker.ts'));
  const main = 'host/cli/program/main.ts';
  rmSync('dist/chunks', { recursive: true, force: true });
  const { metafile } = await build({
    ...BUNDLING,
    metafile: true,
    entryPoints: [
      { in: main, out: 'cli' },
      { in: 'host/index.ts', out: 'index' },
      ...workers.map((file) => ({ in: file, out: basename(file, '.ts') })),
    ],
  });
  collectLicences(Object.keys(metafile.inputs));
  await build({
    ...BUNDLING,
    entryPoints: [{ in: 'host/cli/launch.ts', out: 'bisd' }],
    define: { OWN_BUNDLES: JSON.stringify(OWN_BUNDLES.join(' ')) },
  });
  await build({
    entryPoints: ['host/workshop/browser/page-script.ts'],
    outfile: 'dist/workshop-page.js',
    bundle: true,
    target: 'es2020',
  });
  for (const out of OWN_BUNDLES)
    await build({ ...BUNDLING, entryPoints: [{ in: main, out }], plugins: [withoutOtherCommands(out)] });
  chmodSync('dist/bisd.js', 0o755);
}

/** The declarations that `entry` needs. They may name no package that an installation lacks. */
function declarationsUnder(entry) {
  // RxJS is bundled too, for a quick start. It is a peer for the sake of its types, and of the program's own operators.
  const present = [...installed, ...Object.keys(manifest.peerDependencies)];
  const needed = new Set([entry]);
  for (const file of needed) {
    for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from |import\(|require\()['"]([^'"]+)/g)) {
      if (path.startsWith('.')) needed.add(join(dirname(file), path.replace(/\.js$/, '.d.ts')));
      else if (!path.startsWith('node:') && !present.some((name) => `${path}/`.startsWith(`${name}/`)))
        throw new Error(`${file} imports ${path}, which is not installed with this package`);
    }
  }
  return needed;
}

function emitDeclarations() {
  rmSync('dist/types', { recursive: true, force: true });
  run('typescript/bin/tsc', '--emitDeclarationOnly', '--noCheck');
  const needed = declarationsUnder(join('dist/types/host/index.d.ts'));
  for (const file of filesIn('dist/types', '.d.ts')) if (!needed.has(file)) rmSync(file);
}

if (!existsSync('node_modules/assemblyscript'))
  execFileSync('npm', ['ci', '--include=dev', '--ignore-scripts'], quietly);
compileKernel('bist/sim/kernel', 'dist/kernel.wasm');
compileKernel('bist/netlist/kernel', 'dist/netlist-kernel.wasm');
cpSync('host/export/rtl', 'dist/rtl', { recursive: true });
generateCodecs();
await bundle();
if (process.argv.includes('--types')) emitDeclarations();
