// Exports a plan, and runs the result in Icarus Verilog.
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exportedFiles } from '../../host/export/export.js';
import { readFunctionalView } from '../../host/export/functional-view.js';
import { scratchFolder } from './environment.js';
import { scratchFile } from './netlists.js';

export async function exportTo(plan, netlist, options = {}) {
  const folder = scratchFolder();
  const view = await readFunctionalView(netlist, options, plan.circuit);
  for (const [name, text] of exportedFiles(plan, view, options.prefix)) writeFileSync(join(folder, name), text);
  return folder;
}

export const verilogIn = (folder, { withTestbench = true } = {}) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.v') && (withTestbench || name !== 'testbench.v'))
    .map((name) => join(folder, name));

export const netPath = (net) => `testbench.dut.core.\\${net} `;

export const stuck = (net, value) => `initial force ${netPath(net)} = ${value};`;

/** Inverts a signal for that cycle of the test. */
export const flipped = (path, cycle) => `
  reg inverse${cycle};
  initial begin
    wait (testbench.dut.engine.cycles == ${cycle});
    @(negedge testbench.clock) inverse${cycle} = !${path};
    force ${path} = inverse${cycle};
    @(negedge testbench.clock) release ${path};
  end`;

/** What the testbench prints, beside a module that holds `defects`. */
export function runTestbench(folder, defects = [], plusargs = []) {
  const file = scratchFile('defects.v', `module defects;\n${defects.join('\n')}\nendmodule\n`);
  execFileSync('iverilog', ['-o', `${file}vp`, ...verilogIn(folder), file]);
  return execFileSync('vvp', [`${file}vp`, ...plusargs], { encoding: 'utf8', timeout: 600_000 });
}

/** The signature of each row of the log. */
export const signaturesIn = (output) => [...output.matchAll(/^\d+,(0x\w+)$/gm)].map(([, digits]) => BigInt(digits));

/** The fields of each line such as `# record session=5 class=transient`. */
export function linesOf(output, kind) {
  const valueOf = (text) => (text.startsWith('0x') ? BigInt(text) : /^\d/.test(text) ? Number(text) : text);
  return [...output.matchAll(new RegExp(`^# ${kind} (.*)$`, 'gm'))].map(([, fields]) =>
    Object.fromEntries(fields.split(' ').map((field) => [field.split('=')[0], valueOf(field.split('=')[1])])),
  );
}

/** The gates and flip-flops of a `.bench` text as Verilog, without any of the product's code. */
export function parseBenchText(text) {
  const named = (keyword) => [...text.matchAll(new RegExp(`^\\s*${keyword}\\((.*)\\)`, 'gm'))].map(([, name]) => name);
  const statements = [...text.matchAll(/^\s*(\S+)\s*=\s*(\w+)\s*\((.*)\)/gm)].map(([, net, kind, pins]) => ({
    net,
    kind: kind.toLowerCase().replace('buff', 'buf'),
    pins: pins.split(',').map((pin) => pin.trim()),
  }));
  const gates = statements.filter(({ kind }) => kind !== 'dff');
  const flops = statements.filter(({ kind }) => kind === 'dff').map(({ net, pins }) => ({ net, data: pins[0] }));
  const logic = gates.map(
    ({ net, kind, pins }) => `${kind} (${[net, ...pins].map((name) => `\\${name} `).join(', ')});`,
  );
  return { inputs: named('INPUT'), outputs: named('OUTPUT'), flops, nets: gates.map(({ net }) => net), logic };
}

/** The cells of a module after synthesis by Yosys, with each memory left whole. */
export function synthesise(folder, top) {
  const script = `read_verilog ${verilogIn(folder, { withTestbench: false }).join(' ')}; synth -top ${top} -flatten -run :fine; techmap; opt -fast; abc -fast -g simple; opt_clean; check -assert; stat`;
  const report = execFileSync('yosys', ['-p', script], { encoding: 'utf8', maxBuffer: 2 ** 28 });
  const counts = [...report.slice(report.lastIndexOf('Number of cells')).matchAll(/^ +(\$\w+) +(\d+)$/gm)];
  return Object.fromEntries(counts.map(([, cell, count]) => [cell, Number(count)]));
}

/** A `.bench` text as a module `name`, clocked by `lbist_clock`. */
export function benchAsVerilog(text, name) {
  const { inputs, outputs, flops, logic } = parseBenchText(text);
  const ports = [...inputs.map((net) => `input \\${net} `), ...outputs.map((net) => `output \\${net} `)];
  const stored = flops.map(
    ({ net, data }, flop) =>
      `reg s$${flop}; always @(posedge lbist_clock) s$${flop} <= \\${data} ; buf (\\${net} , s$${flop});`,
  );
  return `module ${name} (input lbist_clock, ${ports.join(', ')});\n${[...logic, ...stored].join('\n')}\nendmodule\n`;
}

/**
 * Whether Yosys proves the export equal to the module `top` that the script `reading` reads, with the test-mode pin at
 * `testMode`. Clocks and resets are ordinary signals of the proof, and the nets of the two are paired by their names.
 */
export function provesEqual(folder, reading, top, { testMode = 0, hasTestClock = false } = {}) {
  const declarations = readFileSync(join(folder, 'lbist_top.v'), 'utf8').matchAll(
    /^ {2}(\w+) +wire (\[.*?\] )?(\S+ ?),$/gm,
  );
  const all = Array.from(declarations, ([, direction, range = '', name]) => ({
    declared: `${direction} ${range}${name}`,
    name,
  }));
  const ports = all.filter(({ name }) => !name.startsWith('lbist_') || (hasTestClock && name === 'lbist_clock'));
  const wrapper = (name, inner, instance, ...more) =>
    `module ${name} (${ports.map(({ declared }) => declared)}); ${inner} ${instance} (${[...ports.map((port) => `.${port.name}(${port.name})`), ...more]}); endmodule`;
  const wrappers = scratchFile(
    'wrappers.v',
    [
      wrapper('gate', 'lbist_top', 'dut', `.lbist_test_mode(1'b${testMode})`),
      wrapper('gold', 'shell', 'dut'),
      wrapper('shell', top, 'core'),
    ].join('\n'),
  );
  // The engine is cut away, so its outputs to the core may do anything.
  const script = [
    reading,
    `read_verilog ${join(folder, 'lbist_top.v')} ${join(folder, 'lbist_core.v')} ${wrappers}`,
    'delete lbist_top/engine; proc; flatten; setundef -undriven -anyseq gate; opt -keepdc gate gold; clk2fflogic gate gold',
    'equiv_make gold gate proof; hierarchy -top proof; equiv_simple -seq 2; equiv_induct -seq 3; equiv_status -assert',
  ];
  const { status, stdout, stderr } = spawnSync('yosys', ['-p', script.join('; ')], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (status !== 0 && !/unproven \$equiv/.test(stdout + stderr)) throw new Error(stderr || stdout.slice(-2000));
  return status === 0;
}
