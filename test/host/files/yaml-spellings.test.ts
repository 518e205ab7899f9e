import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readYaml } from '../../../host/files/yaml-file.js';
import { scenarioSchema } from '../../../host/simulation/scenario/schema.js';
import { scratchFolder } from '../../support/environment.js';

function read(text) {
  const file = join(scratchFolder(), 's.yaml');
  writeFileSync(file, text);
  return readYaml(file, scenarioSchema).value;
}

describe('a YAML file as people type it', () => {
  const settings = ['patterns: 10,000', 'Session_Length: 1,000', 'clock: 12,5MHz', 'seed: 0XACE1', 'policy: STOP'];
  const plan = { patterns: 10_000, 'session-length': 1000, clock: 12.5e6, seed: 0xace1, policy: 'stop' };

  it('reads the same on separate lines and between braces', () => {
    expect(read(`plan:\n  ${settings.join('\n  ')}`).plan).to.deep.equal(plan);
    expect(read(`plan: { ${settings.join(', ')} }`).plan).to.deep.equal(plan);
  });

  it('reads the same with tabs, and inside a code fence', () => {
    expect(read(`\`\`\`yaml\nplan:\n\t${settings.join('\n  ')}\n\`\`\`\n`).plan).to.deep.equal(plan);
  });

  it('takes a multiplier in a key cycle, and a word for true', () => {
    const { defects, visits } = read('defects: [{ inject: a@0,5, onset: 2k }]\nvisits: [{ after: 1,5h, test: Yes }]');
    expect(defects).to.deep.equal([{ inject: 'a@0,5', onset: { keyCycle: 2000 } }]);
    expect(visits[0]).to.deep.include({ after: { drivenMs: 5_400_000 }, test: true });
  });

  for (const [text, message] of Object.entries({
    'seed: 1\nplan: { Patterns: 10.000 }': ':2: plan.patterns: "10.000" may mean 10 or 10000',
    'expect: { records: 1.000 }': 'may mean 1 or 1000',
    'visits: [{ after: 30m }]': 'may mean 30min of driving or key cycle 30M',
    'fleet: { units: 9, random: { rate: 1%, defects: { kinds: wired, activation: [0,5] } } }':
      'may mean the one value 0.5 or the values 0 and 5',
    'environment:\n  bursts:\n  - from: 1\n    upset-rate: 1/h\n\tupsets-in: misr': 'Tabs are not allowed',
    'seed: 1\nSeed: 2': 'the key "Seed" is given twice',
  })) {
    it(`says that ${message}`, () => expect(() => read(text)).to.throw(message));
  }
});
