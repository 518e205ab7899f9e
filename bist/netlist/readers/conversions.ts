/** What to tell a user whose file is not read as it is: the format's name, and a command that converts it. */
import { InputError } from '../../input/input-error.js';
import type { ForeignFormat, NetlistFile, NetlistOptions } from './read-netlist.js';

/** As a shell needs it. */
const word = (text: string): string => (/^[\w./:=+@,-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);
const path = (file: string): string => word(file.startsWith('-') ? `./${file}` : file);
const beside = (file: string, ending: string): string => path(file.replace(/(\.[^./\\]+)?(\.gz)?$/i, ending));

const withCommand = (command: string, { file }: NetlistFile): string =>
  `\n  ${command}\nThen use ${beside(file, '.gates.v')}.`;

function yosys(netlist: NetlistFile, reading: string, script: string, files: string = path(netlist.file)): string {
  const output = beside(netlist.file, '.gates.v');
  return `yosys ${reading} -p ${word(script)} -b 'verilog -noattr -noexpr' -o ${output} ${files}`;
}

/** Cells that the design instantiates stay as they are: the steps of `synth` that would refuse them are left out. */
const synthesis = (top: string | undefined): string =>
  `hierarchy ${top === undefined ? '-auto-top' : `-top ${top}`}; synth -run coarse:check`;

/** The end of a message that says to synthesise the design. */
export function synthesisAdvice(netlists: readonly NetlistFile[], { top, define = [] }: NetlistOptions): string {
  const [first] = netlists;
  const isSystemVerilog = ({ file, text }: NetlistFile): boolean =>
    /\.sv(?:\.gz)?$/i.test(file) || /^\s*(?:always_(?:ff|comb|latch)|typedef|(?:(?:in|out)put\s+)?logic)\b/m.test(text);
  const flags = [
    ...(netlists.some(isSystemVerilog) ? ['-sv'] : []),
    // Without this, Yosys takes its own cells, such as `\$add`, for modules that are missing.
    ...(netlists.some(({ text }) => /^\s*\\\$[a-z_]/m.test(text)) ? ['-icells'] : []),
  ];
  const reader = first.format === 'blif' ? 'blif' : ['verilog', ...flags].join(' ');
  const reading = [`-f ${word(reader)}`, ...define.map((macro) => `-D ${word(macro)}`)].join(' ');
  const files = netlists.map(({ file }) => path(file)).join(' ');
  return ` Yosys does that:${withCommand(yosys(first, reading, synthesis(top), files), first)}`;
}

export const WGL_ADVICE =
  'holds test patterns in WGL, which is not read. Have the pattern generator write STIL, and pass that to "bisd grade" with --vectors. ' +
  'In TetraMAX the command is "write_patterns FILE.stil -format stil", and in Tessent "write_patterns FILE.stil -stil".';

function convertVhdl(netlist: NetlistFile, top: string | undefined): string {
  const rtl = beside(netlist.file, '.rtl.v');
  const entity = top ?? [...netlist.text.matchAll(/^\s*entity\s+(\w+)\s+is\b/gim)].at(-1)?.[1] ?? '';
  const ghdl = `ghdl --synth --std=08 -fsynopsys -frelaxed --latches --out=verilog ${path(netlist.file)} -e ${entity && word(entity)}`;
  return `${ghdl} > ${rtl} && ${yosys(netlist, '-f verilog', synthesis(undefined), rtl)}`;
}

const converted = (format: string, tools: string, command: string, netlist: NetlistFile): string =>
  `is ${format}, which is not read. Convert it with ${tools}:${withCommand(command, netlist)}`;

const REASONS: Record<ForeignFormat, (netlist: NetlistFile, top: string | undefined) => string> = {
  json: (netlist) => converted('Yosys JSON', 'Yosys', yosys(netlist, '-f json', 'memory; techmap; opt_clean'), netlist),
  rtlil: (netlist) =>
    converted('Yosys RTLIL', 'Yosys', yosys(netlist, '-f rtlil', 'proc; memory; techmap; opt_clean'), netlist),
  vhdl: (netlist, top) => converted('VHDL', 'GHDL and Yosys', convertVhdl(netlist, top), netlist),
  wgl: () => WGL_ADVICE,
  stil: () => 'holds test patterns in STIL, not a netlist. Pass it to "bisd grade" with --vectors.',
  liberty: () => 'is a Liberty library, not a netlist. Pass it with --liberty.',
};

export const refusalOfFormat = (netlist: NetlistFile, format: ForeignFormat, top: string | undefined): InputError =>
  new InputError(netlist.file, undefined, REASONS[format](netlist, top));
