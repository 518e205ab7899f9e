import { join } from 'node:path';
import type { Command } from 'commander';
import type { NetlistOptions } from '../../../bist/netlist/readers/read-netlist.js';
import { testCycles, timingOf } from '../../../bist/stumps/cost.js';
import { FormatError } from '../../../proto/container.js';
import { checkExportable, DEFAULT_PREFIX, exportedFiles } from '../../export/export.js';
import { readFunctionalView } from '../../export/functional-view.js';
import { declareOutputs } from '../../files/overwrite-guard.js';
import { fingerprintOf, readPlan } from '../../files/plan-file.js';
import { writeAtomically } from '../../files/write-atomically.js';
import { formatCount, plural } from '../../numbers/format.js';
import { indent, table } from '../../report/common/terminal.js';
import { addNetlistArgument, addNetlistOptions, withMoreFiles } from '../netlist-options.js';
import { addExamples, jsonOption, parsedBy } from '../options.js';
import { printResult } from '../output.js';

interface Flags extends NetlistOptions {
  readonly plan: string;
  readonly out: string;
  readonly prefix: string;
  readonly json?: boolean;
}

function parsePrefix(text: string): string {
  if (!/^[a-z]\w{0,63}$/i.test(text))
    throw new RangeError('expected a letter, and then letters, digits or underscores');
  return text;
}

async function run(netlist: string, flags: Flags): Promise<void> {
  const plan = readPlan(flags.plan);
  try {
    checkExportable(plan);
  } catch (error) {
    throw error instanceof RangeError ? new FormatError(flags.plan, error.message) : error;
  }
  const texts = exportedFiles(plan, await readFunctionalView(netlist, flags, plan.circuit), flags.prefix);
  const outputs = Array.from(texts, ([name, text]) => ({ file: join(flags.out, name), kind: 'export', text }) as const);
  declareOutputs(outputs, [netlist, flags.plan]);
  for (const output of outputs) writeAtomically(output, output.text);

  const [top, cycles] = [`${flags.prefix}_top`, testCycles(plan.settings, timingOf(plan.stumps))];
  const files = outputs.map(({ file }) => file);
  const rows = [
    [
      `${top}.v`,
      `${plan.circuit.name} with its self-test, whose ${plural(plan.settings.patterns, 'pattern')} take ${formatCount(cycles)} cycles`,
    ],
    ['testbench.v', 'runs the test, and prints the log that bisd import reads'],
    [`${flags.prefix}.h, ${flags.prefix}.json`, 'the register map, the golden signatures and the seeds'],
  ];
  printResult(flags, { fingerprint: fingerprintOf(plan), top, testCycles: cycles, files }, () => [
    `Wrote ${plural(files.length, 'file')} for plan ${fingerprintOf(plan)} to ${flags.out}`,
    ...indent(table(rows, 'll')),
  ]);
}

export function define(command: Command): void {
  addNetlistArgument(command, 'the netlist that the plan was made from')
    .description('Writes the design with its self-test as Verilog, with a testbench and a C header for the firmware.')
    .requiredOption('--plan <plan>', 'the plan to export')
    .requiredOption('--out <folder>', 'the folder to write to')
    .option(
      '--prefix <name>',
      'starts the names of the modules, files and macros',
      parsedBy(parsePrefix),
      DEFAULT_PREFIX,
    )
    .addOption(jsonOption())
    .action((netlist: string, more: string[], flags: Flags) => run(netlist, withMoreFiles(flags, more)));
  addNetlistOptions(command);
  addExamples(
    command,
    'bisd export core.bench --plan core.plan --out rtl',
    'iverilog -o test.vvp rtl/*.v && vvp test.vvp > chip.csv',
  );
}
