import { join } from 'node:path';
import { expect } from 'chai';
import { diagnose, FormatError, readDump, readPlan } from '../../host/index.js';
import { diagnoseInOwnProcess } from '../../host/library-process.js';
import { ROOT } from '../support/environment.js';
import { failureOf } from '../support/virtual-link.js';

describe('a diagnosis in a process of its own', () => {
  const sample = join(ROOT, 'test/samples/version-1-casp');
  const read = () => [readPlan(`${sample}.plan`), readDump(`${sample}.dump`)];

  it("gives the library's result", async () => {
    const [plan, dump] = read();
    expect(await diagnoseInOwnProcess(plan, dump, {})).to.deep.equal(await diagnose(plan, dump));
  });

  it("gives the library's errors, with their classes", async () => {
    const [plan, dump] = read();
    expect(await failureOf(diagnoseInOwnProcess(plan, dump, { method: 'none' }))).to.be.instanceOf(RangeError);
    const damaged = { ...dump, retests: [Uint8Array.of(0xff)] };
    const error = await failureOf(diagnoseInOwnProcess(plan, damaged, {}));
    expect(error).to.be.instanceOf(FormatError);
    expect(String(error)).to.equal(String(await failureOf(diagnose(plan, damaged))));
  });
});
