// An LBIST in Verilog, as somebody else might write it from the rules of docs/reference/signature-logs.md. It shares
// nothing with the exported RTL.
import { execFileSync } from 'node:child_process';
import { scratchFile } from './netlists.js';
import { parseBenchText } from './rtl.js';

function stepOf(name, { width, form, taps, xnor }) {
  const shifted = `${name}[${width - 2}:0]`;
  if (form === 'fibonacci')
    return `{${shifted}, ${xnor ? '~' : ''}(${taps.map((tap) => `${name}[${tap}]`).join(' ^ ')})}`;
  return `({${shifted}, 1'b0} ^ ${taps.map((tap) => `(${name}[${width - 1}] << ${tap})`).join(' ^ ')})`;
}

/**
 * Compiles a chip that prints its MISR every `step` patterns. It returns a function that runs the chip, with none or one
 * of `nets` stuck. The logic sees the chains only at a capture, which saves simulating it in every shift.
 */
export function compileLbist(benchText, names, { prpg, misr, shifts, chains, inputs }, { patterns, step, nets = [] }) {
  const { flops, logic } = parseBenchText(benchText);
  const net = (name) => `\\${name} `;
  const sum = (stages) => stages.map((stage) => `prpg[${stage}]`).join(' ^ ');
  const dataOf = new Map(flops.map((flop) => [flop.net, flop.data]));
  const cells = chains.flatMap((chain, index) =>
    Array.from(chain.cells, (cell, at) => [names[cell], `chain${index}[${at}]`]),
  );
  const sources = [...cells, ...inputs.map(({ input, from }) => [names[input], from.length ? sum(from) : from])];
  const fed = chains.flatMap(({ cells: { length }, to }, index) =>
    to.map((stage) => `(chain${index}[${length - 1}] << ${stage})`),
  );
  const source = `module chip;
    reg [${prpg.width - 1}:0] prpg = ${prpg.width}'d${prpg.seed};
    reg [${misr.width - 1}:0] misr = ${misr.width}'d${misr.seed};
    ${chains.map((chain, index) => `reg [${chain.cells.length - 1}:0] chain${index};`).join('\n')}
    reg ${sources.map(([name]) => net(name))};
    ${logic.join('\n')}
    integer pattern, defect, value;
    initial begin
      if ($value$plusargs("defect=%d", defect) && $value$plusargs("value=%d", value))
        case (defect) ${nets.map((name, at) => `${at}: force ${net(name)} = value;`).join('\n')} default: ; endcase
      $display("${misr.reset === 'never' ? 'patterns' : 'session'},signature");
      for (pattern = 0; pattern <= ${patterns}; pattern = pattern + 1) begin
        repeat (${shifts}) begin
          if (pattern > 0) misr <= ${[stepOf('misr', misr), ...fed].join(' ^ ')};
          ${chains.map(({ from }, index) => `chain${index} <= {chain${index}, ${sum(from)}};`).join('\n')}
          prpg <= ${stepOf('prpg', prpg)};
          #1;
        end
        if (pattern > 0 && pattern % ${step} == 0) begin
          $display("%0d,%h", ${misr.reset === 'never' ? 'pattern' : `pattern / ${step} - 1`}, misr);
          ${misr.reset === 'never' ? '' : `misr = ${misr.width}'d${misr.seed};`}
        end
        ${sources.map(([name, value]) => `${net(name)} = ${value};`).join('\n')}
        #1 ${cells.map(([name, bit]) => `${bit} = ${net(dataOf.get(name))};`).join('\n')}
      end
    end
  endmodule`;
  const file = scratchFile('chip.v', source);
  execFileSync('iverilog', ['-o', `${file}vp`, file]);
  return (defect, value) =>
    execFileSync('vvp', [`${file}vp`, ...(defect === undefined ? [] : [`+defect=${defect}`, `+value=${value}`])], {
      encoding: 'utf8',
    });
}

/** Each form of each register, with and without a reset. */
export const FORMS = [
  { prpg: { form: 'fibonacci', xnor: true }, misr: { form: 'galois', reset: 'never' } },
  { prpg: { form: 'galois' }, misr: { form: 'fibonacci', xnor: false, reset: 'never' }, spareShifts: 0 },
  { prpg: { form: 'fibonacci', xnor: false }, misr: { form: 'fibonacci', xnor: true, reset: 'session' } },
  { prpg: { form: 'galois' }, misr: { form: 'galois', reset: 'session' } },
  { prpg: { form: 'fibonacci', xnor: true }, misr: { form: 'fibonacci', xnor: true, reset: 'never' } },
];
