import { expect } from 'chai';
import fc from 'fast-check';
import { LinkServer } from '../../../../ecu/firmware/link/link-server.js';
import { serveCan } from '../../../../ecu/firmware/uds/can-node.js';
import { DoipEntity } from '../../../../ecu/firmware/uds/doip-entity.js';
import { DoipDecoder, encodeDoip } from '../../../../proto/vehicle/doip.js';
import { USUAL_CAN } from '../../../../proto/vehicle/slcan.js';
import { FakeUnit, SAMPLE_DUMP } from '../../../support/fake-unit.js';
import { bytes, cutAt, plugInto, spaced } from '../../../support/vehicle.js';
import { VirtualClock } from '../../../support/virtual-link.js';

let unit, clock, server;

function startUnit() {
  [unit, clock] = [new FakeUnit(SAMPLE_DUMP.memory), new VirtualClock()];
  server = new LinkServer(unit, { scheduler: clock, key: Buffer.from('key'), deviceId: bytes('01 02 03 04 05 06 07') });
}

const pass = (ms) => clock.runUntil(clock.sleep(ms));

describe('a DoIP entity', () => {
  let entity;
  const message = (type, payload = '') => encodeDoip(2, type, bytes(payload));
  const activation = (tester = '0e80', type = '00') => message(5, `${tester} ${type} 00000000`);
  const READ = message(0x8001, '0e80 1000 19 02 08');
  const [ACTIVATED, ACK, CODES] = ['6: 0e8010001000000000', '8002: 10000e8000', '8001: 10000e805902ff060649af'];

  function connect(isTesterBehind = undefined) {
    const plug = plugInto((line) => entity.serve(line, isTesterBehind));
    const say = async (...chunks) => {
      chunks.forEach(plug.write);
      await pass(200);
      return new DoipDecoder()
        .push(plug.read())
        .map(({ type, payload }) => `${type.toString(16)}: ${payload.toString('hex')}`);
    };
    return Object.assign(plug, { say });
  }

  beforeEach(() => (startUnit(), (entity = new DoipEntity(server, 0x1000))));

  it('answers in order, however the messages are split or joined', () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.nat()), async (offsets) => {
        entity = new DoipEntity(server, 0x1000);
        const chunks = cutAt(Buffer.concat([activation(), READ, READ]), offsets);
        expect(await connect().say(...chunks)).to.deep.equal([ACTIVATED, ACK, CODES, ACK, CODES]);
      }),
      { seed: 1, numRuns: 25 },
    ));

  it('holds a response back until the acknowledgement is read, but not for ever, nor when more is asked', async () => {
    let isBehind = true;
    const tester = connect(() => isBehind);
    expect(await tester.say(activation(), READ, READ)).to.deep.equal([ACTIVATED, ACK, CODES, ACK]);
    await pass(1600);
    expect(await tester.say()).to.deep.equal([CODES]);
    expect(await tester.say(READ)).to.deep.equal([ACK]);
    isBehind = false;
    expect(await tester.say()).to.deep.equal([CODES]);
  });

  it('refuses an oversize message, an unknown type and an unknown target, and goes on', async () => {
    const oversize = encodeDoip(2, 0x8001, Buffer.alloc(100_000, 2));
    const answers = await connect().say(
      activation(),
      oversize,
      message(0x1234),
      message(0x8001, '0e80 2000 3e00'),
      READ,
    );
    expect(answers).to.deep.equal([ACTIVATED, '0: 02', '0: 01', '8003: 20000e8003', ACK, CODES]);
  });

  it('refuses and closes where the protocol says so, and serves the next tester', async () => {
    const cases = [
      [[Buffer.from('GET / HTTP/1.1\r\n')], '0: 00'],
      [[message(5, '0e80')], '0: 04'],
      [[activation(), message(0x8001, '0e80 1000')], '0: 04'],
      [[READ], '8003: 10000e8002'],
      [[activation('0e81'), READ], '8003: 10000e8002'],
      [[activation('0001')], '6: 000110000000000000'],
      [[activation('0e80', '77')], '6: 0e8010000600000000'],
      [[activation(), activation('0e81')], '6: 0e8110000200000000'],
    ];
    for (const [messages, refusal] of cases) {
      const tester = connect();
      expect((await tester.say(...messages, READ)).at(-1)).to.equal(refusal);
      expect(tester.isOpen, refusal).to.be.false;
    }
    expect(await connect().say(activation(), READ)).to.deep.equal([ACTIVATED, ACK, CODES]);
  });

  it('closes a connection that is not activated within 2 s, or is silent for 5 min', async () => {
    const [half, idle] = [connect(), connect()];
    half.write(activation().subarray(0, 10));
    await idle.say(activation(), READ.subarray(0, 10));
    await pass(1900);
    expect([half.isOpen, idle.isOpen]).to.deep.equal([false, true]);
    await pass(300_000);
    expect(idle.isOpen).to.be.false;
  });

  it('gives the address of a vanished tester to the next, but not that of one that answers the alive check', async () => {
    const [first, second, third] = [connect(), connect(), connect()];
    await first.say(activation());
    await second.say(activation());
    expect(await first.say(message(8, '0e80'))).to.deep.equal(['7: ']);
    expect(await second.say()).to.deep.equal(['6: 0e8010000300000000']);
    third.write(Buffer.concat([activation(), READ]));
    await pass(500);
    expect(await third.say()).to.deep.equal([ACTIVATED, ACK, CODES]);
    expect(first.isOpen).to.be.false;
  });

  it('makes room when eight testers have vanished', async () => {
    for (let tester = 0; tester < 8; tester++) await connect().say(activation(`0f0${tester}`));
    const ninth = connect();
    expect(await ninth.say(activation())).to.be.empty;
    await pass(500);
    expect(await ninth.say()).to.deep.equal([ACTIVATED]);
  });

  it('holds only so many requests, and drops a tester that does not read', async () => {
    const tester = connect();
    expect(await tester.say(activation(), ...Array(256).fill(READ))).to.include('0: 03');
    tester.backlog = 2 ** 20;
    await pass(200);
    expect(tester.isOpen).to.be.false;
  });

  it('says by UDP who it is, and answers no answer', () => {
    const answer = (datagram) => spaced(entity.answerDatagram(datagram))?.replaceAll(' ', '');
    const identity = `02fd000400000021${'00'.repeat(17)}10000102030405060102030405060000`;
    expect([bytes('ff00 0001 00000000'), message(2, '010203040506')].map(answer)).to.deep.equal([identity, identity]);
    expect(answer(message(0x4001))).to.equal('02fd40020000000701080000001003');
    expect(answer(encodeDoip(3, 0x4003))).to.equal('03fc40040000000101');
    expect([bytes('02'), message(1, '00'), READ].map((datagram) => answer(datagram).slice(-2))).to.deep.equal([
      '04',
      '04',
      '01',
    ]);
    expect([message(2, '000000000009'), message(0, '01'), bytes(identity)].map(answer).filter(Boolean)).to.be.empty;
  });
});

describe('a unit on CAN', () => {
  let say;

  beforeEach(() => {
    startUnit();
    const plug = plugInto((line) => serveCan(server, line, USUAL_CAN));
    say = (text) => (plug.write(Buffer.from(text)), plug.read().toString());
  });

  it('opens its adapter, and answers its own and functional requests, padded or not', () => {
    expect(say('')).to.equal('C\rS6\rO\r');
    expect(say('O\rt7E13023E00\rt7E03023E00\r')).to.equal('\rt7E88027E00CCCCCCCCCC\r');
    expect(say('t7DF803190208AAAAAAAA\rt7DF3022E00\r')).to.equal('t7E88075902FF060649AF\r');
  });

  it('serves the next tester with its memory whole, whatever came before', () => {
    const lines = [
      't7E08100922F18CF195F1\r',
      't7E0421861234\r',
      't7E040322F18C\r',
      't7E03300105\r',
      't7E050414FFFFFF\r',
      't7E0',
      '\x07',
    ];
    fc.assert(
      fc.property(fc.array(fc.oneof(fc.constantFrom(...lines), fc.string())), fc.nat(1500), (before, ms) => {
        say(before.join(''));
        clock.advance(ms);
        expect(say('t7E0403190208\r')).to.match(/t7E88075902FF060649AF\r$/);
      }),
      { seed: 1 },
    );
    expect(unit.memory()).to.equal(SAMPLE_DUMP.memory);
  });
});
