import { InputError } from '../../input/input-error.js';
import { readText } from '../../input/read-file.js';
import type { LibertyCells } from '../cells/library.js';
import type { Circuit } from '../circuit.js';
import type { Design } from '../design/design.js';
import { elaborate } from '../design/elaborate.js';
import { NeedsSynthesis, type Source } from '../design/module.js';
import { linkTop } from '../design/top.js';
import { circuitOf } from '../dft/test-circuit.js';
import { testViewOf } from '../dft/test-view.js';
import { mergeLibraries, parseLiberty } from '../liberty/liberty.js';
import { VerilogReader } from '../verilog/verilog.js';
import { parseAiger } from './aiger.js';
import { parseBlif } from './blif.js';
import { refusalOfFormat, synthesisAdvice } from './conversions.js';
import { parseEdif } from './edif.js';
import { macroOf, openNetlist, type NetlistFile, type NetlistOptions } from './read-netlist.js';

/** Words that a netlist of cells hardly has, so that a file which has them and cannot be read is likely RTL. */
const SIGNS_OF_RTL = /^\s*(?:always\w*|generate|function|typedef|package|interface)\b|^\s*`define\s+\w+\(/m;

function sourcesOf(netlists: readonly NetlistFile[], liberty: LibertyCells, options: NetlistOptions): Source[] {
  const verilog = new VerilogReader({
    macros: new Map((options.define ?? []).map(macroOf)),
    isDescribed: (module) => liberty.has(module) && !liberty.get(module)?.().blackBox,
  });
  const others = netlists.flatMap((netlist) => {
    const { file, text, name, format } = netlist;
    if (format === 'blif') return parseBlif(file, text, name);
    if (format === 'aiger') return parseAiger(file, text, name);
    if (format === 'edif') return parseEdif(file, text);
    if (format === 'bench')
      throw new InputError(file, undefined, 'is a .bench file, which cannot be one of several netlist files');
    if (format !== 'verilog') throw refusalOfFormat(netlist, format, options.top);
    verilog.readFile(file, text);
    return [];
  });
  return [...others, verilog.source()];
}

function designOf(netlists: readonly NetlistFile[], liberty: LibertyCells, options: NetlistOptions): Design {
  const sources = sourcesOf(netlists, liberty, options);
  const modules = sources.flatMap((source) => source.modules);
  const likelyTop = modules.find((module) => module.name === options.likelyTop)?.name;
  const { top, note } = linkTop(netlists[0].file, modules, liberty, options.top ?? likelyTop ?? sources[0].top);
  const isComplete = sources.every((source) => source.isComplete);
  return elaborate(top, [note, ...sources.flatMap((source) => source.notes)], isComplete);
}

/** Reads a netlist of cells and modules, with any further files that it needs, into one flat design. */
export function parseDesign(netlist: NetlistFile, options: NetlistOptions): Design {
  const netlists = [netlist, ...(options.netlist ?? []).map(openNetlist)];
  const liberty = mergeLibraries((options.liberty ?? []).map((library) => parseLiberty(library, readText(library))));
  try {
    return designOf(netlists, liberty, options);
  } catch (error) {
    throw error instanceof InputError ? withAdvice(error, netlists, options) : error;
  }
}

function withAdvice(error: InputError, netlists: readonly NetlistFile[], options: NetlistOptions): InputError {
  const { file, line, reason } = error;
  const extended = (more: string): InputError =>
    new InputError(file, line, reason + more + synthesisAdvice(netlists, options));
  if (netlists.some(({ format }) => format === 'edif')) return error;
  if (error instanceof NeedsSynthesis) return extended('');
  const isRtl = netlists.some((netlist) => netlist.file === file && SIGNS_OF_RTL.test(netlist.text));
  return isRtl && /^(?:expected|cannot tell|only nets)/.test(reason)
    ? extended('. If this is RTL, synthesise it to gates first.')
    : error;
}

/** Reads a netlist of cells and modules, and prepares it for self-test. */
export const parseCircuit = (netlist: NetlistFile, options: NetlistOptions): Circuit =>
  circuitOf(testViewOf(parseDesign(netlist, options), options.keptNets));
