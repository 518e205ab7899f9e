import { expect } from 'chai';
import { lastValueFrom, tap } from 'rxjs';
import { clear } from '../../../host/link/clear.js';
import { UnitChangedError } from '../../../host/link/hello.js';
import { identify, readStatus } from '../../../host/link/identify.js';
import { pull } from '../../../host/link/pull.js';
import { runTest } from '../../../host/link/run-test.js';
import { watch } from '../../../host/link/watch.js';
import { Workshop } from '../../../host/link/workshop.js';
import { FakeUnit, fullMemory, IDENTITY } from '../../support/fake-unit.js';
import { failureOf, VirtualLink } from '../../support/virtual-link.js';

const KEY = Buffer.from('0123456789abcdef');
const EXPERIMENT = { kind: 'plan', patterns: [0], captures: 1, readout: 'signature' };

/** A unit whose test takes 2 s, and whose events and answers show its number. */
function unitOn(link, number, identity = {}) {
  const unit = new FakeUnit(fullMemory({ seed: number }));
  const shape = { patterns: 8, chains: 1, chainLength: 1, inputs: 1, signatureBits: 8 };
  unit.identity = { ...IDENTITY, ...identity };
  unit.deviceId = Uint8Array.of(number);
  unit.duringTest = () => link.clock.sleep(2000);
  unit.workshop = { shape, perform: async () => [Uint8Array.of(number)] };
  for (let ms = 0; ms < 6000; ms += 100)
    link.clock.schedule(() => unit.events.next({ kind: 'key-on', keyCycle: number, timeMs: ms }), ms);
  return unit;
}

function linkToFirstUnit(options = {}) {
  const link = new VirtualLink({ key: KEY, ...options });
  link.unit = unitOn(link, 1);
  link.reset();
  return link;
}

/** Does something once, just before the unit gets the request that is the `nth` of its kind. */
function atRequest(link, kind, nth, happen) {
  link.onRequest = ({ body }) => body === kind && --nth === 0 && happen();
}

const inMidTest = (link, happen) => atRequest(link, 'runTest', 2, () => link.clock.schedule(happen, 600));

/** For each command: when the unit is exchanged, and what the command does. */
const COMMANDS = {
  test: [inMidTest, (client) => runTest(client, KEY)],
  status: [
    (link, swap) => atRequest(link, 'status', 1, swap),
    async (client) => (await identify(client), readStatus(client)),
  ],
  pull: [(link, swap) => atRequest(link, 'read', 3, swap), (client) => pull(client)],
  clear: [(link, swap) => atRequest(link, 'clear', 2, swap), async (client) => clear(client, await pull(client), KEY)],
  watch: [
    (link, swap) => atRequest(link, 'watch', 2, swap),
    (client) => lastValueFrom(watch(client).pipe(tap(({ keyCycle = 1 }) => expect(keyCycle).to.equal(1)))),
  ],
  retest: [
    (link, swap) => atRequest(link, 'write', 3, swap),
    async (client) => {
      const workshop = await Workshop.open(client, IDENTITY, KEY);
      for (let round = 0; round < 3; round++) expect((await workshop.perform(EXPERIMENT, 1))[0][0]).to.equal(1);
    },
  ],
};

/** The second unit's identity, whether the first and the second have older firmware, and what the error says. */
const SUCCESSORS = [
  [{ unit: 'other' }, false, false, 'this is unit other'],
  [{ unit: 'other' }, true, true, 'this is unit other'],
  [{ planFingerprint: 'ffff' }, false, false, 'now has plan ffff'],
  [{ planFingerprint: 'ffff' }, true, true, 'now has plan ffff'],
  [{ firmware: '2' }, false, false, 'now has firmware 2'],
  [{}, false, false, 'also named brake-0042'],
  [{}, false, true, 'also named brake-0042'],
  [{}, true, false, 'also named brake-0042'],
];

describe('a conversation with one unit', () => {
  for (const [command, [when, use]] of Object.entries(COMMANDS)) {
    for (const closes of [true, false]) {
      it(`ends ${command} when another unit or plan appears ${closes ? 'after the line closed' : 'in silence'}`, async () => {
        for (const [identity, isOlder, isNextOlder, message] of SUCCESSORS) {
          const link = linkToFirstUnit({ isOlder });
          const next = unitOn(link, 2, identity);
          when(link, () => {
            Object.assign(link, { unit: next, isOlder: isNextOlder }).reset();
            if (closes) link.unplug(1000);
          });
          const error = await failureOf(link.talk(use));
          expect(error).to.be.instanceOf(UnitChangedError);
          expect(error.message).to.include(message);
          expect(next.memory().records).to.have.length(50);
          if (!isNextOlder && !isOlder) expect(next.testsRun).to.equal(0);
        }
      });
    }
  }

  for (const isOlder of [false, true]) {
    const firmware = isOlder ? 'older firmware' : 'firmware that has a boot id';

    it(`does all its work with ${firmware}, and lets other commands than a test outlast a reset`, async () => {
      for (const command of ['status', 'pull', 'clear', 'retest']) {
        const [link, [when, use]] = [linkToFirstUnit({ isOlder }), COMMANDS[command]];
        when(link, () => (link.reset(), link.unplug(1000)));
        await link.talk(use);
        expect(link.clock.now(), command).to.be.above(1000);
        expect(link.unit.memory().records, command).to.have.length(command === 'clear' ? 0 : 50);
      }
    });

    it(`gives no result for a test that a reset of ${firmware} cut short`, async () => {
      for (const closes of [true, false]) {
        const link = linkToFirstUnit({ isOlder });
        link.unit.duringTest = async () => (await link.clock.sleep(2000), link.unit.change({ completedTests: 1 }));
        inMidTest(link, () => (link.reset(), closes && link.unplug(1000)));
        expect((await failureOf(link.talk(COMMANDS.test[1]))).message).to.include('which has no result');
      }
    });

    it(`gives the result of a test during which ${firmware} only went unheard`, async () => {
      const link = linkToFirstUnit({ isOlder });
      link.unit.duringTest = async () => (await link.clock.sleep(2000), link.unit.change({ completedTests: 1 }));
      link.toHost = (frame) => (link.clock.now() > 500 && link.clock.now() < 3000 ? [] : [frame]);
      expect(await link.talk(COMMANDS.test[1])).to.include({ result: 'failed' });
      expect(link.unit.testsRun).to.equal(1);
    });
  }

  it('gives the result of a test that went on while the adapter was unplugged', async () => {
    const link = linkToFirstUnit();
    inMidTest(link, () => link.unplug(500));
    expect(await link.talk(COMMANDS.test[1])).to.include({ result: 'failed' });
    expect(link.unit.testsRun).to.equal(1);
  });

  it('tells two units of one name and older firmware apart when their revisions contradict each other', async () => {
    for (const [when, use] of [COMMANDS.pull, COMMANDS.clear]) {
      const link = linkToFirstUnit({ isOlder: true });
      when(link, () => Object.assign(link, { unit: unitOn(link, 2) }).reset());
      expect(await failureOf(link.talk(use))).to.be.instanceOf(UnitChangedError);
    }
  });

  it('gives up on a unit that every request resets', async () => {
    const link = linkToFirstUnit();
    link.onRequest = (request) => request.status && link.reset();
    expect((await failureOf(link.talk(readStatus))).message).to.include('over 10 times in a row');
  });
});
