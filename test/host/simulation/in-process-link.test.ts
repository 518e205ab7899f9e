import { expect } from 'chai';
import { pullInProcess } from '../../../host/simulation/in-process-link.js';
import { FakeUnit, fullMemory } from '../../support/fake-unit.js';

describe('the in-process link', () => {
  it('gives the exact memory and leaves nothing running', async () => {
    const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
    const unit = new FakeUnit();
    await new Promise(setImmediate);
    const before = timers();
    expect(await pullInProcess(unit)).to.deep.equal(unit.dump());
    expect(timers()).to.equal(before);
    await new Promise(setImmediate);
    expect(unit.events.observed).to.equal(false);
  });

  it('pages through 10,000 records with 64-bit signatures', async () => {
    const unit = new FakeUnit(fullMemory({ records: 10_000, sessions: 2 ** 16, signatureBits: 64 }));
    expect(await pullInProcess(unit)).to.deep.equal(unit.dump());
  });
});
