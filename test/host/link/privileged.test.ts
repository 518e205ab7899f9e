import { expect } from 'chai';
import { clear, covers, isClear } from '../../../host/link/clear.js';
import { readStatus } from '../../../host/link/identify.js';
import { pull } from '../../../host/link/pull.js';
import { runTest } from '../../../host/link/run-test.js';
import { failureOf, VirtualLink } from '../../support/virtual-link.js';

const KEY = Buffer.from('0123456789abcdef0123456789abcdef');
const pullAndClear = (key) => async (client) => clear(client, await pull(client), key);

/** Loses the first reply to a request of one kind, and then does `afterwards`. */
function loseReplyTo(link, kind, afterwards = () => undefined) {
  let isLost = false;
  link.toHost = (frame) => {
    const request = link.requests.at(-1);
    if (request.body !== kind || isLost) return [frame];
    isLost = true;
    link.clock.schedule(afterwards, 1);
    return [];
  };
}

describe('a clear', () => {
  it('unlocks the unit, empties it and locks it again', async () => {
    const link = new VirtualLink({ key: KEY });
    const status = await link.talk(async (client) => (await pullAndClear(KEY)(client), readStatus(client)));
    expect(isClear(link.unit.memory())).to.equal(true);
    expect(status).to.include({ locked: true, records: 0 });
  });

  for (const [how, key, message] of [
    ['without the key', undefined, 'the unit is locked'],
    ['with a wrong key', Buffer.from('another key'), 'refused this key'],
  ]) {
    it(`removes nothing ${how}`, async () => {
      const link = new VirtualLink({ key: KEY });
      expect((await failureOf(link.talk(pullAndClear(key)))).message).to.include(message);
      expect(link.unit.memory().records).to.have.length(50);
    });
  }

  it('removes nothing when a record came after the read', async () => {
    const link = new VirtualLink();
    link.onRequest = (request) => request.clear && link.unit.change({ overflowCount: 1 });
    expect((await failureOf(link.talk(pullAndClear()))).message).to.include('it was not cleared');
    expect(link.unit.memory().records).to.have.length(50);
  });

  it('spares a record that came between the clear and its retry', async () => {
    const link = new VirtualLink();
    const fresh = { ...link.unit.memory().records[0], id: 2000 };
    loseReplyTo(link, 'clear', () => link.unit.change({ records: [fresh] }));
    await link.talk(pullAndClear());
    expect(link.unit.memory().records).to.deep.equal([fresh]);
  });

  it('succeeds when its reply was lost in a reset', async () => {
    const link = new VirtualLink();
    loseReplyTo(link, 'clear', () => link.reset());
    await link.talk(pullAndClear());
    expect(link.unit.revision()).to.equal(8);
  });

  it('survives the loss of the challenge or of the reply to the answer', async () => {
    for (const kind of ['challenge', 'unlock']) {
      const link = new VirtualLink({ key: KEY });
      loseReplyTo(link, kind);
      await link.talk(pullAndClear(KEY));
      expect(isClear(link.unit.memory())).to.equal(true);
    }
  });

  it('counts a dump as saved only if nothing but the key cycle differs', () => {
    const saved = new VirtualLink().unit.dump();
    const changed = (changes) => ({ ...saved, memory: { ...saved.memory, ...changes } });
    const [first, ...rest] = saved.memory.records;
    expect(covers(saved, changed({ keyCycle: 1e6 }))).to.equal(true);
    expect(covers(saved, changed({ records: [{ ...first, occurrences: 999 }, ...rest] }))).to.equal(false);
    expect(covers(saved, { ...saved, identity: { ...saved.identity, unit: 'other' } })).to.equal(false);
  });
});

describe('a test on demand', () => {
  function slowUnit(ms, key) {
    const link = new VirtualLink({ key });
    link.unit.duringTest = () => link.clock.sleep(ms);
    return link;
  }

  it('outlasts the timeout and the unlock while the unit says that it is still working', async () => {
    const link = slowUnit(60_000, KEY);
    expect(await link.talk((client) => runTest(client, KEY))).to.include({ slot: 'on-demand', failed: 2 });
    expect(link.requests.filter((request) => request.runTest)).to.have.length(2);
  });

  it('runs once however often it is asked for, and its result is sent again', async () => {
    const link = slowUnit(1000);
    link.toHost = (frame) => (link.clock.now() < 3000 ? [] : [frame]);
    expect(await link.talk(runTest)).to.include({ result: 'failed' });
    expect(link.requests.length).to.be.above(5);
    expect(link.unit.testsRun).to.equal(1);
  });

  it('ends at the deadline when the unit works for ever', async () => {
    const link = slowUnit(1e9);
    expect((await failureOf(link.talk(runTest, { deadlineMs: 3000 }))).message).to.include('still working after 3 s');
    expect(link.clock.now()).to.equal(3000);
  });

  it('reports a unit that dies while working within the timeout', async () => {
    const link = slowUnit(1e9);
    link.toHost = (frame) => (link.clock.now() < 20_000 ? [frame] : []);
    expect((await failureOf(link.talk(runTest))).message).to.include('no answer within 8 s');
    expect(link.clock.now()).to.be.below(30_000);
  });

  it('unlocks again after a reset that came before it began', async () => {
    const link = slowUnit(1000, KEY);
    link.onRequest = (request) => request.unlock && ((link.onRequest = () => undefined), link.reset());
    expect(await link.talk((client) => runTest(client, KEY))).to.include({ result: 'failed' });
    expect(link.requests.filter((request) => request.unlock)).to.have.length(2);
  });

  it('says so when the firmware fails', async () => {
    const link = new VirtualLink();
    link.unit.duringTest = () => Promise.reject(new Error('flash is worn out'));
    expect((await failureOf(link.talk(runTest))).message).to.include('could not carry out');
  });
});
