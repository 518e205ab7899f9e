import { execFileSync, execSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { needTool, scratchFolder } from '../../support/environment.js';
import {
  expectFunction,
  inputNames,
  readWritten,
  refusalOf,
  runAsMachine,
  scratchFile,
} from '../../support/netlists.js';

const COUNTER = 'module count (input clk, up, output reg [3:0] n); always @(posedge clk) n <= n + up; endmodule';

/** Runs the command in the refusal of a file, and reads what it wrote. */
async function convertAsTold(file, options = {}) {
  const { message } = await readNetlist(file, options).then(
    () => expect.fail('it was read'),
    (error) => error,
  );
  const [, command, output] = /\n {2}(.*)\nThen use '?(.*?)'?\.$/.exec(message) ?? expect.fail(message);
  execSync(command, { cwd: scratchFolder(), stdio: 'pipe' });
  return readNetlist(output);
}

function expectCounter(circuit) {
  expect(circuit.flopCount).to.equal(4);
  const counts = runAsMachine(circuit, 20, () => 1, ['n[3]', 'n[2]', 'n[1]', 'n[0]']);
  expect(counts.map((bits) => parseInt(bits, 2))).to.deep.equal(counts.map((_, cycle) => cycle % 16));
}

describe('a file that is not read comes with a command that works as printed', () => {
  beforeEach(function () {
    needTool(this, 'yosys');
  });

  it('for RTL, in a file with a space in its name', async () => {
    expectCounter(await convertAsTold(scratchFile('my design.v', COUNTER)));
  });

  it('for SystemVerilog in several files, with macros, parameters and library cells', async () => {
    const part = scratchFile(
      'part.sv',
      'module add #(W = 1) (input logic [W-1:0] a, input b, output logic [W-1:0] y); always_comb y = a + b; endmodule',
    );
    const top = `module count (input clk, up, output logic [3:0] n); wire [3:0] m; BUF_X1 b (.A(up), .Z(u));
      add #(\`WIDTH) a (n, u, m); always_ff @(posedge clk) n <= m; endmodule`;
    expectCounter(
      await convertAsTold(scratchFile('top.sv', top), { netlist: [part], define: ['WIDTH=4'], top: 'count' }),
    );
  });

  const formats = {
    'x.json': 'proc; write_json',
    'x.il': 'write_rtlil',
    'operators.v': 'proc; write_verilog -noexpr',
  };
  for (const [name, script] of Object.entries(formats)) {
    it(`for Yosys's ${name}`, async () => {
      const folder = scratchFolder();
      execFileSync('yosys', ['-q', '-p', `read_verilog ${scratchFile('count.v', COUNTER)}; ${script} ${name}`], {
        cwd: folder,
      });
      expectCounter(await convertAsTold(join(folder, name)));
    });
  }

  it('for VHDL, where GHDL is installed', async function () {
    const file = scratchFile(
      'count.vhd',
      `-- A counter.
      library ieee; use ieee.std_logic_1164.all; use ieee.std_logic_unsigned.all;
      entity count is port (clk, up : in std_logic; n : buffer std_logic_vector(3 downto 0)); end;
      architecture rtl of count is begin process (clk) begin if rising_edge(clk) then n <= n + up; end if; end process; end;`,
    );
    expect(await refusalOf(() => readNetlist(file))).to.include('is VHDL');
    if (execSync('command -v ghdl || true').length > 0) expectCounter(await convertAsTold(file));
  });
});

describe('a file that is no netlist', () => {
  it('is named by its contents, whatever it is called', async () => {
    const files = {
      WGL: '# made by a tool\nwaveform scan\n',
      STIL: 'STIL 1.0;',
      Liberty: 'library (x) {}',
    };
    for (const [format, text] of Object.entries(files))
      expect(await refusalOf(() => readWritten('x.txt', text))).to.include(format);
  });

  it('is not a .bench file whose first net has an odd name', async () => {
    for (const name of ['waveform', '--a', 'library'])
      expect(inputNames(await readWritten('x.json', `${name} = NOT(a)\nINPUT(a)\nOUTPUT(${name})`))).to.deep.equal([
        'a',
      ]);
  });
});

describe('AIGER', () => {
  it('is read as Yosys writes it, in text and in binary', async function () {
    needTool(this, 'yosys');
    const folder = scratchFolder();
    const wide = COUNTER.replace('endmodule', 'assign p = a * a; endmodule').replace(
      'up,',
      'up, input [7:0] a, output [15:0] p,',
    );
    const script = `read_verilog ${scratchFile('count.v', wide)}; synth; aigmap; write_aiger -ascii -symbols x.aag; write_aiger -symbols x.aig`;
    execFileSync('yosys', ['-q', '-p', script], { cwd: folder });
    for (const name of ['x.aag', 'x.aig']) {
      const circuit = await readNetlist(join(folder, name));
      expectCounter(circuit);
      const product = Array.from({ length: 16 }, (_, bit) => `p[${15 - bit}]`);
      const squares = runAsMachine(circuit, 256, (input, a) => (a >> Number(input[2])) & 1, product);
      expect(squares.map((bits) => parseInt(bits, 2))).to.deep.equal(squares.map((_, a) => a * a));
    }
  });

  it('takes constants and properties, and names the line of an error', async () => {
    const circuit = await readWritten('x.aag', 'aag 3 1 1 1 1 1\n2\n4 7 1\n1\n6\n6 3 4\ni0 a\nc\nanything');
    expectFunction(circuit, ({ a, l0 }) => ({ l0: a || !l0, o0: 1, b0: !a && l0 }));
    expect(await refusalOf(() => readWritten('x.aag', 'aag 2 1 0 1 0\n2\n5'))).to.equal(
      'x.aag:3: literal 5 is not defined',
    );
    expect(await refusalOf(() => readWritten('x.aig', 'aig 3 2 0 1 1\n6\n\x02'))).to.include('cut short');
  });
});

describe('EDIF', () => {
  const TEXT = `(edif demo (edifVersion 2 0 0)
    (Library prims (cell LUT2 (view netlist (interface (port O (direction OUTPUT)) (port I0 (direction INPUT)) (port I1 (direction INPUT))))))
    (library work (cell (rename top_ "top") (view netlist
      (interface (port (array (rename a "a[5:4]") 2) (direction INPUT)) (port y (direction OUTPUT)))
      (contents (instance (rename g_0 "g[0]") (viewref netlist (cellref lut2 (libraryref PRIMS))) (property INIT (string "4'h2")))
        (net n0 (joined (portref I0 (instanceref g_0)) (portref (member a 0))))
        (net n1 (joined (portRef I1 (instanceRef G_0)) (portRef (member a 1))))
        (net y (joined (portref O (instanceref g_0)) (portref y)))))))
    (design demo (cellref top_ (libraryref work))))`;

  it('is read with renamed objects, ranges, properties and names in any case', async () => {
    for (const text of [TEXT, TEXT.replace("4'h2", '2')])
      expectFunction(await readWritten('x.edf', text), (values) => ({ y: values['a[5]'] && !values['a[4]'] }));
  });

  it('names the line of what it cannot find', async () => {
    const refusal = (from, to) => refusalOf(() => readWritten('x.edf', TEXT.replace(from, to)));
    expect(await refusal('member a 1', 'member a 2')).to.equal('x.edf:7: port "a" has no member 2');
    expect(await refusal('cellref lut2', 'cellref lut3')).to.equal('x.edf:5: cell "lut3" is not defined');
    expect(await refusal(/\)$/, '')).to.include('x.edf:9: expected ")"');
  });
});
