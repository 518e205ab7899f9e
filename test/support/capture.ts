import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasUnreadBytes } from '../../host/simulation/unread-bytes.js';
import { SlcanDecoder } from '../../proto/vehicle/slcan.js';
import { bytesOf, unsigned } from '../../proto/vehicle/uds.js';

/**
 * Passes connections on to a port of this computer, and keeps each chunk that goes either way. The first `slowTesters`
 * get a chunk only when they have read the one before, as they would from the unit itself.
 */
export async function recordingRelay(unitPort, slowTesters = 0) {
  const chunks = [];
  let connections = 0;
  const server = createServer({ noDelay: true }, (tester) => {
    const [unit, connection] = [connect({ host: '127.0.0.1', port: unitPort, noDelay: true }), connections++];
    for (const [from, to] of [
      [tester, unit],
      [unit, tester],
    ]) {
      let turn = Promise.resolve();
      const inTurn = (work) => (turn = turn.then(work));
      from.on('data', (data) => {
        chunks.push({ connection, isFromUnit: from === unit, data });
        inTurn(async () => {
          while (connection < slowTesters && to === tester && hasUnreadBytes(to)) await sleep(5);
          to.write(data);
        });
      });
      from.on('end', () => inTurn(() => to.end())).on('error', () => to.destroy());
    }
  }).listen(0, '127.0.0.1');
  await once(server.unref(), 'listening');
  return { port: server.address().port, chunks };
}

const words = (length, ...values) => bytesOf(...values.map((value) => unsigned(value, length)));

const pcap = (linkType, packets) =>
  Buffer.concat([
    words(4, 0xa1b2c3d4, 0x00020004, 0, 0, 2 ** 18, linkType),
    ...packets.flatMap((packet, index) => [words(4, 0, index, packet.length, packet.length), packet]),
  ]);

/** A capture file with the chunks as TCP segments to and from the port of DoIP. */
export function doipCapture(chunks) {
  const sent = new Map();
  const packets = chunks.map(({ connection, isFromUnit, data }) => {
    const ends = [50_000 + connection, 13_400];
    const [source, target] = isFromUnit ? ends.toReversed() : ends;
    const [sequence, acknowledged] = [`${source} ${target}`, `${target} ${source}`].map((way) => sent.get(way) ?? 1);
    sent.set(`${source} ${target}`, sequence + data.length);
    const ip = bytesOf(words(2, 0x4500, 40 + data.length, 0, 0, 0x4006, 0), words(4, 0x7f000001, 0x7f000001));
    return bytesOf(
      ip,
      words(2, source, target),
      words(4, sequence, acknowledged),
      words(2, 0x5018, 0xffff, 0, 0),
      data,
    );
  });
  return pcap(101, packets);
}

/** A capture file with the frames of SLCAN chunks, as SocketCAN would give them. */
export function canCapture(chunks) {
  const decoders = [new SlcanDecoder(), new SlcanDecoder()];
  const frames = chunks.flatMap(({ isFromUnit, data }) => decoders[Number(isFromUnit)].push(data));
  const packets = frames
    .filter(({ data }) => data)
    .map(({ id, data }) => bytesOf(words(4, id), data.length, 0, 0, 0, data));
  return pcap(227, packets);
}
