import { expect } from 'chai';
import { formatValue, parseSweptKey, stepsOf, withValue } from '../../../host/files/yaml-overrides.js';

describe('the values of --set', () => {
  for (const [text, values] of Object.entries({
    '8,32': [8, 32],
    ' 0.01/ms , 5FIT; unlimited': ['0.01/ms', '5FIT', 'unlimited'],
    'true,shadow:8': [true, 'shadow:8'],
    '[logic,misr],{ from: 2, until: 5y }': [['logic', 'misr'], { from: 2, until: '5y' }],
    '"wired-and:a,b",slow:q[1]': ['wired-and:a,b', 'slow:q[1]'],
    '"8",10.000': ['8', '10.000'],
  })) {
    it(`reads ${text}, and writes it so that it reads the same`, () => {
      expect(parseSweptKey(`key=${text}`)).to.deep.equal(['key', values]);
      expect(parseSweptKey(`key=${values.map(formatValue)}`)[1]).to.deep.equal(values);
    });
  }

  for (const [text, message] of Object.entries({
    'plan.patterns': 'expected KEY=VALUE',
    'plan..patterns=1': 'expected a dotted path',
    'seed=1,,2': 'a value is missing',
    'plan.patterns=1,000': 'may mean the one value 1000 or the values 1 and 0',
    'drive={ a': 'is no YAML value',
  })) {
    it(`refuses ${text}`, () => expect(() => parseSweptKey(text)).to.throw(RangeError, message));
  }

  it('changes only the named place, even if an alias shares it', () => {
    const leg = { 'Key Cycles': 1 };
    expect(withValue({ drive: [leg, leg] }, stepsOf('drive[1].key-cycles'), 5)).to.deep.equal({
      drive: [leg, { 'Key Cycles': 5 }],
    });
    expect(leg).to.deep.equal({ 'Key Cycles': 1 });
  });

  it('makes what is missing, and needs no number for the only item of a list', () => {
    expect(withValue({}, stepsOf('a.0.b'), 5)).to.deep.equal({ a: [{ b: 5 }] });
    expect(withValue({ a: [{ b: 1 }] }, stepsOf('a.b'), 5)).to.deep.equal({ a: [{ b: 5 }] });
    expect(() => withValue({ a: [{}, {}] }, stepsOf('a.b'), 5)).to.throw('say which item');
  });
});
