import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { gateCount, sourceCount } from '../../bist/netlist/circuit.js';
import { readNetlist } from '../../bist/netlist/readers/read-netlist.js';
import { hasLane } from '../../bist/sim/lanes.js';
import { Simulator } from '../../bist/sim/simulator.js';
import { Random } from '../../bist/random.js';
import { parsePlainVectors } from '../../bist/vectors/plain-vectors.js';
import { EXAMPLE_CIRCUIT, needTool, scratchFolder } from '../support/environment.js';
import { flopNames, inputNames, outputNames, runIcarus } from '../support/netlists.js';

const FOLDER = dirname(EXAMPLE_CIRCUIT);
const PATTERNS = 200;

function kernelResponses(circuit, vectors) {
  const simulator = new Simulator(circuit);
  simulator.load(parsePlainVectors('vectors', vectors.join('\n'), circuit));
  simulator.run();
  return vectors.map((_, lane) =>
    Array.from(circuit.captures, (net) => Number(hasLane(simulator.valueOf(net), lane))).join(''),
  );
}

/** Writes each vector into the ports and registers by name, reads the outputs, clocks once, and reads the registers. */
function icarusResponses(circuit, vectors, sources) {
  const inside = (names) => names.map((name) => `dut.${name.replaceAll('/', '.')}`).join(', ');
  const ports = [...new Set(inputNames(circuit).map((name) => name.replace(/\[.*/, '')))];
  const widthOf = (port) => inputNames(circuit).filter((name) => name.startsWith(`${port}[`)).length;
  const bench = `module bench;
    reg clk = 0;
    ${ports.map((port) => `reg ${widthOf(port) ? `[${widthOf(port) - 1}:0]` : ''} ${port};`).join('\n')}
    reg [${outputNames(circuit).length - 1}:0] outputs;
    ecu dut (.clk(clk), ${ports.map((port) => `.${port}(${port})`).join(', ')});
    task apply(input [${sourceCount(circuit) - 1}:0] vector); begin
      {${inputNames(circuit).join(', ')}, ${inside(flopNames(circuit))}} = vector;
      #1 outputs = {${inside(outputNames(circuit))}};
      clk = 1;
      #1 $display("%b%b", {${inside(flopNames(circuit))}}, outputs);
      clk = 0;
    end endtask
    initial begin ${vectors.map((vector) => `apply(${vector.length}'b${vector});`).join('\n')} end
  endmodule`;
  return runIcarus(bench, sources);
}

describe('the example circuit', () => {
  let circuit, vectors;
  before(async () => {
    circuit = await readNetlist(EXAMPLE_CIRCUIT);
    const random = new Random('example');
    vectors = Array.from({ length: PATTERNS }, () =>
      Array.from({ length: sourceCount(circuit) }, () => random.below(2)).join(''),
    );
  });

  it('has over 6,000 gates, each named after its module', () => {
    expect(gateCount(circuit)).to.be.above(6000);
    expect(circuit.names.slice(circuit.inputCount).filter((name) => !/^\w+\//.test(name))).to.deep.equal([]);
  });

  it('is what its recipe gives', function () {
    needTool(this, 'yosys');
    // Another release maps differently. The comparison with the RTL holds for any.
    if (!execFileSync('yosys', ['-V'], { encoding: 'utf8' }).startsWith('Yosys 0.23 ')) this.skip();
    const folder = scratchFolder();
    execFileSync(join(FOLDER, 'synthesise.sh'), [folder]);
    for (const name of ['ecu', 'blocks/brake', 'blocks/knock', 'blocks/tachometer'].map((base) => `${base}.bench`))
      expect(readFileSync(join(folder, name)).equals(readFileSync(join(FOLDER, name))), name).to.equal(true);
  });

  it("responds in the kernel as Yosys's Verilog netlist does in Icarus", function () {
    needTool(this, 'yosys');
    needTool(this, 'iverilog');
    const netlist = join(scratchFolder(), 'ecu.v');
    const script = 'read_verilog -sv rtl/*.v; synth -top ecu -nofsm -noabc; script gates.ys';
    execFileSync('yosys', ['-q', '-p', `${script}; write_verilog -noattr ${netlist}`], { cwd: FOLDER });
    // Yosys declares each bit of a register as `\name_reg[3]`, and assigns it to `name[3]`.
    const written = readFileSync(netlist, 'utf8');
    const registerOf = (name) => {
      const [, path, bus, index] = /^(.*\/)(\w+)(\[\d+\])?$/.exec(name);
      return index && written.includes(`\\${bus}_reg${index} `) ? `${path}\\${bus}_reg${index} ` : name;
    };
    const names = circuit.names.map((name, net) =>
      net >= circuit.inputCount && net < sourceCount(circuit) ? registerOf(name) : name,
    );
    expect(kernelResponses(circuit, vectors)).to.deep.equal(icarusResponses({ ...circuit, names }, vectors, [netlist]));
  });

  it('responds in the kernel as its RTL does in Icarus', function () {
    needTool(this, 'iverilog');
    const sources = readdirSync(join(FOLDER, 'rtl')).map((name) => join(FOLDER, 'rtl', name));
    // Yosys names one register bit after a wire that equals it.
    const names = circuit.names.map((name) => name.replace('tachometer/difference[0]', 'tachometer/divisor[0]'));
    expect(kernelResponses(circuit, vectors)).to.deep.equal(icarusResponses({ ...circuit, names }, vectors, sources));
  });
});
