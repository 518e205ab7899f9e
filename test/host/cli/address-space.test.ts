import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { BISD, bisd } from '../../support/cli.js';
import { ROOT, scratchFolder } from '../../support/environment.js';
import { smallFleet } from '../../support/fleet.js';
import { start, stopAll } from '../../support/processes.js';

const limited = (...args) => start('sh', ['-c', 'ulimit -v 8000000 && exec "$@"', 'sh', process.execPath, ...args]);

describe('under ulimit -v 8000000', () => {
  const circuit = join(ROOT, 'scenarios/circuits/ecu.bench');
  let plan, dump, diagnosis;
  before(function () {
    if (process.platform !== 'linux') this.skip();
    [plan, dump] = ['core.plan', 'unit.dump'].map((name) => join(scratchFolder(), name));
    bisd(['plan', circuit, '-o', plan]);
    bisd(['selftest', '--plan', plan, '--inject', 'stuck-at-0:pwm/duty_cmp/n41', '-o', dump]);
    diagnosis = bisd(['diagnose', dump, '--plan', plan, '--json']).stdout;
  });
  afterEach(stopAll);

  it('plan and diagnose give what they always give, on four threads', async () => {
    const again = join(scratchFolder(), 'core.plan');
    expect(await limited(BISD, 'plan', circuit, '-o', again, '--threads', 4).ended).to.include({ status: 0 });
    expect(readFileSync(again).equals(readFileSync(plan))).to.equal(true);
    const run = await limited(BISD, 'diagnose', dump, '--plan', plan, '--json', '--threads', 4).ended;
    expect(run).to.include({ status: 0, stdout: diagnosis });
  });

  it('a fleet runs on twelve threads', async () => {
    const { folder, planFile } = smallFleet();
    const { status, stdout } = await limited(BISD, 'fleet', folder, '--plan', planFile, '--json', '--threads', 12)
      .ended;
    expect(status).to.equal(0);
    expect(JSON.parse(stdout)).to.deep.include({ diagnosed: 56, failures: [] });
  });

  it('a command keeps its exit status, and ends with the process that was started', async () => {
    expect(await limited(BISD, 'diagnose').ended).to.include({ status: 2 });
    for (const [signal, status] of Object.entries({ SIGINT: 0, SIGKILL: null })) {
      const nvm = join(scratchFolder(), 'unit.nvm');
      const unit = limited(BISD, 'ecu', '--plan', plan, '--nvm', nvm, '--port', 'tcp://127.0.0.1:0');
      await unit.prints(/^ready/);
      // This waits for the output to close, which needs both processes to end.
      expect(await unit.stop(signal)).to.include({ status });
    }
  });
});
