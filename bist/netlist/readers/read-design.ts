import { readText } from '../../input/read-file.js';
import { parseBlif } from './blif.js';
import type { LibertyCells } from '../cells/library.js';
import type { Circuit } from '../circuit.js';
import type { Design } from '../design/design.js';
import { elaborate } from '../design/elaborate.js';
import { linkTop } from '../design/top.js';
import { circuitOf } from '../dft/test-circuit.js';
import { testViewOf } from '../dft/test-view.js';
import { parseLiberty } from '../liberty/liberty.js';
import type { NetlistFile, NetlistOptions } from './read-netlist.js';
import { parseVerilog } from '../verilog/verilog.js';

/** Reads a Verilog or BLIF file into one flat design. */
export function parseDesign({ file, text, name, format }: NetlistFile, options: NetlistOptions): Design {
  const liberty: LibertyCells = new Map(
    (options.liberty ?? []).flatMap((library) => [...parseLiberty(library, readText(library))]),
  );
  const source = format === 'blif' ? parseBlif(file, text, name) : parseVerilog(file, text, liberty);
  const likelyTop = source.modules.find((module) => module.name === options.likelyTop)?.name;
  const { top, note } = linkTop(file, source.modules, liberty, options.top ?? likelyTop);
  return elaborate(top, [note, ...source.notes], source.isComplete);
}

/** Reads a Verilog or BLIF file, and prepares it for self-test. */
export const parseCircuit = (netlist: NetlistFile, options: NetlistOptions): Circuit =>
  circuitOf(testViewOf(parseDesign(netlist, options)));
