import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { InputError } from '../../../bist/input/input-error.js';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { checkPlan } from '../../../bist/plan/plan-check.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { gradeStil } from '../../../bist/vectors/stil/grade-stil.js';
import { ROOT } from '../../support/environment.js';
import { scratchFile } from '../../support/netlists.js';

const RUNS = Number(process.env.MUTATIONS ?? 250);
const sample = (name) => join(ROOT, 'test/samples', name);

/** Deletes, repeats and swaps words, lines and characters. Most byte noise would not get past the first token. */
function mutate(text, random) {
  const parts = text.split(random.pick([/\b/, /\b/, /(?<=\n)/, /(?<=[;)])/, '']));
  for (let edits = 1 + random.below(3); edits > 0; edits--) {
    const inserted = random.pick([
      [],
      [random.pick(parts)],
      [random.pick(parts)],
      [random.pick(['0', '-1', '99999999999', '\\', '"', 'constructor', '__proto__'])],
    ]);
    parts.splice(random.below(parts.length), random.below(2), ...inserted);
  }
  return random.chance(0.05) ? parts.slice(0, random.below(parts.length)).join('') : parts.join('');
}

const plan = async (file, options = {}) => checkPlan(makePlan(await readNetlist(file, options), { patterns: 1 }));

const READERS = {
  'quirks.bench': plan,
  'quirks.blif': plan,
  'quirks.v': plan,
  'counter-scan.v': (file) => gradeStil(file, 'x.stil', readFileSync(sample('counter-scan.stil'), 'utf8')),
  'counter-scan.lib': (file) => plan(sample('counter-scan.v'), { liberty: [file] }),
  'counter-scan.stil': (file) => gradeStil(sample('counter-scan.v'), file, readFileSync(file, 'utf8')),
};

describe('a mutated file', () => {
  for (const [name, use] of Object.entries(READERS)) {
    it(`like ${name} is either read into a sound circuit or refused with a reason`, async () => {
      const text = readFileSync(sample(name), 'utf8');
      const file = scratchFile(name, text);
      await use(file);
      let refused = 0;
      for (let run = 0; run < RUNS; run++) {
        const mutated = mutate(text, new Random(name, run));
        writeFileSync(file, mutated);
        try {
          await use(file);
        } catch (error) {
          expect(error, `${error.stack}\n${mutated}`).to.be.instanceOf(InputError);
          refused++;
        }
      }
      expect(refused).to.be.within(0.1 * RUNS, 0.98 * RUNS);
    });
  }
});
