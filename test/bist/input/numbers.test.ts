import { expect } from 'chai';
import fc from 'fast-check';
import { parseList, parseNumber, parseWholeNumber } from '../../../bist/input/numbers.js';
import {
  parseBytes,
  parseHertz,
  parseMilliseconds,
  parseProbability,
  parseRate,
} from '../../../bist/input/quantities.js';

const whole = (text) => parseWholeNumber(text, -300, 2 ** 40);
const counts = (text) => parseList(text, (item) => parseWholeNumber(item, 1, 1e7));
const times = (text) => parseList(text, parseMilliseconds);

describe('a number as people type it', () => {
  for (const [parse, value, ...spellings] of [
    [whole, 10_000, '10k', '10K', '10 k', '10,000', '10_000', '10 000', "10'000", '1e4', '0x2710', '+10000', '10000.0'],
    [whole, 1100, '1.1k', '1,1k', '1.1e3'],
    [whole, 0xace1, '0xACE1', '0Xace1', '0xAC_E1', '0b1010110011100001'],
    [whole, 2048, '2_048', '2Ki', '02048'],
    [whole, 2_000_000, '2M', '2,000,000', '2.000.000', '20,00,000'],
    [whole, -40, '-40', '−40'],
    [parseHertz, 12.5e6, '12,5MHz', '12.5 mhz', '12.500MHz', '12_500kHz', '12,500,000Hz', '12.500,0 kHz'],
    [parseMilliseconds, 1500, '1,5s', '1 500 ms', '1,500.0ms', '1.5 seconds'],
    [parseProbability, 0.125, '0,125', '12,5 %', '12,500%', '.125', '1,25e-1'],
    [parseRate, 2, '2/ms', '2k/s', '2 per ms'],
    [parseBytes, 4096, '4KiB', '4,096', '4,096 B', '0x1000'],
    [(text) => parseNumber(text, 0, 4), 1.25, '1,25', '1,250'],
    [counts, [64, 512], '64,512', '64, 512', '64;0x200'],
    [counts, [1000, 10_000], '1,000, 10,000', '1k,10k'],
    [times, [10, 1500], '10ms,1.5s'],
  ] as [(text: string) => unknown, unknown, ...string[]][]) {
    it(`means ${JSON.stringify(value)} in ${spellings.join('  ')}`, () => {
      for (const text of spellings) expect(parse(text), text).to.deep.equal(value);
    });
  }

  it('is read back from the way that each country writes it', () => {
    const formats = ['en-US', 'de-DE', 'fr-FR', 'de-CH', 'en-IN'].map(
      (locale) => new Intl.NumberFormat(locale, { minimumFractionDigits: 2 }),
    );
    fc.assert(
      fc.property(fc.nat(), fc.constantFrom(...formats), (cents, format) => {
        expect(parseHertz(`${format.format(cents / 100)} Hz`)).to.equal(cents / 100);
      }),
      { seed: 1 },
    );
  });

  for (const [parse, text, readings] of [
    [whole, '10.000', '10 or 10000'],
    [whole, '1,500k', '1.5k or 1500k'],
    [parseHertz, '12,500MHz', '12.5MHz or 12500MHz'],
    [parseMilliseconds, '5m', '5min or 5ms'],
    [times, '12,5ms', 'the one value 12.5ms or the values 12ms and 5ms'],
  ] as const) {
    it(`is refused with both readings of ${text}`, () => {
      expect(() => parse(text)).to.throw(RangeError, `may mean ${readings}`);
    });
  }

  it('is refused when it is none, or out of range', () => {
    for (const text of [
      '',
      'k',
      '1,5',
      '1,00',
      '1,0000,000',
      '1 2',
      '0x',
      '0xG',
      '10kk',
      '1e400',
      '--1',
      '2e12',
      'NaN',
    ])
      expect(() => whole(text), text).to.throw(RangeError, 'expected a whole number');
    for (const text of ['5', '-5ms', '5 5ms', '5,5,5ms', 'ms'])
      expect(() => parseMilliseconds(text), text).to.throw(RangeError, 'expected a time');
  });
});
