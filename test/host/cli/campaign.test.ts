import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readCampaign } from '../../../host/campaign/read-campaign.js';
import { bisd, bisdJson } from '../../support/cli.js';
import { EXAMPLE_CIRCUIT, ROOT, scratchFolder, sharedCircuit } from '../../support/environment.js';

const FOLDER = join(ROOT, 'scenarios/campaigns');
const campaign = (name, ...args) => bisdJson(['campaign', join(FOLDER, name), ...args], { timeout: 200_000 });
const untimed = ({ rows }) => rows.map((row) => ({ ...row, figures: { ...row.figures, seconds: undefined } }));
const rowsOf = (rows, method) => rows.filter((row) => row.method === method).map((row) => row.figures);

describe('bisd campaign', function () {
  this.timeout(240_000);

  it('gives the same figures on one thread and on two, and writes them as CSV and HTML', () => {
    const out = scratchFolder();
    const result = campaign('example.yaml', '--trials', 4, '--threads', 2, '--out', out);
    expect(untimed(result)).to.deep.equal(untimed(campaign('example.yaml', '--trials', 4, '--threads', 1)));
    const [header, first] = readFileSync(join(out, 'example.csv'), 'utf8')
      .split('\r\n')
      .map((line) => line.split(','));
    expect(Number(first[header.indexOf('firstLow')])).to.be.closeTo(result.rows[0].figures.first.low, 1e-5);
    expect(readFileSync(join(out, 'example.html'), 'utf8'))
      .to.include('<svg')
      .and.include('two stuck-at defects among upsets');
    expect(readFileSync(join(out, 'example.trials.jsonl'), 'utf8').trim().split('\n')).to.have.length(8);
  });

  it('finds single defects on a slice of the published experiment, never behind the published ranking', function () {
    const { groups } = campaign(
      'single-defect.yaml',
      '--circuits',
      sharedCircuit(this, 'iscas89/s5378.bench'),
      '--trials',
      5,
    );
    expect(groups).to.have.length(4);
    rowsOf(groups, 'likelihood').forEach(({ first, alone }, group) => {
      expect(first.value).to.be.at.least(0.95);
      expect(alone.value).to.be.at.least(Math.max(0.7, rowsOf(groups, 'published')[group].alone.value));
    });
  });

  it('finds five defects on a slice of the published experiment', function () {
    const { rows } = campaign(
      'five-defects.yaml',
      '--circuits',
      sharedCircuit(this, 'iscas89/s5378.bench'),
      '--trials',
      2,
    );
    for (const { topNodes, explained, listed } of rowsOf(rows, 'likelihood')) {
      expect(topNodes.value).to.be.at.least(0.85);
      expect(explained.value).to.be.at.least(0.99);
      expect(listed.value).to.be.at.most(6.5);
    }
  });

  it('finds several defects from a field memory', () => {
    const { rows } = campaign('field-memory.yaml', '--circuits', EXAMPLE_CIRCUIT, '--trials', 4);
    for (const { figures, experiment } of rows) expect(figures.first.value, experiment).to.be.at.least(0.75);
  });

  it('reads every shipped campaign', async () => {
    const tiny = join(scratchFolder(), 'tiny.bench');
    const stages = Array.from({ length: 128 }, (_, n) => `d${n} = NAND(q0, q${n})\nq${n + 1} = DFF(d${n})`);
    writeFileSync(tiny, ['INPUT(q0)', 'OUTPUT(q128)', ...stages].join('\n'));
    for (const name of readdirSync(FOLDER))
      expect((await readCampaign(join(FOLDER, name), { circuits: [tiny] }, 1)).entries, name).not.to.be.empty;
  });

  it('names the line of a mistake', () => {
    const cwd = scratchFolder();
    const errorOf = (text) => {
      writeFileSync(join(cwd, 'c.yaml'), `circuits: ${EXAMPLE_CIRCUIT}\nexperiments:\n  - name: one\n${text}\n`);
      return bisd(['campaign', 'c.yaml'], { cwd }).stderr;
    };
    expect(errorOf('    defects: { kinds: stuck-at, cuont: 2 }')).to.match(/^c.yaml:4: .*Did you mean "count"/);
    expect(errorOf('    defects: { kinds: stuck-at }\n    methods: slat')).to.match(
      /^c.yaml:3: .*needs a plan with session-length 1/,
    );
  });
});
