import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { makePlan } from '../../../../bist/plan/plan.js';
import { fingerprintOf, writePlan } from '../../../../host/files/plan-file.js';
import { readScenario } from '../../../../host/simulation/scenario/read-scenario.js';
import { scratchFolder } from '../../../support/environment.js';
import { randomBench, randomCircuit } from '../../../support/random-circuit.js';

/** Writes a scenario beside the circuit `c.bench`, whose gates are n0 to n39. */
function scenarioFile(text) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'c.bench'), randomBench(1));
  writeFileSync(join(folder, 's.yaml'), text);
  return join(folder, 's.yaml');
}

const read = (text) => readScenario(scenarioFile(`circuit: c.bench\n${text}`));
const refusal = (reading) =>
  reading.then(
    () => 'accepted',
    ({ message }) => message.replace(/^.*?s\.yaml/, 's.yaml'),
  );

const TEN_CYCLES = 'drive: [{ key-cycles: 10, duration: 1h }]\n';

describe('reading a scenario', () => {
  const MISTAKES = [
    ['defcts: []', 's.yaml:2: unknown key "defcts". Did you mean "defects"?'],
    [
      'plan:\n  patterns: 64\n  sessionLength: 4',
      's.yaml:4: plan: unknown key "sessionLength". Did you mean "session-length"?',
    ],
    [
      'drive:\n  - key-cycles: 1\n  - keycycles: 2',
      's.yaml:4: drive[1]: unknown key "keycycles". Did you mean "key-cycles"?',
    ],
    ['drive:\n  - duration: 1h', 's.yaml:3: drive[0].key-cycles: is missing'],
    ['drive: 5', 's.yaml:2: drive: expected a list'],
    ['plan:\n  attempts: 0', 's.yaml:3: plan.attempts: expected a whole number from 1 to 255'],
    ['plan:\n  policy: fil', 's.yaml:3: plan.policy: expected one of fill, stop. Did you mean "fill"?'],
    ['plan:\n  clock: 20', 's.yaml:3: plan.clock: expected a frequency with its unit, such as 20MHz, not "20"'],
    ['plan:\n  reference: shadow:40', 's.yaml:2: plan: shadow:40 needs from 1 to 32 bits'],
    ['environment:\n  upset-rate: 1e9/ms', 's.yaml:3: environment.upset-rate: the upset rate is above the limit'],
    ['defects:\n  - inject: stuck-at-0:n399', 's.yaml:3: defects[0].inject: c has no net "n399". Did you mean'],
    [
      'defects:\n  - inject: stuck-at-0:n3@0.5\n    activation: 5%',
      's.yaml:4: defects[0].activation: inject gives one already',
    ],
    [
      `${TEN_CYCLES}defects:\n  - inject: stuck-at-0:n3\n    onset: 11`,
      's.yaml:5: defects[0].onset: lies after the drive',
    ],
    [
      `${TEN_CYCLES}defects: [{ inject: stuck-at-0:n3, onset: 5, until: 4 }]`,
      's.yaml:3: defects[0].until: lies before its beginning',
    ],
    [`${TEN_CYCLES}visits: [{ after: 11h }]`, 's.yaml:3: visits[0].after: lies after the drive, which lasts 10 h'],
    [
      `${TEN_CYCLES}visits:\n  - after: 2\n  - after: 2h`,
      's.yaml:5: visits[1].after: another visit follows key cycle 2',
    ],
    ['power-cuts: [{ in: 1 }]', 's.yaml:2: power-cuts[0]: needs after or after-flash-bytes'],
    ['expect:\n  records: { mni: 1 }', 's.yaml:3: expect.records: unknown key "mni".'],
    ['expect:\n  records: {}', 's.yaml:3: expect.records: needs min or max'],
    ['expect:\n  verdict:', 's.yaml:3: expect.verdict: has no value'],
    ['silicon: gone.bench', 's.yaml:2: silicon: there is no file'],
    ['seed: 1\nseed: 2', 's.yaml:3: is not valid YAML: Map keys must be unique'],
    ['---\nseed: 2', 's.yaml:2: a second document begins'],
    [`seed: ${'['.repeat(20_000)}`, 's.yaml:2: is not valid YAML'],
    ['seed: &loop [*loop]', 's.yaml:2: seed: expected a whole number'],
  ];
  for (const [text, message] of MISTAKES) {
    it(`says ${message}`, async () => expect(await refusal(read(text))).to.include(message));
  }

  it('refuses an empty file, and one without a circuit', async () => {
    expect(await refusal(readScenario(scenarioFile('# nothing\n')))).to.equal('s.yaml: is empty');
    expect(await refusal(readScenario(scenarioFile('seed: 1\n')))).to.include('s.yaml:1: circuit: is missing');
  });

  it('takes a list or a section with nothing under it as left out', async () => {
    expect(await read('plan:\ndefects:\nenvironment:\n  bursts:\n')).to.deep.include({
      defects: [],
      bursts: [],
      keyCycles: 1,
    });
  });

  it('reads quoted and grouped numbers, and no-break spaces, as they were meant', async () => {
    expect(await read('seed:\u00a0"7"\ndrive: [{ key-cycles: 10_000 }]')).to.include({ seed: 7, keyCycles: 10_000 });
  });

  it('turns driving times into key cycles, across legs', async () => {
    const { defects, visits } = await read(`
drive: [{ key-cycles: 4, duration: 30min }, { key-cycles: 10, duration: 2h }]
defects: [{ inject: stuck-at-1:n5, activation: 25%, onset: 2h, until: 7h }]
visits: [{ after: 45min }]`);
    expect(defects[0]).to.include({ from: 5, until: 7 });
    expect(defects[0].defect.activation).to.equal(0.25);
    expect(visits.map(({ after }) => after)).to.deep.equal([2, 14]);
  });

  it('finds a plan file relative to itself, in any encoding and with either kind of slash', async () => {
    const file = scenarioFile(Buffer.from('\ufeffplan: plans\\my.plan\r\n', 'utf16le'));
    const plan = makePlan(randomCircuit(2), { patterns: 64 });
    mkdirSync(join(file, '../plans'));
    writePlan(join(file, '../plans/my.plan'), plan);
    expect(fingerprintOf((await readScenario(file)).plan)).to.equal(fingerprintOf(plan));
  });
});
