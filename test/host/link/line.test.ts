import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { expect } from 'chai';
import { lastValueFrom, Subscription, timeout } from 'rxjs';
import { LinkServer } from '../../../ecu/firmware/link/link-server.js';
import { identify } from '../../../host/link/identify.js';
import { openLine } from '../../../host/link/line.js';
import { LinkClient } from '../../../host/link/link-client.js';
import { portAt } from '../../../host/link/ports.js';
import { listen } from '../../../host/simulation/serve-unit.js';
import { encodeFrame } from '../../../proto/framing.js';
import { encodeRequest } from '../../../proto/messages.js';
import { FakeUnit, IDENTITY } from '../../support/fake-unit.js';
import { serialCable, stopAll } from '../../support/processes.js';
import { failureOf } from '../../support/virtual-link.js';

const HALF_A_FRAME = encodeFrame(encodeRequest(1, { identify: {} })).subarray(0, 6);

/** Sends half a frame from `end`, and pulls the cable. */
async function unplugInMidFrame(cable, end) {
  const descriptor = openSync(end, constants.O_WRONLY | constants.O_NOCTTY);
  writeSync(descriptor, HALF_A_FRAME);
  closeSync(descriptor);
  await cable.unplug();
}

describe('a serial line', () => {
  let background;
  beforeEach(() => (background = new Subscription()));
  afterEach(() => (background.unsubscribe(), stopAll()));

  it('ends when the cable goes between two reads', async function () {
    const cable = await serialCable(this);
    const line = await openLine(await portAt(cable.hostEnd, 115_200));
    await unplugInMidFrame(cable, cable.unitEnd);
    background.add(() => void line.close());
    await lastValueFrom(line.received.pipe(timeout(5000)), { defaultValue: undefined });
    expect(line.send(HALF_A_FRAME)).to.equal(false);
  });

  it('still joins the unit and the host after ten unplugs in mid-frame', async function () {
    let cable = await serialCable(this);
    const { serving } = await listen(new LinkServer(new FakeUnit()), cable.unitEnd, 115_200);
    background.add(serving.subscribe());
    await LinkClient.using(await portAt(cable.hostEnd, 115_200), {}, async (client) => {
      for (let unplugs = 0; unplugs < 10; unplugs++) {
        await unplugInMidFrame(cable, unplugs % 2 ? cable.unitEnd : cable.hostEnd);
        cable = await serialCable(this, cable.folder);
        expect(await identify(client)).to.deep.equal(IDENTITY);
      }
    });
  });

  it('tells a busy port on Windows from one that Linux forbids', async () => {
    const adviceFor = async (message) => {
      const binding = { open: () => Promise.reject(new Error(message)) };
      return (await failureOf(openLine({ path: 'COM3', baudRate: 9600, binding }))).message;
    };
    expect(await adviceFor('Opening COM3: Access denied')).to.equal('COM3: another program is using this port');
    expect(await adviceFor('Error: Permission denied, cannot open /dev/ttyUSB0')).to.include('dialout');
  });
});
