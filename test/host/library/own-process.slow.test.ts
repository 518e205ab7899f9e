import { rejects } from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { firstValueFrom, lastValueFrom, toArray } from 'rxjs';
import {
  diagnose,
  FormatError,
  InputError,
  LinkError,
  pull,
  readDump,
  readPlan,
  simulate,
  tunePlan,
  writePlan,
  watch,
} from '../../../host/index.js';
import { bisdJson } from '../../support/cli.js';
import { ROOT, scratchFolder } from '../../support/environment.js';
import { startBisd, stopAll } from '../../support/processes.js';
import { failureOf } from '../../support/virtual-link.js';

/** A signal that never comes still moves the work into a second process. */
const elsewhere = () => ({ signal: new AbortController().signal });

function scenarioOf(keyCycles) {
  const file = join(scratchFolder(), 's.yaml');
  const keys = { drive: [{ 'key-cycles': keyCycles }], environment: { 'upset-rate': '1/ms' } };
  writeFileSync(
    file,
    JSON.stringify({ circuit: join(ROOT, 'scenarios/circuits/blocks/knock.bench'), plan: { patterns: 32 }, ...keys }),
  );
  return file;
}

describe("the library's work in a process of its own", () => {
  const sample = join(ROOT, 'test/samples/version-1-casp');
  const read = () => [readPlan(`${sample}.plan`), readDump(`${sample}.dump`)];
  afterEach(stopAll);

  it('gives the same diagnosis', async () => {
    const [plan, dump] = read();
    expect(await diagnose(plan, dump, elsewhere())).to.deep.equal(await diagnose(plan, dump));
  });

  it('tunes a plan as the command does, and gives the plan that its recommendation makes', async () => {
    const cwd = scratchFolder();
    bisdJson(['plan', join(ROOT, 'scenarios/circuits/blocks/knock.bench'), '-o', 'PLAN', '--patterns', 32], { cwd });
    const keys = { 'upset-rate': '1/ms', sessions: [2, 8], attempts: [1, 3], 'max-false-reject': 1e-4, defects: 2 };
    const { tuning, plan } = await tunePlan(readPlan(join(cwd, 'PLAN')), keys, elsewhere());
    const flags = Object.entries(keys).flatMap(([key, value]) => [`--${key}`, String(value)]);
    expect(JSON.parse(JSON.stringify(tuning))).to.deep.equal(bisdJson(['tune', '--plan', 'PLAN', ...flags], { cwd }));
    bisdJson(tuning.recommendation.command.split(' ').slice(1), { cwd });
    writePlan(join(cwd, 'own.plan'), plan);
    expect(readFileSync(join(cwd, 'own.plan'))).to.deep.equal(readFileSync(join(cwd, 'PLAN.tuned.plan')));
  });

  it('gives the same events and report', async () => {
    const [here, there] = await Promise.all(
      [{}, elsewhere()].map(async (options) => {
        const { events, result } = simulate(scenarioOf(100), options);
        return [await lastValueFrom(events.pipe(toArray())), (await result).report];
      }),
    );
    expect(here[0].filter(({ kind }) => kind === 'key-on')).to.have.length(100);
    expect(there).to.deep.equal(here);
  });

  it('ends in the middle of a life when it is cancelled', async () => {
    const cancellation = new AbortController();
    const { events, result } = simulate(scenarioOf(1e7), { signal: cancellation.signal });
    await firstValueFrom(events);
    cancellation.abort();
    await rejects(result, { name: 'AbortError' });
  });

  it('gives the same errors, with their classes', async () => {
    const [plan, dump] = read();
    expect(await failureOf(diagnose(plan, dump, { method: 'none', ...elsewhere() }))).to.be.instanceOf(RangeError);
    const damaged = { ...dump, retests: [Uint8Array.of(0xff)] };
    const error = await failureOf(diagnose(plan, damaged, elsewhere()));
    expect(error).to.be.instanceOf(FormatError);
    expect(String(error)).to.equal(String(await failureOf(diagnose(plan, damaged))));
    const file = scenarioOf(0);
    expect(await failureOf(simulate(file, elsewhere()).result))
      .to.be.instanceOf(InputError)
      .and.include({ file, line: 1 });
    expect(await failureOf(pull(join(scratchFolder(), 'no-device'), elsewhere()))).to.be.instanceOf(LinkError);
  });

  it('watches a unit until the subscription ends, and then leaves its port free', async () => {
    const flags = [
      '--plan',
      join(ROOT, 'test/samples/version-1.plan'),
      '--port',
      'tcp://127.0.0.1:0',
      '--nvm',
      join(scratchFolder(), 'flash'),
      '--every',
      '20ms',
    ];
    const [, port] = await startBisd(['ecu', ...flags]).prints(/^ready on (\S+)/m);
    expect(await firstValueFrom(watch(port))).to.have.property('keyCycle');
    expect((await pull(port, elsewhere())).memory.keyCycle).to.be.above(0);
  });
});
