import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { isMachineFault, MachineError } from '../../../host/threads/machine-fault.js';
import { ThreadPool } from '../../../host/threads/thread-pool.js';
import { FormatError } from '../../../proto/container.js';
import { scratchFolder } from '../../support/environment.js';

const SCRIPT = `
  const { parentPort, threadId } = require('node:worker_threads');
  parentPort.on('message', (request) => {
    if (request === 'crash') throw new Error('out of memory');
    if (request === 'exit') process.exit(3);
    if (request === 'bad input') parentPort.postMessage({ error: 'is damaged', isMachineFault: false });
    else if (request === 'no memory') parentPort.postMessage({ error: 'could not allocate', isMachineFault: true });
    else parentPort.postMessage({ reply: threadId });
  });`;

describe('a thread pool', () => {
  let script, pool;
  before(() => writeFileSync((script = join(scratchFolder(), 'thread.cjs')), SCRIPT));
  afterEach(() => pool.close());

  /** Asks for each of `requests` in turn, one for each try. */
  const run = (...requests) => pool.run((thread) => thread.ask(requests.shift()));

  it('keeps a thread whose task had bad input, and does not try that task again', async () => {
    pool = new ThreadPool(1, script);
    const [before, error, after] = await Promise.all([
      run('work'),
      run('bad input', 'work').catch(String),
      run('work'),
    ]);
    expect(error).to.equal('Error: is damaged');
    expect(after).to.equal(before);
  });

  it('runs a task again, with one thread fewer until all is done, when the machine fails it', async () => {
    pool = new ThreadPool(2, script);
    for (const fault of ['crash', 'exit', 'no memory']) {
      const threadIds = await Promise.all([run(fault, 'work'), run('work'), run('work'), run('work')]);
      expect(new Set(threadIds).size, fault).to.equal(1);
    }
    expect(new Set(await Promise.all([run('work'), run('work')])).size).to.equal(2);
  });

  it('fails only the task that kills every thread', async () => {
    pool = new ThreadPool(2, script);
    const fatal = pool.run((thread) => thread.ask('crash')).catch((error) => error);
    expect(await Promise.all([run('work'), run('work')])).to.have.length(2);
    expect(await fatal).to.be.instanceOf(MachineError);
    expect(await run('work')).to.be.a('number');
  });

  it('fails when its script is missing', async () => {
    pool = new ThreadPool(2, `${script}.gone`);
    expect(await run('work').catch((error) => error)).to.be.instanceOf(MachineError);
  });
});

describe('a fault of the machine', () => {
  it('is a lack of memory or a damaged installation, and not a refusal of the input', async () => {
    const errorOf = (action) =>
      Promise.resolve()
        .then(action)
        .catch((error) => error);
    const faults = [
      () => new ArrayBuffer(2 ** 52),
      () => new WebAssembly.Module(Uint8Array.of(1, 2, 3)),
      () => import('node:fs/promises').then(({ readFile }) => readFile(join(scratchFolder(), 'kernel.wasm'))),
    ];
    for (const fault of faults) expect(isMachineFault(await errorOf(fault)), String(fault)).to.equal(true);
    for (const error of [new FormatError('the dump', 'its retest 1 cannot be used'), new RangeError('is too large')])
      expect(isMachineFault(error)).to.equal(false);
  });
});
