// Holds a design, with its real clocks and resets, to Icarus Verilog. One input changes at a time.
import { expect } from 'chai';
import { parseDesign } from '../../bist/netlist/readers/read-design.js';
import { openNetlist } from '../../bist/netlist/readers/read-netlist.js';
import { Random } from '../../bist/random.js';
import { Tester } from '../../bist/vectors/stil/tester.js';
import { runIcarus } from './netlists.js';

/** The input to invert in each step. While one of the `pulses` is high, only it and the clock change. */
function stimulus(inputs, pulses, steps) {
  const random = new Random('timing diagram');
  const others = inputs.filter((name) => !pulses.includes(name));
  let pulse;
  return Array.from({ length: steps }, () => {
    if (inputs.includes('clk') && random.chance(0.3)) return 'clk';
    const name = pulse ?? random.pick(pulses.length > 0 && random.chance(0.15) ? pulses : others);
    pulse = pulse === undefined && pulses.includes(name) ? name : undefined;
    return name;
  });
}

/**
 * `sources` are what Icarus reads, with the same top module. Outputs are compared wherever Icarus knows them, which must be
 * nearly everywhere. Returns the design.
 */
export function expectAsIcarus(file, { sources = [file], options = {}, pulses = [], steps = 400 } = {}) {
  const design = parseDesign(openNetlist(file), options);
  const [inputs, outputs] = [design.inputs, design.outputs].map((ports) => ports.map(({ name }) => name));
  const changes = stimulus(inputs, pulses, steps);
  const expected = runIcarus(
    `module bench; ${design.name} dut (); reg [${inputs.length - 1}:0] in = 0;
      ${inputs.map((name, bit) => `assign dut.${name} = in[${bit}];`).join('\n')}
      task flip(input integer at); begin #5 in[at] = !in[at]; #5 $display("%b", {${outputs.map((name) => `dut.${name}`)}}); end endtask
      initial begin ${changes.map((name) => `flip(${inputs.indexOf(name)});`).join(' ')} end
    endmodule`,
    sources,
  );
  const tester = new Tester(
    design,
    design.names.map(() => 0n),
    1n,
  );
  tester.drive([]);
  expect(expected).to.have.length(steps);
  expect(expected.join('').replace(/[01]/g, '').length).to.be.below(0.25 * steps * outputs.length);
  changes.forEach((name, step) => {
    const { net } = design.inputs[inputs.indexOf(name)];
    tester.drive([[net, tester.values[net] ^ 1n]]);
    const wrong = design.outputs.filter((port, bit) => expected[step][bit] === String(tester.values[port.net] ^ 1n));
    // The start of a simulation is an edge to Icarus, and not to the tester.
    if (step >= steps / 4)
      expect(
        wrong.map((port) => port.name),
        `step ${step}, after ${name}`,
      ).to.deep.equal([]);
  });
  return design;
}
