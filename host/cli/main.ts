import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { OverwriteError, protectInputs } from '../files/overwrite-guard.js';
import { COMMANDS } from './commands.js';
import { addExamples, UsageError } from './options.js';
import { surviveStreamErrors, warn } from './output.js';
import { hideProgress } from './progress.js';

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
    'bisd pull --port /dev/ttyUSB0 -o unit.dump',
    'bisd diagnose unit.dump --plan core.plan --html report.html',
  );
  const [first, second] = args[0] === '--' ? args.slice(1) : args;
  const chosen = first === 'help' ? second : first;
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
  const program = await createProgram(process.argv.slice(2));
  await program.parseAsync();
} catch (error) {
  process.exitCode = reportFailure(error);
}
