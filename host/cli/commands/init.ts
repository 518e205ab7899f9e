import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Command } from 'commander';
import { builtFile } from '../../../bist/built-file.js';
import { onFile } from '../../../bist/input/read-file.js';
import { statusOf } from '../../files/file-identity.js';
import type { FileKind } from '../../files/file-kind.js';
import { OverwriteError } from '../../files/overwrite-guard.js';
import { shellPath } from '../../files/shell-words.js';
import { writeAtomically } from '../../files/write-atomically.js';
import { indent, table } from '../../report/common/terminal.js';
import { addExamples, jsonOption } from '../options.js';
import { printResult } from '../output.js';

/** By their paths in the package's `scenarios` folder. */
const FILES: readonly { source: string; kind: FileKind; purpose: string }[] = [
  { source: 'starter/scenario.yaml', kind: 'yaml', purpose: 'one life of one unit' },
  { source: 'starter/sweep.yaml', kind: 'yaml', purpose: 'many lives under each of several settings' },
  { source: 'circuits/blocks/brake.bench', kind: 'netlist', purpose: 'an example circuit, to replace with your own' },
  { source: 'scenario.schema.json', kind: 'yaml', purpose: 'lets an editor complete and check the keys' },
];

function init(folder: string, options: { json?: boolean }): void {
  const files = FILES.map((entry) => ({ ...entry, file: join(folder, basename(entry.source)) }));
  const taken = files.find(({ file }) => onFile(file, () => statusOf(file)));
  if (taken) throw new OverwriteError(`${taken.file} already exists, so nothing was written. Choose another folder.`);
  const scenarios = join(builtFile('bisd.js'), '../../scenarios');
  for (const { source, file, kind } of files) writeAtomically({ file, kind }, readFileSync(join(scenarios, source)));

  printResult(options, { files: files.map(({ file }) => file) }, () => [
    'Wrote',
    ...indent(
      table(
        files.map(({ file, purpose }) => [file, purpose]),
        'll',
      ),
    ),
    'Now try',
    ...indent(files.filter(({ file }) => file.endsWith('.yaml')).map(({ file }) => `bisd run ${shellPath(file)}`)),
  ]);
}

export function define(command: Command): void {
  command
    .description(
      "Writes a small commented project that runs as it is: a scenario, a sweep, a circuit and the editor's schema.",
    )
    .argument('<dir>', 'the folder, which is made if need be; no file in it is replaced')
    .addOption(jsonOption())
    .action(init);
  addExamples(command, 'bisd init my-project');
}
