import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readText } from '../../../bist/input/read-file.js';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { Random } from '../../../bist/random.js';
import { needTool, ROOT, scratchFolder, sharedCircuit } from '../../support/environment.js';
import { runAsMachine, runIcarus } from '../../support/netlists.js';

const RTL = join(ROOT, 'test/samples/datapath.v');
const bus = (name, first, count) => Array.from({ length: count }, (_, bit) => `${name}[${first + bit}]`);
const INPUTS = ['clear', 'enable', ...bus('mode', 0, 2), ...bus('a', 0, 6), ...bus('b', 0, 6)];
const OUTPUTS = [
  ...bus('sum', 0, 6),
  ...bus('count', 0, 4),
  ...bus('result', 1, 8),
  ...bus('flags', 0, 3),
  ...bus('wired', 0, 4),
];
/** The cycles that it takes for every register to hold a known value. */
const WARM_UP = 3;

const random = new Random('stimulus');
const STIMULUS = Array.from({ length: 150 }, (_, cycle) =>
  INPUTS.map((name) =>
    Number(name === 'clear' ? cycle === 0 || random.chance(0.05) : cycle < WARM_UP || random.chance(0.5)),
  ),
);

function icarusTrace() {
  const steps = STIMULUS.map(
    (bits) => `{${INPUTS}} = ${bits.length}'b${bits.join('')}; #1 $display("%b", {${OUTPUTS}}); clk = 1; #1 clk = 0;`,
  );
  const bench = `module bench;
    reg clk = 0, rst_n = 1, clear, enable; reg [1:0] mode; reg [5:0] a; reg [0:5] b;
    wire [5:0] sum; wire [3:0] count, wired; wire [8:1] result; wire [2:0] flags;
    datapath dut (.*);
    initial begin ${steps.join('\n')} end
  endmodule`;
  return runIcarus(bench, [RTL]).slice(WARM_UP);
}

const traceOf = (circuit) =>
  runAsMachine(circuit, STIMULUS.length, (name, cycle) => STIMULUS[cycle][INPUTS.indexOf(name)] ?? 1, OUTPUTS).slice(
    WARM_UP,
  );

/** Each step goes on from the one before, in one run of Yosys. */
const YOSYS_OUTPUTS = {
  'hierarchy.v': 'synth -top datapath; write_verilog',
  'cells.v': 'write_verilog -noexpr',
  'hierarchy.blif': 'write_blif -cname -attr -param',
  'cells.blif': 'write_blif -icells -conn',
  'complex-gates.v': 'flatten; abc -g all,NMUX; opt_clean; write_verilog -noattr',
  'complex-cells.v': 'write_verilog -noexpr -nohex',
  'tables.v': 'abc -lut 6; opt_clean; write_verilog',
  'plain.blif': 'delete -port datapath/rst_n; setundef -undriven -one; opt; dffunmap; opt_clean; write_blif',
};

const ABC_OUTPUTS = {
  'tables.bench': 'strash; if -K 4; write_bench',
  'gates.bench': 'strash; write_bench -l',
  'collapsed.blif': 'collapse; write_blif',
  'equations.v': 'strash; write_verilog',
  'covers.v': 'strash; if -K 5; sop; write_verilog',
};

describe('what synthesis tools write', () => {
  let folder, expected;
  const yosys = (script) =>
    execFileSync('yosys', ['-q', '-p', `read_verilog ${RTL}; ${script}`], { cwd: folder, stdio: 'pipe' });
  const written = (steps) =>
    Object.entries(steps)
      .map(([file, step]) => `${step} ${file}`)
      .join('; ');
  function prepare(context) {
    for (const tool of ['yosys', 'yosys-abc', 'iverilog']) needTool(context, tool);
    if (expected) return;
    folder = scratchFolder();
    yosys(written(YOSYS_OUTPUTS));
    expected = icarusTrace();
  }

  for (const file of Object.keys(YOSYS_OUTPUTS)) {
    it(`runs Yosys's ${file} as Icarus runs the RTL`, async function () {
      prepare(this);
      expect(traceOf(await readNetlist(join(folder, file)))).to.deep.equal(expected);
    });
  }

  for (const [file, step] of Object.entries(ABC_OUTPUTS)) {
    it(`runs ABC's ${file} as Icarus runs the RTL`, async function () {
      prepare(this);
      execFileSync('yosys-abc', ['-q', `read_blif plain.blif; ${step} ${file}`], { cwd: folder });
      expect(traceOf(await readNetlist(join(folder, file)))).to.deep.equal(expected);
    });
  }

  for (const flow of ['synth_xilinx -flatten', 'synth_ice40']) {
    it(`runs what ${flow} writes in three formats as Icarus runs the RTL`, async function () {
      prepare(this);
      yosys(`${flow} -top datapath; write_verilog fpga.v; write_blif -param fpga.blif; write_edif fpga.edif`);
      for (const file of ['fpga.v', 'fpga.blif'])
        expect(traceOf(await readNetlist(join(folder, file))), file).to.deep.equal(expected);
      // Yosys keeps no ranges in EDIF, so there every bus counts from 0 at its right end.
      const edif = await readNetlist(join(folder, 'fpga.edif'));
      const declared = (name) =>
        name.replace(/^(b|result)\[(\d)\]$/, (_, port, bit) => `${port}[${port === 'b' ? 5 - bit : +bit + 1}]`);
      expect(traceOf({ ...edif, names: edif.names.map(declared) })).to.deep.equal(expected);
    });
  }

  for (const library of ['sky130_fd_sc_hd_tt.lib.gz', 'sg13g2_stdcell_typ.lib']) {
    it(`runs a netlist mapped on ${library} as Icarus runs the RTL, with the library and without`, async function () {
      prepare(this);
      const liberty = sharedCircuit(this, `liberty/${library}`);
      writeFileSync(join(folder, 'cells.lib'), readText(liberty));
      yosys(
        'synth -top datapath; dfflibmap -liberty cells.lib; abc -liberty cells.lib; opt_clean; write_verilog mapped.v; write_blif -gates mapped.blif',
      );
      expect(readFileSync(join(folder, 'mapped.v'), 'utf8')).not.to.include('always');
      expect(traceOf(await readNetlist(join(folder, 'mapped.v'), { liberty: [liberty] }))).to.deep.equal(expected);
      expect(traceOf(await readNetlist(join(folder, 'mapped.blif')))).to.deep.equal(expected);
    });
  }
});
