import { execFileSync } from 'node:child_process';
import { readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { gateCount } from '../../../bist/netlist/circuit.js';
import { coverageGapsOf } from '../../../bist/netlist/coverage-gaps.js';
import { Random } from '../../../bist/random.js';
import { needTool } from '../../support/environment.js';
import { expectFunction, notesOf, readWritten, refusalOf, scratchFile } from '../../support/netlists.js';
import { expectAsIcarus } from '../../support/timing-diagram.js';

/** The text of one of Yosys's files of simulation models. */
function yosysModels(context, name) {
  for (const tool of ['yosys', 'iverilog']) needTool(context, tool);
  const program = realpathSync(execFileSync('sh', ['-c', 'command -v yosys'], { encoding: 'utf8' }).trim());
  return readFileSync(join(dirname(program), '../share/yosys', name), 'utf8');
}

const DATA = Array.from({ length: 8 }, (_, bit) => `d${bit}`);

/** Each instance is `TYPE PINS`, in which `?` is a random data input and `@` the next output. */
function expectCells(instances, models) {
  const random = new Random('pins');
  let outputs = 0;
  const body = instances.map((text, index) =>
    text
      .replace(/\(\.(?!.*\) \()/, `u${index} (.`)
      .replaceAll('?', () => random.pick(DATA))
      .replaceAll('@', () => `y[${outputs++}]`),
  );
  const file = scratchFile(
    'x.v',
    `module x (input clk, set, rst, ${DATA}, output [${outputs - 1}:0] y);\n${body.join(';\n')};\nendmodule`,
  );
  expectAsIcarus(file, { sources: [scratchFile('models.v', models), file], pulses: ['set', 'rst'], steps: 600 });
}

const pins = (list) =>
  `(${list
    .split(' ')
    .map((pin) => (pin.includes('=') ? `.${pin.replace('=', '(')})` : `.${pin}(?)`))
    .join(', ')})`;

describe("the cells of tools and FPGAs, against Yosys's simulation models", () => {
  it("has every one of Yosys's fine-grained cells", function () {
    const models = yosysModels(this, 'simcells.v');
    const cells = [...models.matchAll(/^module (\\\$_([A-Z]+)\d*_(\w*)) \((.*)\);/gm)].filter(
      ([, , kind]) => kind !== 'FF',
    );
    expect(cells.length).to.be.above(140);
    const instances = cells.map(([, type, kind, polarities, ports]) => {
      const pulse = (name, place) => (polarities[place] === 'N' ? `!${name}` : name);
      const controls = /^SR$|SRE?$/.test(kind)
        ? { S: pulse('set', Number(kind !== 'SR')), R: pulse('rst', 1 + Number(kind !== 'SR')) }
        : /^(?:DFF|DLATCH|ALDFF)/.test(kind) && { R: pulse('rst', 1), L: pulse('rst', 1) };
      const nets = {
        Y: '@',
        Q: '@',
        ...controls,
        ...(kind.includes('DFF') && { C: 'clk' }),
        ...(kind.includes('LATCH') && { E: 'clk' }),
      };
      return `${type} ${pins(
        ports
          .split(', ')
          .map((pin) => `${pin}=${nets[pin] ?? '?'}`)
          .join(' '),
      )}`;
    });
    expectCells(instances, models.replace(/^module \\\$_FF_[^]*?endmodule/m, ''));
  });

  it('has the fabric of Xilinx devices', function () {
    const init = (bits) => `#(.INIT(${bits}'h${new Random(bits).bits(bits).toString(16)}))`;
    const bus = (pin, width, net) => `${pin}={${new Array(width).fill(net)}}`;
    const carry = (width) =>
      ['CO', 'O', 'DI', 'S'].map((pin, place) => bus(pin, width, place < 2 ? '@' : '?')).join(' ');
    expectCells(
      [
        ...[1, 2, 3, 4, 5, 6].map(
          (size) => `LUT${size} ${init(2 ** size)} ${pins(`O=@ ${'I0 I1 I2 I3 I4 I5'.slice(0, 3 * size - 1)}`)}`,
        ),
        `LUT6_2 ${init(64)} ${pins('O5=@ O6=@ I0 I1 I2 I3 I4 I5')}`,
        `ROM32X1 ${init(32)} ${pins('O=@ A0 A1 A2 A3 A4')}`,
        ...['IBUF', 'OBUF', 'BUFG', 'INV'].map((type) => `${type} ${pins('O=@ I')}`),
        ...['MUXF7', 'MUXF8', 'MUXF9'].map((type) => `${type} ${pins('O=@ I0 I1 S')}`),
        ...Object.entries({
          GND: 'G=@',
          VCC: 'P=@',
          MUXCY: 'O=@ CI DI S',
          XORCY: 'O=@ CI LI',
          ORCY: 'O=@ CI I',
          MULT_AND: 'LO=@ I0 I1',
          AND2B1L: 'O=@ DI SRI',
          OR2L: 'O=@ DI SRI',
          OBUFT: 'O=@ I T',
          BUFHCE: 'O=@ I CE',
          BUFGCTRL: 'O=@ I0 I1 S0 S1 CE0 CE1',
          CARRY4: `CI CYINIT ${carry(4)}`,
          CARRY8: `CI ${carry(8)}`,
          'CARRY8 #(.CARRY_TYPE("DUAL_CY4"))': `CI CI_TOP ${carry(8)}`,
          FDRE: 'Q=@ C=clk CE D R',
          FDSE_1: 'Q=@ C=clk CE D S',
          FDRSE: 'Q=@ C=clk CE D R S',
          FDCE: 'Q=@ C=clk CE D CLR=rst',
          FDPE_1: 'Q=@ C=clk CE D PRE=set',
          FDCPE: 'Q=@ C=clk CE D CLR=rst PRE=set',
          LDCE: 'Q=@ G=clk GE D CLR=rst',
          LDPE: 'Q=@ G=clk GE D PRE=set',
          "FDRE #(.IS_C_INVERTED(1'b1), .IS_D_INVERTED(1'b1), .IS_R_INVERTED(1))": "Q=@ C=clk CE=1'b1 D R=1'b1",
        }).map(([type, list]) => `${type} ${pins(list)}`),
      ],
      yosysModels(this, 'xilinx/cells_sim.v').replace(/specify[^]*?endspecify/g, ''),
    );
  });

  it('has the fabric of iCE40 devices', function () {
    const controls = { '': '', SR: ' R', SS: ' S', R: ' R=rst', S: ' S=set' };
    const flipFlops = ['', 'N', 'E', 'NE'].flatMap((style) =>
      Object.entries(controls).map(
        ([name, pin]) => `SB_DFF${style}${name} ${pins(`Q=@ C=clk D${style.includes('E') ? ' E' : ''}${pin}`)}`,
      ),
    );
    expectCells(
      [
        ...flipFlops,
        `SB_LUT4 #(.LUT_INIT(16'hb1e4)) ${pins('O=@ I0 I1 I2 I3')}`,
        `SB_CARRY ${pins('CO=@ I0 I1 CI')}`,
        `SB_GB ${pins('GLOBAL_BUFFER_OUTPUT=@ USER_SIGNAL_TO_GLOBAL_BUFFER')}`,
        `SB_IO #(.PIN_TYPE(6'b101001)) ${pins('PACKAGE_PIN=@ D_IN_0=@ D_OUT_0 OUTPUT_ENABLE')}`,
      ],
      `\`define NO_ICE40_DEFAULT_ASSIGNMENTS\n${yosysModels(this, 'ice40/cells_sim.v')}`,
    );
  });
});

describe('generic cells', () => {
  const read = (body) => readWritten('x.v', `module x (input clk, a, b, c);\n${body}\nendmodule`);
  const seqgen = (name, more) => `\\**SEQGEN** r${name} (.Q(${name}), .clear(1'b0), .preset(1'b0), ${more});`;

  it("reads Synopsys's gates, and its one register as a flip-flop or a latch", async () => {
    const circuit =
      await read(`GTECH_AO21 g (.A(a), .B(b), .C(c), .Z(m)); GTECH_AND_NOT h (m, a, n); GTECH_FD2 f (.D(m), .CP(clk), .CD(1'b1), .Q(r));
      ${seqgen('p', ".clocked_on(clk), .next_state(n), .synch_enable(a), .synch_clear(b), .enable(1'b0), .data_in(1'b0)")}
      ${seqgen('q', ".clocked_on(1'b0), .next_state(1'b0), .enable(clk), .data_in(c)")}`);
    expectFunction(circuit, ({ a, b, c, p }) => ({ r: (a & b) | c, p: !b && !a && p, q: c }));
    expect(notesOf(circuit).latch).to.deep.equal(['rq']);
  });

  it('says to map a design that has Synopsys operators', async () => {
    expect(await refusalOf(() => read('SELECT_OP u (.DATA1(a), .CONTROL1(b), .Z(n));'))).to.include(
      'Map it to a library first',
    );
  });

  it('makes no gates for the tied pins of an FPGA cell, and does not guess a missing table', async () => {
    expect(gateCount(await read("VCC v (.P(one)); FDRE r (.C(clk), .CE(one), .R(1'b0), .D(a), .Q(q));"))).to.equal(0);
    expect(await refusalOf(() => read('LUT1 t (.I0(a), .O(n));'))).to.equal(
      'x.v:2: instance "t" of "LUT1" does not set its parameter INIT.',
    );
  });

  it('takes a flip-flop on the global clock for a working one', async () => {
    const circuit = await read('\\$_FF_ r (.D(a), .Q(q));');
    expectFunction(circuit, ({ a }) => ({ q: a }));
    expect(coverageGapsOf(circuit)).to.deep.equal([]);
    expect(
      coverageGapsOf(await readWritten('x.blif', '.model x\n.inputs a\n.outputs q\n.latch a q 0\n.end')),
    ).to.deep.equal([]);
  });
});
