import { expect } from 'chai';
import { WorkerWatchdog } from '../../../host/fleet/queue/worker-watchdog.js';

describe('the watchdog over the workers', () => {
  let watchdog, said;
  beforeEach(() => (watchdog = new WorkerWatchdog('redis://queue', 60_000, (message) => said.push(message))));
  beforeEach(() => (said = []));

  function pass(seconds, { held = [], abandoned = [] } = {}, eachSecond = () => undefined) {
    for (let second = 0; second < seconds; second++) {
      eachSecond();
      watchdog.check({ held, abandoned }, 1000);
    }
  }

  it('waits for ever for the first worker, and says so once', () => {
    pass(3600);
    watchdog.noteFault('a', 'no memory');
    pass(10);
    expect(said.filter((message) => message.startsWith('Waiting for a worker'))).to.have.length(1);
  });

  it('waits for a slow worker while a sick one fails every other job', () => {
    pass(3600, { held: ['slow', 'a'] }, () => watchdog.noteFault('a', 'no memory'));
    expect(said).to.deep.equal(['A worker handed a job back, which is offered again: no memory']);
  });

  it('gives up when the only worker takes the same job again and again', () => {
    const fail = () => watchdog.noteFault('a', 'no memory');
    pass(14, { held: ['a'] }, fail);
    expect(() => pass(1, { held: ['a'] }, fail)).to.throw('The last to try said: no memory');
  });

  it('gives up a minute after the last worker died', () => {
    pass(3600);
    pass(60, { abandoned: ['a'] });
    expect(() => pass(1, { abandoned: ['a'] })).to.throw('its workers died');
  });
});
