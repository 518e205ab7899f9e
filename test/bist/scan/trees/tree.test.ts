import { join } from 'node:path';
import { expect } from 'chai';
import { checkChipDefect, formatChipDefect, parseChipDefect } from '../../../../bist/chip/chip-defect.js';
import { readNetlist } from '../../../../bist/netlist/readers/read-netlist.js';
import { checkPlan } from '../../../../bist/plan/plan-check.js';
import { cellName } from '../../../../bist/scan/cells.js';
import { effectOf } from '../../../../bist/scan/trees/tree-fault.js';
import { treeOf } from '../../../../bist/scan/trees/tree.js';
import { cellCount } from '../../../../bist/stumps/stumps.js';
import { readPlan } from '../../../../host/files/plan-file.js';
import { ROOT } from '../../../support/environment.js';
import { randomCircuit } from '../../../support/random-circuit.js';

const sample = (name) => join(ROOT, 'test/samples', name);

const outlineOf = (circuit, signal) =>
  treeOf(circuit, signal)
    .nodes.filter(({ isGenerated }) => !isGenerated)
    .map(({ name, parent, cells }) => {
      const below = Array.from(cells, (cell) => cellName(circuit, cell)).sort();
      return `${parent?.name ?? ''}>${name}: ${below.join(' ')}`;
    });

describe('the scan-enable and clock trees', () => {
  let buffered;
  before(async () => (buffered = await readNetlist(sample('buffered-scan.v'))));

  it('are generated with two to four branches a node, which share out its cells', () => {
    for (let seed = 0; seed < 20; seed++) {
      const circuit = randomCircuit(seed, 300);
      const { nodes, leaves } = treeOf(circuit, 'scan-enable');
      expect([...nodes[0].cells]).to.deep.equal([...Array(cellCount(circuit)).keys()]);
      for (const node of nodes) {
        const children = nodes.filter(({ parent }) => parent === node);
        if (children.length === 0)
          expect([...node.cells].filter((cell) => leaves[cell] === node)).to.have.length.within(1, 4);
        else expect(children.flatMap(({ cells }) => [...cells])).to.deep.equal([...node.cells]);
        expect(children.length).to.be.oneOf([0, 2, 3, 4]);
      }
    }
  });

  it("follow the netlist's buffers, inverters and clock gates, and stay in the plan", () => {
    for (const circuit of [buffered, readPlan(sample('version-1-trees.plan')).circuit]) {
      expect(outlineOf(circuit, 'scan-enable')).to.deep.equal([
        '>se: q0 q1 q2 q3 q4 so',
        'se>se_n: q0 q1 q2 q3 q4',
        'se_n>se_low: q0 q1',
        'se_n>se_high: q2 q3 q4',
      ]);
      expect(outlineOf(circuit, 'clock')).to.deep.equal([
        '>clk: q0 q1 q2 q3 q4 so',
        'clk>gated: q2 q3 q4 so',
        'gated>late: q3 q4 so',
      ]);
      expect(treeOf(circuit, 'clock').leaves[0].name).to.match(/^bist_clk/);
    }
  });

  it('take the name of a pin that reaches every flip-flop without a buffer, and store nothing', async () => {
    const circuit = await readNetlist(sample('counter-scan.v'));
    expect(circuit.annotations.trees).not.to.have.property('enable');
    expect(treeOf(circuit, 'scan-enable').nodes[0]).to.include({ name: 'se', isGenerated: true });
  });

  it('give a stuck level the meaning that it has behind an inverter', () => {
    const effects = ['0:se_low', '0:se_n', '1:se_n'].map((end) =>
      effectOf(parseChipDefect(buffered, `scan-enable-stuck-at-${end}`)),
    );
    expect(effects).to.deep.equal(['captures', 'shifts', 'captures']);
  });

  it('know a node by its driver too, and say what is wrong with a bad fault', () => {
    const parse = (text) => parseChipDefect(buffered, text);
    expect(formatChipDefect(buffered, parse(' Clock-Dead : spread @ 1'))).to.equal('clock-dead:late');
    expect(() => parse('clock-dead:lata')).to.throw('no node "lata". Did you mean "late"? "bisd show PLAN --trees"');
    expect(formatChipDefect(buffered, parse('clock-dead:late@50%'))).to.equal('clock-dead:late@0.5');
    expect(() => parse('scan-enable:se')).to.throw('The kinds are scan-enable-stuck-at-0');
    expect(() => checkChipDefect({ settings: { reconfigurable: 2 } }, parse('clock-dead:late'))).to.throw(
      'reconfigurable',
    );
  });

  it('are refused in a plan if they loop, dangle or drive nothing', () => {
    const plan = readPlan(sample('version-1-trees.plan'));
    const { annotations } = plan.circuit;
    const { clock } = annotations.trees;
    const flaws = [
      { parents: clock.parents.with(0, 2) },
      { leaves: clock.leaves.with(0, 3) },
      { leaves: clock.leaves.map(() => 0) },
      { instances: [] },
    ];
    for (const flaw of flaws) {
      const circuit = { ...plan.circuit, annotations: { ...annotations, trees: { clock: { ...clock, ...flaw } } } };
      expect(() => checkPlan({ ...plan, circuit })).to.throw('its trees are inconsistent');
    }
  });
});
