import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  cpSync,
  existsSync,
  linkSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readPlan } from '../../../host/files/plan-file.js';
import { BISD, bisd } from '../../support/cli.js';
import { scratchFolder, skipUnless } from '../../support/environment.js';

const BENCH = 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n';
const FILES = {
  'a.bench': BENCH,
  'other.bench': BENCH,
  'netlist.plan': BENCH,
  'notes.txt': 'Dear Bob, the unit came back.\n',
  'top.v': '`include "empty.vh"\nmodule top(input a, output y); not (y, a); endmodule\n',
  'empty.vh': '',
  'life.yaml': 'circuit: a.bench\nplan: { patterns: 64 }\ndrive: [{ key-cycles: 1 }]\nexpect: { verdict: permanent }\n',
};

describe("a command's outputs", () => {
  let cwd;
  const run = (line, options = {}) => bisd(line.split(' '), { cwd, ...options });
  const snapshot = () =>
    readdirSync(cwd, { recursive: true, encoding: 'utf8' }).map((name) => {
      const status = statSync(join(cwd, name), { throwIfNoEntry: false });
      return [name, status?.isFile() && readFileSync(join(cwd, name), 'latin1')];
    });

  before(() => {
    cwd = scratchFolder();
    for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
    expect(run('plan a.bench -o a.plan --patterns 64').status).to.equal(0);
    expect(run('selftest --plan a.plan -o unit.dump').status).to.equal(0);
    mkdirSync(join(cwd, 'returns'));
    cpSync(join(cwd, 'unit.dump'), join(cwd, 'returns/1.dump'));
    linkSync(join(cwd, 'a.plan'), join(cwd, 'hard.plan'));
    symlinkSync('returns', join(cwd, 'linked'));
    symlinkSync('new.plan', join(cwd, 'dangling'));
  });

  for (const [line, cause] of [
    ['plan a.bench -o nowhere/../a.bench', 'destroy an input (a.bench)'],
    ['plan a.plan -o hard.plan', 'destroy an input (a.plan)'],
    ['plan top.v -o new.plan --export-vectors empty.vh', 'destroy an input'],
    ['plan a.bench -o new.plan --html dangling', 'destroy another output (new.plan)'],
    ['plan a.bench -o other.bench', 'is a netlist, not a plan'],
    ['plan a.bench -o netlist.plan', 'is a netlist, not a plan'],
    ['selftest --plan a.plan -o new.nvm.lock --nvm new.nvm', 'destroy another output'],
    ['diagnose unit.dump --plan a.plan --html returns/1.dump', 'is a dump, not an HTML page'],
    ['fleet returns --plan a.plan --csv linked/1.dump', 'is a dump, not a CSV table'],
    ['tune --chain-length 9 --transient-rate 1/ms --csv notes.txt', 'is not a CSV table'],
    ['run life.yaml --html a.bench', 'is a netlist'],
    ['run life.yaml --out out --html out/life.vcd', 'destroy another output'],
    ['pull --port no-such-device --force -o a.plan', 'is a plan, not a dump'],
  ]) {
    it(`refuses ${line}, and changes nothing`, () => {
      const before = snapshot();
      const { status, stdout, stderr } = run(line);
      expect(stderr).to.include(cause);
      expect([status, stdout]).to.deep.equal([2, '']);
      expect(snapshot()).to.deep.equal(before);
    });
  }

  it('replaces older outputs of the same kind under any name, and empty files', () => {
    writeFileSync(join(cwd, 'p'), '');
    for (const line of [
      'plan a.bench -o p --export-vectors v --html h',
      'fleet returns --plan a.plan --csv c --findings-csv f',
    ])
      expect([run(line).status, run(line).status], line).to.deep.equal([0, 0]);
  });

  it('come from the same command after a leading --', () => {
    expect(run('-- show a.plan --json')).to.deep.equal(run('show a.plan --json'));
  });

  it('writes to devices, and to a redirected /dev/stdout', () => {
    const out = openSync(join(cwd, 'piped.plan'), 'w');
    const line = 'plan a.bench -o /dev/stdout --html /dev/null --export-vectors /dev/null --patterns 96';
    expect(run(line, { stdio: ['ignore', out, 'pipe'] }).status).to.equal(0);
    closeSync(out);
    expect(readPlan(join(cwd, 'piped.plan')).settings.patterns).to.equal(96);
  });

  for (const [line, status] of [
    ['run life.yaml --html life.html', 1],
    ['fleet returns --plan a.plan --json --html fleet.html', 0],
  ] as const) {
    it(`finishes ${line} when nobody reads what it prints`, async () => {
      const args = line.split(' ');
      const child = spawn(process.execPath, [BISD, ...args], { cwd });
      child.stdout.destroy();
      child.stderr.destroy();
      expect(await once(child, 'exit')).to.deep.equal([status, null]);
      expect(readFileSync(join(cwd, args[args.length - 1]), 'utf8')).to.include('</html>');
    });
  }

  it('fails when its result is lost on a full disk, and still writes its files', function () {
    skipUnless(this, existsSync('/dev/full'), '/dev/full is absent');
    const full = openSync('/dev/full', 'w');
    const { status, stderr } = run('diagnose unit.dump --plan a.plan --html full.html', {
      stdio: ['ignore', full, 'pipe'],
    });
    closeSync(full);
    expect(stderr).to.include('standard output: the disk is full');
    expect([status, existsSync(join(cwd, 'full.html'))]).to.deep.equal([1, true]);
  });
});
