import { expect } from 'chai';
import fc from 'fast-check';
import { FakeUnit, SAMPLE_DUMP } from '../../../support/fake-unit.js';
import { scriptedUnit } from '../../../support/scripted-unit.js';
import { bytes, spaced, udsTester } from '../../../support/vehicle.js';

const KEY = Buffer.from('the key');
const CLEAR = '14 ff ff ff';
const settle = () => new Promise(setImmediate);

function driven(script, keyCycles = 2, choices = {}) {
  const unit = scriptedUnit(choices, script);
  for (let cycle = 0; cycle < keyCycles; cycle++) unit.runKeyCycle();
  return unit;
}

const defective = () => driven((session) => session === 3 && 0xbad);

describe('the UDS front end', () => {
  it('gives the identity at fixed lengths, and leaves out identifiers that it does not know', () => {
    const { ask } = udsTester(new FakeUnit());
    const text = bytes(ask('22 f1 8c 12 34 f1 95 fd 00')).toString('latin1');
    expect(text).to.equal(`b\xf1\x8c${'brake-0042'.padEnd(32)}\xf1\x95bisd 0.1.0      \xfd\x009f31c2d044b07e1a`);
    expect(ask('22 f1 86')).to.equal('62 f1 86 01');
    expect(bytes(ask('22 fd 01'))).to.deep.equal(bytes('62 fd01 00000007 00004e20 00000032 00000032 000168f0 00'));
  });

  it('gives a defect its code, status byte, freeze frame and counts', () => {
    const { ask } = udsTester(new FakeUnit(SAMPLE_DUMP.memory));
    expect(ask('19 01 08')).to.equal('59 01 ff 00 00 01');
    expect(ask('19 02 ff')).to.equal('59 02 ff 06 06 49 af');
    expect(ask('19 0a')).to.equal('59 0a ff 06 06 49 af 06 0a 49 00');
    expect(ask('19 03')).to.equal('59 03 06 06 49 01');
    const frame = 'fd10 0000032c fd11 000145896700 fd12 0060 fd13 35e8';
    expect(bytes(ask('19 04 06 06 49 ff'))).to.deep.equal(bytes(`59 04 060649 af 01 04 ${frame}`));
    expect(ask('19 04 06 0a 49 01')).to.equal('59 04 06 0a 49 00');
    expect(bytes(ask('19 06 06 06 49 ff'))).to.deep.equal(bytes('59 06 060649 af 01 00000004 02 00000001 03 00000002'));
  });

  it('sets no code for upsets, even while the firmware still suspects them', () => {
    const upsets = [
      driven((session, run, test) => run === 1 && session < 4 && 100 * test + session, 5),
      driven((session, run) => session === 3 && run),
      driven((session, _, test) => session === 3 && test === 2 && 7, 2, { attempts: 1 }),
    ];
    for (const unit of upsets) {
      expect(unit.memory().records).not.to.be.empty;
      expect(udsTester(unit).ask('19 02 ff')).to.equal('59 02 ff');
    }
  });

  it('sets the codes of the scan path and of blocks, and keeps that of a retired block without its finding', () => {
    const { records, ...rest } = SAMPLE_DUMP.memory;
    const codesOf = (more) => udsTester(new FakeUnit({ ...rest, records: [], ...more })).ask('19 02 08');
    const blocks = (health, findings) => ({
      casp: { blocks: [{ name: 'b', health, rounds: 1, ...BLOCK }], findings, lostFindings: 0 },
    });
    const BLOCK = {
      sparesInUse: [],
      preemptions: 0,
      missedIntervals: 0,
      lastMissKeyCycle: 0,
      drivenMs: 1,
      isolatedMs: 0,
      longestGapMs: 0,
    };
    const repair = {
      id: 9,
      block: 0,
      keyCycle: 1,
      conditions: records[0].conditions,
      failedTests: [0],
      counts: [],
      diagnosisCycles: 0,
      triedSpares: [0],
      remedy: 'repaired',
    };
    const chain = { ...records[1], chain: 0, faultCount: 1, activationPercent: 100, response: 0n };
    expect(codesOf({ chainRecords: [chain] })).to.equal('59 02 ff 06 0a 49 af');
    expect(codesOf(blocks('sound', []))).to.equal('59 02 ff');
    expect(codesOf(blocks('sound', [repair]))).to.equal('59 02 ff 06 07 49 28');
    expect(codesOf(blocks('retired', []))).to.equal('59 02 ff 06 07 49 ad');
  });

  it('clears only when unlocked, and only what this tester has read', () => {
    const unit = defective();
    const { ask, unlock } = udsTester(unit, KEY);
    expect([ask(CLEAR), ask('27 01'), ask('10 03')]).to.deep.equal(['7f 14 33', '7f 27 7f', '50 03 01 2c 01 f4']);
    expect([ask(CLEAR), unlock(), ask(CLEAR)]).to.deep.equal(['7f 14 33', '67 02', '7f 14 22']);
    ask('19 02 ff');
    unit.runKeyCycle();
    expect(ask(CLEAR)).to.equal('7f 14 22');
    expect(unit.memory().records).to.have.length(1);
    expect([ask('19 02 08'), ask(CLEAR)]).to.deep.equal(['59 02 ff 06 06 49 af', '54']);
    expect(unit.memory().records).to.be.empty;
    expect(ask('19 0a')).to.equal('59 0a ff 06 06 49 50 06 0a 49 50');
  });

  it('stays unlocked while the tester is present, and locks after 5 s of silence, a new session or a reset', () => {
    const { ask, unlock, clock } = udsTester(defective(), KEY);
    const isLocked = () => ask('22 fd 01').endsWith('01');
    for (const end of [() => clock.advance(5001), () => ask('10 03'), () => ask('11 01')]) {
      ask('10 03');
      unlock();
      for (let beat = 0; beat < 10; beat++) expect((clock.advance(2000), ask('3e 80', true))).to.be.undefined;
      expect(bytes(ask('27 01')).subarray(2)).to.deep.equal(Buffer.alloc(16));
      expect(isLocked()).to.be.false;
      end();
      expect(isLocked()).to.be.true;
    }
  });

  it('counts wrong keys for the whole unit, and lets a seed serve once and in one session', () => {
    const { ask, unlock, clock, server } = udsTester(defective(), KEY);
    const anyKey = `27 02 ${'00'.repeat(32)}`;
    for (const request of ['10 03', '27 01', '10 03']) ask(request);
    expect(ask(anyKey)).to.equal('7f 27 24');
    const wrong = () => unlock(Buffer.from('another'));
    expect([wrong(), ask(anyKey), wrong(), wrong()]).to.deep.equal(['7f 27 35', '7f 27 24', '7f 27 35', '7f 27 36']);
    const next = udsTester(undefined, KEY, server);
    expect(['11 01', '10 03', '27 01'].map((request) => next.ask(request)).at(-1)).to.equal('7f 27 37');
    clock.advance(10_001);
    ask('10 03');
    expect(unlock()).to.equal('67 02');
  });

  it('starts the test at once, is busy meanwhile, and gives the result when asked', async () => {
    const unit = new FakeUnit();
    let finish;
    unit.duringTest = () => new Promise((resolve) => (finish = resolve));
    const { ask, unlock } = udsTester(unit, KEY);
    const [start, results] = ['31 01 f0 01', '31 03 f0 01'];
    expect([ask(start), ask('10 03') && unlock(), ask(results)]).to.deep.equal(['7f 31 33', '67 02', '7f 31 24']);
    expect([ask(start), ask(start), ask(CLEAR)]).to.deep.equal(['71 01 f0 01 01', '7f 31 21', '7f 14 21']);
    const soFar = { keyCycle: 1, slot: 'on-demand', firstSession: 0, sessionCount: 64, retried: 0, failed: 1 };
    unit.change({ history: [{ ...soFar, result: 'failed' }] });
    expect(bytes(ask(results))).to.deep.equal(bytes('71 03 f001 01 00000040 00000001 00000000'));
    finish();
    await settle();
    expect(bytes(ask(results))).to.deep.equal(bytes('71 03 f001 02 00000200 00000002 00000001'));
    expect(unit.testsRun).to.equal(1);
  });

  it('refuses each malformed request with its code, and keeps the needless ones from a request to all units', () => {
    const { ask } = udsTester(defective());
    const refusals = {
      11: ['2e f1 90 00', '7f'],
      12: ['10 02', '11 02', '19 42', '3e 01', '31 02 f0 01', '31 02 f0 00'],
      13: [
        '10',
        '10 03 00',
        '14 ff',
        '19 02',
        '19 04 06 06 49',
        '22 f1',
        `22 ${'f18c'.repeat(17)}`,
        '31 01 f0',
        '31 01 f0 00',
      ],
      31: ['14 06 06 49', '19 04 12 34 56 01', '19 06 06 06 49 04', '22 f1 90', '31 01 12 34', '31 01 f0 00 ff'],
    };
    for (const [code, requests] of Object.entries(refusals)) {
      for (const request of requests) {
        expect(ask(request), request).to.equal(`7f ${request.slice(0, 2)} ${code}`);
        expect(ask(request, true) !== undefined, request).to.equal(code === '13');
      }
    }
  });

  it('answers any bytes in good form, and loses nothing to a tester without the key', () => {
    const unit = defective();
    const before = unit.memory();
    const starts = [
      '',
      '10 03',
      '11',
      '14',
      '14 ffffff',
      '19',
      '19 04 060649',
      '19 0a',
      '22',
      '27',
      '27 01',
      '31 01 f001',
      '31 01 f000',
      '31 01 f000 0801 52',
      '31 01 f000 0801 5a',
    ];
    const requests = fc
      .tuple(fc.constantFrom(...starts), fc.uint8Array({ maxLength: 3 }))
      .map(([start, rest]) => Buffer.of(...bytes(start), ...rest));
    const { ask } = udsTester(unit, KEY);
    fc.assert(
      fc.property(
        requests.filter(({ length }) => length > 0),
        (request) => {
          const response = ask(spaced(request));
          if (response === undefined) expect(request[1]).to.be.at.least(0x80);
          else if (response.startsWith('7f'))
            expect([...bytes(response).subarray(0, -1)]).to.deep.equal([0x7f, request[0]]);
          else expect(bytes(response)[0]).to.equal(request[0] + 0x40);
        },
      ),
      { seed: 1, numRuns: 1500 },
    );
    expect(unit.memory()).to.deep.equal(before);
  });
});
