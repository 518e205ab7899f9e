import { expect } from 'chai';
import { readText } from '../../../bist/input/read-file.js';
import { builtInCells } from '../../../bist/netlist/cells/library.js';
import { Gate } from '../../../bist/netlist/circuit.js';
import { parseLiberty } from '../../../bist/netlist/liberty/liberty.js';
import { evaluateLanes } from '../../../bist/netlist/logic.js';
import { sharedCircuit } from '../../support/environment.js';
import { expectFunction, readWritten } from '../../support/netlists.js';

/** A cell's behaviour, in a form that does not depend on how it was described. */
function behaviourOf({ outputs, storage }) {
  const table = (gate) => {
    const rows = Array.from({ length: 2 ** (gate?.inputs.length ?? 0) }, (_, row) =>
      gate?.inputs.map((_, pin) => BigInt((row >> pin) & 1)),
    );
    return gate && `${gate.inputs}: ${rows.map((row) => evaluateLanes(gate, row, 1n)).join('')}`;
  };
  return {
    outputs: Object.fromEntries(outputs.map(({ pin, value, enable }) => [pin, [value, enable].map(table)])),
    storage: storage.map(({ kind, scan, clock, next, clear, preset }) => [
      kind,
      scan,
      ...[clock, next, clear, preset].map(table),
    ]),
  };
}

describe('the built-in cell table', () => {
  for (const [library, count, lacking] of [
    ['sky130_fd_sc_hd_tt.lib.gz', 428, /bleeder|inputisolatch|sparecell/],
    ['sg13g2_stdcell_typ.lib', 78, /^$/],
  ]) {
    it(`agrees with ${library} on each cell's pins and functions`, function () {
      const file = sharedCircuit(this, `liberty/${library}`);
      const cells = parseLiberty(file, readText(file));
      expect(cells.size).to.equal(count);
      for (const [name, read] of [...cells].filter(([name]) => !lacking.test(name))) {
        expect(read().blackBox, name).to.equal(undefined);
        expect(builtInCells(name).map(behaviourOf), name).to.deep.equal([behaviourOf(read())]);
      }
    });
  }

  it('tells libraries with the same cell names apart by their pins', async () => {
    const circuit = await readWritten(
      'top.v',
      `module top (input a, b, c, output x, y, z, w);
        AOI21X1 gsclib (.A0(a), .A1(b), .B0(c), .Y(x));
        AOI21X1 saed90 (.IN1(a), .IN2(b), .IN3(c), .QN(y));
        AOI21X1_RVT saed32 (.A1(a), .A2(b), .A3(c), .Y(z));
        AOI21_X1 nangate (.B1(a), .B2(b), .A(c), .ZN(w));
      endmodule`,
    );
    expectFunction(circuit, ({ a, b, c }) => Object.fromEntries([...'xyzw'].map((name) => [name, !((a & b) | c)])));
  });

  it('gives the plain kind of gate where one will do', () => {
    const kinds = ['NAND3_X2', 'XNOR2_X1', 'sky130_fd_sc_hd__clkinv_4', 'TIEHI', 'OAI21_X1'].map(
      (name) => builtInCells(name)[0].outputs[0].value.kind,
    );
    expect(kinds).to.deep.equal([Gate.Nand, Gate.Xnor, Gate.Not, Gate.One, Gate.Cover]);
  });
});
