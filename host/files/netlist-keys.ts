import { z } from 'zod';
import { macroOf } from '../../bist/netlist/readers/read-netlist.js';

/** A Verilog macro in a YAML file, as `--define` takes it. */
export const macro = z.string().superRefine((text, context) => {
  try {
    macroOf(text);
  } catch (error) {
    context.addIssue({ code: 'custom', message: (error as RangeError).message });
  }
});

export const NETLISTS_HELP = 'Further files of the design, or with models of its cells.';
export const DEFINE_HELP = 'Verilog macros, each as NAME or NAME=TEXT.';
