import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { gateCount, outputCount } from '../../../bist/netlist/circuit.js';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { Random } from '../../../bist/random.js';
import { SHARED, sharedCircuit } from '../../support/environment.js';
import { capturesOf, notesOf, outputNames, runAsMachine } from '../../support/netlists.js';

/** The rows of the collection's own tables: inputs, outputs, flip-flops and gates. */
function listed(context, folder) {
  const index = readFileSync(sharedCircuit(context, 'README.md'), 'utf8');
  const rows = index.matchAll(/^\| (\S+) \| (\d+) \| (\d+) \| (\d+) \| (\d+) \|/gm);
  const files = [...rows].map(([, name, ...counts]) => [join(SHARED, 'circuits', folder, name), ...counts.map(Number)]);
  const present = files.filter(([file]) => existsSync(file));
  expect(present).to.have.length(readdirSync(sharedCircuit(context, folder)).length);
  return present;
}

describe('the public circuits', () => {
  for (const folder of ['iscas85', 'iscas89', 'itc99', 'blif']) {
    it(`in ${folder} have the counts that their index gives`, async function () {
      // b05 repeats ten OUTPUT lines, and s400's undriven net becomes a constant.
      for (const [file, inputs, outputs, flops, gates] of listed(this, folder)) {
        const circuit = await readNetlist(file);
        const expected = [
          inputs,
          outputs - 10 * file.endsWith('b05.bench'),
          flops,
          gates + file.endsWith('s400.bench'),
        ];
        expect([circuit.inputCount, outputCount(circuit), circuit.flopCount, gateCount(circuit)], file).to.deep.equal(
          expected,
        );
      }
    });
  }

  it('in verilog have the flip-flops that their index gives, and every cell is tested or listed', async function () {
    for (const [file, , , flops, gates] of listed(this, 'verilog')) {
      const circuit = await readNetlist(file);
      const notes = notesOf(circuit);
      const instances = new Set([
        ...circuit.annotations.instances,
        ...(notes['untested cell'] ?? []),
        ...(notes['spare cell'] ?? []),
      ]);
      instances.delete('');
      expect([circuit.flopCount, instances.size - flops], file).to.deep.equal([flops, gates]);
    }
  });

  for (const [bench, other] of [
    ['iscas89/s27.bench', 'verilog/s27_primitives.v'],
    ['iscas89/s5378.bench', 'verilog/s5378_primitives.v'],
    ['iscas89/s5378.bench', 'verilog/s5378_nangate45_scan.v'],
    ['iscas89/s1423.bench', 'blif/s1423.blif'],
  ]) {
    it(`${other} captures what ${bench} does`, async function () {
      const circuits = await Promise.all([bench, other].map((name) => readNetlist(sharedCircuit(this, name))));
      for (let pattern = 0; pattern < 30; pattern++) {
        const [expected, actual] = circuits.map((circuit) =>
          capturesOf(circuit, (name) => new Random(pattern, name).below(2)),
        );
        expect(actual).to.include(expected);
      }
    });
  }

  // No Liberty file may be shipped for Nangate45 or GSCLib, so their tables are held to the same designs in other forms.
  for (const [reference, other] of [
    ['verilog/gcd_sky130hd.v', 'verilog/gcd_nangate45.v'],
    ['iscas89/s1423.bench', 'verilog/s1423_rtlcompiler_gsclib.v'],
  ]) {
    it(`${other} runs as ${reference} does`, async function () {
      const circuits = await Promise.all([reference, other].map((name) => readNetlist(sharedCircuit(this, name))));
      const outputs = outputNames(circuits[0]);
      const inputOf = (name, cycle) => Number(name === 'reset' ? cycle === 0 : new Random(cycle, name).chance(0.5));
      const [expected, actual] = circuits.map((circuit) => runAsMachine(circuit, 500, inputOf, outputs).slice(3));
      expect(new Set(expected).size).to.be.above(5);
      expect(actual).to.deep.equal(expected);
    });
  }
});
