import { join } from 'node:path';
import { expect } from 'chai';
import { bisd, bisdJson } from '../../support/cli.js';
import { EXAMPLE_CIRCUIT, ROOT, sharedCircuit } from '../../support/environment.js';

describe('bisd dictionary', () => {
  it('counts two faults a gate, and stores a bit for each row and pair', function () {
    const flags = ['--modules', 10, '--pairs', 80];
    const [trax, tf] = ['trax', 'tf'].map((model) =>
      bisdJson(['dictionary', sharedCircuit(this, 'itc99/b12.bench'), ...flags, '--model', model]),
    );
    expect(trax).to.include({ faults: 1888, bytes: trax.rows * 10, fullResponseBytes: 1888 * 10 * 127 });
    expect(trax.rows)
      .to.be.below(0.35 * trax.faults)
      .and.below(tf.rows);
  });

  it('makes each gate a module if it is allowed more modules than there are gates', function () {
    const circuit = sharedCircuit(this, 'iscas85/c432.bench');
    const { modules } = bisdJson(['dictionary', circuit, '--modules', 1000, '--pairs', 1]);
    expect(modules.map(({ faults }) => faults)).to.deep.equal(new Array(160).fill(2));
  });

  it('refuses more pairs than it can hold, as wrong usage', () => {
    const { status, stderr } = bisd(['dictionary', EXAMPLE_CIRCUIT, '--modules', 10, '--pairs', 1e6]);
    expect(status).to.equal(2);
    expect(stderr).to.contain('from 1 to 65536');
  });
});

describe('the campaign on slowing gates', () => {
  it('never loses the true module under TRAX, and ranks it first far more often in the workshop', function () {
    const circuit = sharedCircuit(this, 'iscas89/s1423.bench');
    const file = join(ROOT, 'scenarios/campaigns/slow-gate.yaml');
    const { rows } = bisdJson(['campaign', file, '--circuits', circuit, '--trials', 60, '--threads', 1]);
    const figure = (method, key) => rows.find((row) => row.method === method).figures[key].value;
    expect(['accurate', 'empty', 'outside'].map((key) => figure('trax', key))).to.deep.equal([1, 0, 0]);
    expect(figure('utf', 'resolution')).to.be.below(figure('trax', 'resolution'));
    expect(figure('likelihood', 'first'))
      .to.be.above(0.45)
      .and.above(2 * figure('trax', 'first'));
  });
});
