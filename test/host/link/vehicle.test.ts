import { expect } from 'chai';
import { lastValueFrom, Subject, Subscription, take, toArray } from 'rxjs';
import { LinkServer } from '../../../ecu/firmware/link/link-server.js';
import { canChannel } from '../../../host/link/can-tester.js';
import { clear, isClear } from '../../../host/link/clear.js';
import { LinkClient } from '../../../host/link/link-client.js';
import { parsePort } from '../../../host/link/port-address.js';
import { portAt } from '../../../host/link/ports.js';
import { pull } from '../../../host/link/pull.js';
import { runTest } from '../../../host/link/run-test.js';
import { UdsTunnel } from '../../../host/link/uds-tunnel.js';
import { watch } from '../../../host/link/watch.js';
import { listen } from '../../../host/simulation/serve-unit.js';
import { encodeFrame } from '../../../proto/framing.js';
import { encodeRequest } from '../../../proto/messages.js';
import { USUAL_CAN } from '../../../proto/vehicle/slcan.js';
import { FakeUnit } from '../../support/fake-unit.js';
import { bytes } from '../../support/vehicle.js';
import { failureOf, VirtualClock, VirtualLink } from '../../support/virtual-link.js';

const KEY = Buffer.from('the key');

describe("a port's name", () => {
  it('gives the protocol, its carrier and its settings', () => {
    expect(parsePort('COM3')).to.deep.equal({ protocol: 'link', carrier: 'COM3' });
    expect(parsePort('DoIP://[::1]?unit=0x12')).to.deep.equal({
      protocol: 'doip',
      carrier: { host: '::1', port: 13_400 },
      unit: 18,
    });
    expect(parsePort('slcan:COM3')).to.deep.equal({ protocol: 'slcan', carrier: 'COM3', ...USUAL_CAN });
    for (const settings of ['bitrate=250k,request=0x18DA10F1', 'Bitrate=250,000&request=0x18da10f1'])
      expect(parsePort(`slcan:/dev/x?${settings}`)).to.include({ bitrate: 250_000, requestId: 0x18da10f1 });
  });

  it('is refused with what was expected', () => {
    const refusals = {
      'a serial device': ['', 'slcan:', 'doip://', 'doip:host:1', 'tcp://host', 'doip://host:70000', 'http://host:1'],
      'bit rates': ['slcan:x?bitrate=300k'],
      'unit=N, tester=N': ['doip://host?target=1', 'doip://host?unit'],
      'tester: ': ['doip://host?tester=1'],
      different: ['slcan:x?request=0x7e8'],
    };
    for (const [message, names] of Object.entries(refusals))
      for (const name of names) expect(() => parsePort(name), name).to.throw(RangeError, message);
  });
});

for (const name of ['doip://127.0.0.1:0', 'slcan:tcp://127.0.0.1:0?request=0x18DA10F1,response=0x18DAF110']) {
  describe(`the link through ${name}`, () => {
    let unit, path, background;
    const talk = async (use, to = path) => LinkClient.using(await portAt(to, 115_200), {}, use);

    beforeEach(async () => {
      unit = new FakeUnit();
      const listener = await listen(new LinkServer(unit, { key: KEY }), name, 115_200);
      [path, background] = [listener.path, new Subscription()];
      background.add(listener.serving.subscribe());
    });

    afterEach(() => background.unsubscribe());

    it('pulls, tests once, and clears with the key alone', async () => {
      unit.duringTest = () => new Promise((resolve) => setTimeout(resolve, 30));
      const readout = await talk(pull);
      expect(readout.dump).to.deep.equal(unit.dump());
      expect((await failureOf(talk((client) => clear(client, readout)))).message).to.include('locked');
      expect(await talk((client) => runTest(client, KEY))).to.include({ result: 'failed', sessionCount: 512 });
      await talk((client) => clear(client, readout, KEY));
      expect([unit.testsRun, isClear(unit.memory())]).to.deep.equal([1, true]);
    });

    it('follows a burst of events while another host pulls', async () => {
      const events = Array.from({ length: 100 }, (_, keyCycle) => ({ kind: 'key-on', keyCycle, timeMs: 0 }));
      const seen = await talk(async (client) => {
        await client.ask({ watch: {} }, 'done');
        const watched = lastValueFrom(watch(client).pipe(take(events.length), toArray()));
        await talk(pull);
        await client.ask({ watch: {} }, 'done');
        for (const event of events) unit.events.next(event);
        return watched;
      });
      expect(seen).to.deep.equal(events);
    });

    if (name.startsWith('doip'))
      it('says at once that no unit has an address', async () => {
        expect((await failureOf(talk(pull, `${path}?unit=0x77`))).message).to.include(
          'no unit has the logical address 0x0077',
        );
      });
  });
}

describe('the tunnel', () => {
  const frame = (sequence) => encodeFrame(encodeRequest(sequence, { identify: {} }));

  it('keeps one request open, waits longer after "response pending", and reports a blocked routine', () => {
    const [clock, responses, sent, errors] = [new VirtualClock(), new Subject(), [], []];
    const tunnel = new UdsTunnel('port', { responses, wireMs: 0, send: (request) => sent.push(request[5]) }, clock);
    tunnel.received.subscribe({ error: ({ message }) => errors.push(message) });
    for (const sequence of [1, 2, 3]) tunnel.send(frame(sequence));
    responses.next(bytes('7f 31 78'));
    clock.advance(4000);
    expect(sent).to.deep.equal([1]);
    clock.advance(1001);
    expect(sent).to.deep.equal([1, 3]);
    responses.next(bytes('7f 31 31'));
    expect(errors.join()).to.include('routine F000 was refused with response code 31');
  });

  it('reports an adapter that keeps refusing', () => {
    const [received, errors] = [new Subject(), []];
    const channel = canChannel({ path: 'port', baudRate: 115_200 }, { received, send: () => undefined }, USUAL_CAN);
    channel.responses.subscribe({ error: ({ message }) => errors.push(message) });
    received.next(Buffer.from('\x07\r\r'));
    expect(errors).to.be.empty;
    received.next(Buffer.from('\x07'.repeat(4)));
    expect(errors.join()).to.include('the CAN adapter refuses');
  });
});

describe('a test on demand', () => {
  it('is followed by its keep-alives', async () => {
    const [link, times] = [new VirtualLink(), []];
    link.unit.duringTest = () => link.clock.sleep(600);
    await link.talk((client) => runTest(client, undefined, (runningMs) => times.push(Math.round(runningMs / 50) * 50)));
    expect([times, link.unit.testsRun]).to.deep.equal([[0, 250, 500], 1]);
  });
});
