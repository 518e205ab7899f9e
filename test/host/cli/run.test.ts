import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readDump } from '../../../host/files/dump-file.js';
import { bisd, bisdJson } from '../../support/cli.js';
import { EXAMPLE_CIRCUIT, needTool, ROOT, scratchFolder } from '../../support/environment.js';

const SCENARIOS = join(ROOT, 'scenarios');

/** These have tests of their own. */
const MANY_UNITS = ['fleet.yaml', 'fifteen-years.yaml'];

function scenarioWith(keys) {
  const file = join(scratchFolder(), 'mine.yaml');
  writeFileSync(file, JSON.stringify({ circuit: EXAMPLE_CIRCUIT, plan: { patterns: 256 }, ...keys }, null, 1));
  return file;
}

describe('bisd run', () => {
  for (const name of readdirSync(SCENARIOS).filter((file) => file.endsWith('.yaml') && !MANY_UNITS.includes(file))) {
    it(`meets the expectations of ${name}, and agrees with its injected truth`, () => {
      const { visits } = bisdJson(['run', join(SCENARIOS, name)]);
      expect(visits.flatMap(({ checks }) => checks)).to.not.be.empty;
      expect(visits.filter(({ truth }) => !truth.agrees)).to.deep.equal([]);
    });
  }

  it('exits with 1 on a failed expectation, and says what it found instead', () => {
    const defects = [{ inject: 'stuck-at-1:cooling/n171' }];
    const { status, stdout } = bisd([
      'run',
      scenarioWith({ defects, expect: { verdict: 'pass', records: { max: 3 }, located: true } }),
    ]);
    expect(status).to.equal(1);
    expect(stdout)
      .to.include('FAILED 2 of 3 expectations')
      .and.include('expected verdict to be pass, but it is permanent');
  });

  it('names a chain once in the timeline, however many of its cells are broken', () => {
    const defects = [{ inject: 'chain-stuck-at-0:knock/energy[2]' }, { inject: 'chain-slow:knock/energy[10]' }];
    const { stdout } = bisd(['run', scenarioWith({ plan: { patterns: 8, reconfigurable: 2 }, defects })]);
    expect(stdout).to.include('Defect 2 of 2').and.include('permanent, at scan chain 4\n');
  });

  it('says so when the test misses an injected defect', () => {
    const { status, stdout } = bisd(['run', scenarioWith({ defects: [{ inject: 'stuck-at-0:crank/n166' }] })]);
    expect(status).to.equal(0);
    expect(stdout).to.include('DIFFERS from the injected truth').and.include('was not named');
  });

  it('keeps the retest of a visit in its dump, which then gives the same diagnosis', () => {
    const defects = [10, 2].map((bit) => ({ inject: `chain-slow:knock/energy[${bit}]` }));
    const file = scenarioWith({ drive: [{ 'key-cycles': 1 }], defects, visits: [{ after: 1, retest: true }] });
    const out = scratchFolder();
    const { diagnosis } = bisdJson(['run', file, '--out', out]).visits[0];
    const again = bisdJson(['diagnose', join(out, 'mine.dump'), '--plan', join(out, 'mine.plan')]);
    expect(again.defects).to.deep.equal(diagnosis.defects);
    expect(again.defects.map(({ suspects }) => suspects[0].sites.length)).to.deep.equal([1, 1]);
  });

  describe('with --out', () => {
    const keys = {
      drive: [{ 'key-cycles': 300 }],
      environment: { 'upset-rate': '0.2/ms' },
      defects: [{ inject: 'stuck-at-1:cooling/n171', onset: 299 }],
      visits: [{ after: 7 }],
    };
    let file, out, first;
    before(() => {
      [file, out] = [scenarioWith(keys), scratchFolder()];
      first = bisd(['run', file, '--json', '--out', out, '--threads', 1]).stdout;
    });

    it('prints the same JSON again, with or without files, on any number of threads', () => {
      expect(bisd(['run', file, '--json', '--threads', 2]).stdout).to.equal(first);
    });

    it('tells a long life in a few lines that account for every test', () => {
      const { timeline } = JSON.parse(first);
      expect(timeline.length).to.be.below(20);
      expect(timeline.reduce((tests, { tally }) => tests + (tally ? tally.passed + tally.failed : 0), 0)).to.equal(300);
    });

    it('leaves a plan and a dump that give the same diagnosis', () => {
      expect(readdirSync(out)).to.have.members(
        ['plan', 'dump', 'visit-7.dump', 'events.jsonl', 'vcd'].map((ending) => `mine.${ending}`),
      );
      const diagnosis = bisdJson(['diagnose', join(out, 'mine.dump'), '--plan', join(out, 'mine.plan')]);
      expect(diagnosis).to.deep.include(JSON.parse(first).visits.at(-1).diagnosis);
    });

    it('traces every key cycle, and the signature of every record', () => {
      const events = readFileSync(join(out, 'mine.events.jsonl'), 'utf8')
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line));
      expect(events.filter(({ kind }) => kind === 'key-on')).to.have.length(300);
      const traced = events.filter(({ kind }) => kind === 'recorded').map(({ signature }) => BigInt(signature));
      expect(traced).to.include.members(
        readDump(join(out, 'mine.dump')).memory.records.map(({ signature }) => signature),
      );
    });

    it('gives every signal of the waveform a value at time 0', () => {
      const waveform = readFileSync(join(out, 'mine.vcd'), 'utf8');
      const declared = [...waveform.matchAll(/^\$var \w+ \d+ (\S+)/gm)].map(([, code]) => code);
      const initial = /^#0\n\$dumpvars\n([^$]+)\$end/m.exec(waveform)[1];
      expect(initial.match(/\S+$/gm)).to.deep.equal(declared);
    });

    it("writes a waveform in which GTKWave's reader finds the states and signatures", function () {
      needTool(this, 'vcd2fst');
      execFileSync('vcd2fst', [join(out, 'mine.vcd'), join(out, '../mine.fst')]);
      const reread = execFileSync('fst2vcd', [join(out, '../mine.fst')], { encoding: 'utf8' });
      const { signature } = readDump(join(out, 'mine.dump')).memory.records.at(-1);
      for (const value of [
        'skeyOnTest ',
        'scomparing ',
        'srollingBack ',
        `b${signature.toString(2).padStart(32, '0')} `,
      ]) {
        expect(reread).to.include(value);
      }
    });
  });
});
