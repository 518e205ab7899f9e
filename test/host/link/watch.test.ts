import { expect } from 'chai';
import { lastValueFrom, take, toArray } from 'rxjs';
import { watch } from '../../../host/link/watch.js';
import { failureOf, VirtualLink } from '../../support/virtual-link.js';

const keyOn = (keyCycle) => ({ kind: 'key-on', keyCycle, timeMs: 1000 * keyCycle });
const firstOf = (count) => (client) => lastValueFrom(watch(client).pipe(take(count), toArray()));

function announce(link, events, intervalMs) {
  events.forEach((event, index) => link.clock.schedule(() => link.unit.events.next(event), intervalMs * (index + 1)));
}

describe('a watch', () => {
  it('follows events for longer than one lease, zeros and 64-bit signatures intact', async () => {
    const link = new VirtualLink();
    const events = [
      { kind: 'test-started', keyCycle: 1, timeMs: 0, slot: 'key-on' },
      { kind: 'mismatch', keyCycle: 1, timeMs: 2 ** 40, session: 0, attempt: 0, signature: 2n ** 64n - 1n },
      { kind: 'recorded', keyCycle: 1, timeMs: 7, signature: 0n, classification: 'permanent' },
      { kind: 'test-ended', keyCycle: 1, timeMs: 9, result: 'incomplete' },
    ];
    announce(link, events, 20_000);
    expect(await link.talk(firstOf(4))).to.deep.equal(events);
  });

  it('says how many events were lost, and shows a repeated frame once', async () => {
    const link = new VirtualLink();
    announce(link, [1, 2, 3, 4].map(keyOn), 100);
    link.toHost = (frame) => ([200, 300].includes(link.clock.now()) ? [] : [frame, frame]);
    expect(await link.talk(firstOf(3))).to.deep.equal([keyOn(1), { kind: 'lost', count: 2 }, keyOn(4)]);
  });

  it('goes on after the unit resets', async () => {
    const link = new VirtualLink();
    announce(link, [1, 2].map(keyOn), 3000);
    link.clock.schedule(() => link.reset(), 3500);
    expect(await link.talk(firstOf(2))).to.deep.equal([1, 2].map(keyOn));
  });

  it('outlasts a burst that fills a slow line for longer than the timeout', async () => {
    const link = new VirtualLink({ baud: 9600 });
    const events = Array.from({ length: 1000 }, (_, index) => keyOn(index));
    link.clock.schedule(() => events.forEach((event) => link.unit.events.next(event)), 500);
    expect(await link.talk(firstOf(1000))).to.deep.equal(events);
    expect(link.clock.now()).to.be.above(15_000);
  });

  it('reports a line that died within 10 s', async () => {
    const link = new VirtualLink();
    link.toHost = (frame) => (link.clock.now() < 30_000 ? [frame] : []);
    expect((await failureOf(link.talk(firstOf(1)))).message).to.include('no answer');
    expect(link.clock.now()).to.be.below(40_000);
  });
});
