import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { format, resolveConfig } from 'prettier';
import { parse } from 'yaml';
import { z } from 'zod';
import { scenarioSchema } from '../../../../host/simulation/scenario/schema.js';
import { ROOT } from '../../../support/environment.js';
import { expectCurrent } from '../../../support/generated.js';

const FOLDER = join(ROOT, 'scenarios');
const FILE = join(FOLDER, 'scenario.schema.json');

/** Turns what host/files/yaml-values.ts notes under `alsoAccepts` into a second alternative. */
function withOtherSpellings(_, node) {
  if (node?.alsoAccepts === undefined) return node;
  const { alsoAccepts, description, default: usual, ...strict } = node;
  return { description, default: usual, anyOf: [strict, alsoAccepts === 'item' ? strict.items : alsoAccepts] };
}

describe('the JSON Schema of scenarios', () => {
  const isValid = (text) =>
    z.fromJSONSchema(JSON.parse(readFileSync(FILE, 'utf8'))).safeParse(parse(text, { merge: true })).success;

  it('is generated from the keys that are read', async () => {
    const generated = z.toJSONSchema(scenarioSchema, { io: 'input', target: 'draft-7' });
    const schema = JSON.stringify(generated, withOtherSpellings);
    await expectCurrent(FILE, async () => format(schema, { ...(await resolveConfig(FILE)), parser: 'json' }));
  });

  it('accepts every shipped scenario', () => {
    const names = readdirSync(FOLDER).filter((name) => name.endsWith('.yaml'));
    expect(names).to.include('fleet.yaml');
    expect(names.filter((name) => !isValid(readFileSync(join(FOLDER, name), 'utf8')))).to.deep.equal([]);
  });

  for (const [text, verdict] of Object.entries({
    'plan: { patterns: 10k, policy: STOP, top-up: yes }': true,
    'plan:\ndefects:\nexpect:': true,
    'fleet: { units: 9, random: { rate: 1% } }': true,
    'plan: { policy: halt }': false,
    'plan: { patterns: many }': false,
    'plan: { patterns: 0 }': false,
    'drive: [{ duration: 1h }]': false,
    'fleet: { units: 9, random: { rat: 1% } }': false,
  })) {
    it(`${verdict ? 'accepts' : 'refuses'} ${JSON.stringify(text)}, as the reader does`, () => {
      expect([isValid(text), scenarioSchema.safeParse(parse(text)).success]).to.deep.equal([verdict, verdict]);
    });
  }
});
