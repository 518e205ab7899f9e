import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer as createTlsServer } from 'node:tls';
import { Queue, Worker } from 'bullmq';
import { expect } from 'chai';
import { Redis } from 'ioredis';
import { parseQueueAddress } from '../../../host/fleet/queue/address.js';
import { connect, QUEUE_NAME } from '../../../host/fleet/queue/connection.js';
import { bisd } from '../../support/cli.js';
import { scratchFolder } from '../../support/environment.js';
import { SHORT_OF_MEMORY, smallFleet } from '../../support/fleet.js';
import { startBisd, stopAll, until } from '../../support/processes.js';
import { ownRedis } from '../../support/redis.js';

const PASSWORD = 'hunter2/#@';

describe('a fleet on a queue', () => {
  let args, journal, onThreads;
  before(() => {
    const { folder, planFile } = smallFleet();
    args = ['fleet', folder, '--plan', planFile, '--json'];
    journal = join(folder, '.bisd-journal');
    onThreads = bisd([...args, '--threads', 1]).stdout;
  });
  afterEach(stopAll);

  const startFleet = (url, ...flags) => startBisd([...args, '--queue', url, ...flags]);
  const journalled = () => (existsSync(journal) ? readFileSync(journal, 'utf8').split('\n').length - 2 : 0);

  async function startWorker(url, env = {}) {
    const worker = startBisd(['worker', '--queue', url, '--threads', 1], {
      cwd: scratchFolder(),
      env: { ...process.env, ...env },
    });
    await worker.prints(/^ready/);
    return worker;
  }

  /** Runs `action` on the test's own view of the queue, once all 52 jobs wait there. */
  async function whenQueued({ port }, action = () => undefined) {
    const connection = { host: '127.0.0.1', port };
    const queue = new Queue(QUEUE_NAME, { connection });
    try {
      while ((await queue.getWaitingCount()) < 52) await sleep(20);
      return await action(queue, connection);
    } finally {
      await queue.close();
    }
  }

  /** A job that is taken and never finished keeps the run from ending until the lock on it has run out. */
  async function holdOneJob(_queue, connection) {
    const holder = new Worker(QUEUE_NAME, null, { connection, lockDuration: 2500 });
    await holder.getNextJob('token');
    await holder.close(true);
  }

  it('gives the report of threads with two workers, and never prints the password', async function () {
    const { url } = await ownRedis(this, { password: PASSWORD });
    const workers = await Promise.all([startWorker(url), startWorker(url)]);
    const run = await startFleet(url).ended;
    const stopped = await Promise.all(workers.map((worker) => worker.stop()));
    expect(run).to.include({ status: 0, stdout: onThreads });
    const jobs = stopped.map(({ stderr }) => Number(/Stopped after (\d+)/.exec(stderr)[1]));
    expect(jobs[0] + jobs[1]).to.equal(52);
    expect(Math.min(...jobs)).to.be.above(0);

    const wrong = await startFleet(url.replace('hunter2', 'hunter3')).ended;
    expect(wrong).to.include({ status: 1, stdout: '' });
    expect(wrong.stderr).to.include('the user or the password is wrong');
    expect(JSON.stringify([run, wrong, stopped])).not.to.include('hunter');
  });

  it('loses and duplicates nothing when a worker is killed with jobs in hand, and when the run itself is', async function () {
    const redis = await ownRedis(this);
    const first = startFleet(redis.url);
    await whenQueued(redis, async (queue, connection) => {
      await holdOneJob(queue, connection);
      const victim = await startWorker(redis.url);
      while ((await queue.getCompletedCount()) === 0 && journalled() === 0) await sleep(2);
      await victim.stop('SIGKILL');
      expect(await queue.getActiveCount()).to.be.above(0);
    });
    await until(() => journalled() > 0);
    await first.stop('SIGKILL');
    const [second] = [startFleet(redis.url), await startWorker(redis.url)];
    const { status, stdout, stderr } = await second.ended;
    expect({ status, stdout }).to.deep.equal({ status: 0, stdout: onThreads });
    expect(stderr).to.match(/^Resuming with \d+ diagnos/);
    expect(existsSync(journal)).to.equal(false);
  });

  for (const persistent of [true, false]) {
    it(`loses and duplicates nothing when Redis is killed and started again ${persistent ? 'with' : 'without'} persistence`, async function () {
      const redis = await ownRedis(this, { persistent });
      const run = startFleet(redis.url);
      await whenQueued(redis, holdOneJob);
      const worker = await startWorker(redis.url);
      await until(() => journalled() > 0);
      await redis.kill();
      await redis.launch();
      const { status, stdout, stderr } = await run.ended;
      expect({ status, stdout }).to.deep.equal({ status: 0, stdout: onThreads });
      expect(stderr).to.include('Lost the queue').and.include('The queue is back');
      expect(await worker.stop()).to.include({ status: 0 });
    });
  }

  it('gives the same report when one worker of two has no memory, and leaves only keys that expire', async function () {
    const redis = await ownRedis(this);
    const admin = new Redis(redis.port, '127.0.0.1');
    const keysForEver = async () => {
      const keys = await admin.keys('*');
      expect(keys).to.not.be.empty;
      const lives = await Promise.all(keys.map((key) => admin.ttl(key)));
      return keys.filter((_, at) => lives[at] === -1);
    };
    try {
      const run = startFleet(redis.url);
      await whenQueued(redis, () => sleep(300));
      expect(await keysForEver()).to.deep.equal([]);
      const sick = await startWorker(redis.url, SHORT_OF_MEMORY);
      while (!(await admin.xrange(`bull:${QUEUE_NAME}:events`, '-', '+')).flat(2).includes('failed')) await sleep(20);
      await startWorker(redis.url);
      const { status, stdout, stderr } = await run.ended;
      expect({ status, stdout }).to.deep.equal({ status: 0, stdout: onThreads });
      expect(stderr).to.include('A worker handed a job back');
      expect((await sick.stop()).stderr).to.include('This machine could not do a job');
      expect(await keysForEver()).to.deep.equal([]);
    } finally {
      admin.disconnect();
    }
  });

  it('fails, and keeps no result, when no worker or thread has memory', async function () {
    const { url } = await ownRedis(this);
    await startWorker(url, SHORT_OF_MEMORY);
    const queued = await startFleet(url, '--queue-timeout', '1s').ended;
    const local = bisd([...args, '--threads', 2], { env: SHORT_OF_MEMORY });
    expect(queued.stderr).to.match(/no worker can do the jobs that are left.*could not allocate/);
    expect(local.stderr).to.match(/this machine could not diagnose unit-00.dump.*could not allocate/);
    for (const run of [queued, local]) expect(run).to.include({ status: 1, stdout: '' });
    expect(existsSync(journal)).to.equal(false);
  });

  it('waits while Redis lacks its replicas', async function () {
    const redis = await ownRedis(this);
    const admin = new Redis(redis.port, '127.0.0.1');
    const refusals = async () => Number(/NOREPLICAS:count=(\d+)/.exec(await admin.info('errorstats'))?.[1] ?? 0);
    try {
      await admin.config('SET', 'min-replicas-to-write', 1);
      const run = startFleet(redis.url);
      while ((await refusals()) < 5) await sleep(20);
      await startWorker(redis.url);
      await admin.config('SET', 'min-replicas-to-write', 0);
      const { status, stdout, stderr } = await run.ended;
      expect({ status, stdout }).to.deep.equal({ status: 0, stdout: onThreads });
      expect(stderr).to.include('NOREPLICAS');
    } finally {
      admin.disconnect();
    }
  });

  it('gives up when Redis stays away, and at once when it is down from the start', async function () {
    const redis = await ownRedis(this);
    const run = startFleet(redis.url, '--queue-timeout', '1s');
    await whenQueued(redis);
    await redis.kill();
    const [gaveUp, refused] = await Promise.all([run.ended, startBisd(['worker', '--queue', redis.url]).ended]);
    expect([gaveUp.status, refused.status]).to.deep.equal([1, 1]);
    expect(gaveUp.stderr).to.include('no answer for 1 s');
    expect(refused.stderr).to.equal(
      `cannot use the queue at ${redis.url}: nothing is listening there. Is Redis running?\n`,
    );
  });

  it('gives up on a server that never answers', async () => {
    const silent = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
    await once(silent, 'listening');
    const { status, stderr } = await startFleet(`redis://127.0.0.1:${silent.address().port}`).ended;
    silent.close();
    expect(status).to.equal(1);
    expect(stderr).to.include('no answer within 3 s');
  });
});

describe('the address of a queue', () => {
  it('is read with its user, password and database, and named without the first two', () => {
    const { name, options } = parseQueueAddress('rediss://me:a%2Fb@[::1]:7000/2');
    expect(name).to.equal('rediss://[::1]:7000/2');
    expect(options).to.deep.equal({ host: '::1', port: 7000, db: 2, username: 'me', password: 'a/b', tls: {} });
  });

  it('gives its host as the server name of a TLS connection', async () => {
    let serverName;
    const SNICallback = (name, done) => done(new Error((serverName = name)));
    const server = createTlsServer({ SNICallback }).listen(0, 'localhost');
    await once(server, 'listening');
    const address = parseQueueAddress(`rediss://localhost:${server.address().port}`);
    await connect(address, {}, () => undefined).catch(() => server.close());
    expect(serverName).to.equal('localhost');
  });

  it('has no default, and is not repeated when it is wrong', () => {
    for (const text of [
      '',
      'redis://',
      'redis:///1',
      'http://:hunter2@a',
      'redis://me:123/hunter2@a',
      'redis://a?password=hunter2',
    ])
      expect(() => parseQueueAddress(text), text).to.throw(RangeError, /^(?!.*hunter2)--queue takes/);
    const { status, stderr } = bisd(['fleet', '.', '--plan', 'p', '--queu=redis://:hunter2@queue.invalid']);
    expect(status).to.equal(2);
    expect(stderr).to.include('redis://***@queue.invalid').and.not.include('hunter2');
  });
});
