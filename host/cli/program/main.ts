import { Command, CommanderError } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { OverwriteError, protectInputs } from '../../files/overwrite-guard.js';
import { addExamples, UsageError } from '../options.js';
import { surviveStreamErrors, warn } from '../output.js';
import { hideProgress } from '../progress.js';
import { COMMANDS } from './command-table.js';

async function createProgram(args: readonly string[]): Promise<Command> {
  const program = new Command('bisd')
    .description('Simulates the in-field self-test of an ECU, pulls its fail memory, and locates its defects.')
    .version(manifest.version)
    .exitOverride()
    .configureOutput({ outputError: (message) => warn(message.trimEnd()) })
    .showHelpAfterError('Run with --help for usage and examples.');
  addExamples(
    program,
    'bisd run scenarios/first-defect.yaml',
    'bisd plan core.bench -o core.plan',
    'bisd selftest --plan core.plan --inject stuck-at-0:n41 -o unit.dump',
    'bisd check --port /dev/ttyUSB0 --plan plans --out visits',
    'bisd pull --port /dev/ttyUSB0 -o unit.dump',
    'bisd diagnose unit.dump --plan core.plan --html report.html',
  );
  const chosen = args[0] === 'help' ? args[1] : args[0];
  for (const [name, { summary, load }] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary);
    if (name === chosen) (await load()).define(command);
  }
  return program;
}

function reportFailure(error: unknown): number {
  hideProgress();
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (!(error instanceof Error)) throw error;
  warn(process.env.BISD_DEBUG ? String(error.stack) : error.message);
  return error instanceof UsageError || error instanceof OverwriteError ? 2 : 1;
}

surviveStreamErrors();
protectInputs();

try {
  // People type a `--` before the command out of habit, since npm needs one there.
  const args = process.argv.slice(process.argv[2] === '--' ? 3 : 2);
  const program = await createProgram(args);
  await program.parseAsync(args, { from: 'user' });
} catch (error) {
  process.exitCode = reportFailure(error);
}
