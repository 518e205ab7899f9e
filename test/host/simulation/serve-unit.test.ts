import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { deviceIdOf } from '../../../host/simulation/serve-unit.js';
import { scratchFolder } from '../../support/environment.js';

describe("a simulated unit's device id", () => {
  it('stays while its flash is written, and differs for a copy of that flash', () => {
    const [flash, copy] = ['a.nvm', 'b.nvm'].map((name) => join(scratchFolder(), name));
    writeFileSync(flash, 'blank');
    const first = deviceIdOf(flash);
    writeFileSync(flash, 'used!', { flag: 'r+' });
    copyFileSync(flash, copy);
    expect(deviceIdOf(flash)).to.deep.equal(first);
    expect(deviceIdOf(copy)).to.not.deep.equal(first);
  });
});
