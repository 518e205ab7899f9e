import type { Command } from 'commander';
import { readBytes } from '../../../bist/input/read-file.js';
import { FormatError, kindOf, type ContainerKind } from '../../../proto/container.js';
import { addExamples, jsonOption, UsageError } from '../options.js';
import { printResult } from '../output.js';

interface Flags {
  readonly trees?: boolean;
  readonly json?: boolean;
}

const MAX_FILE_BYTES = 2 ** 30;

/** Each kind loads only its own decoder. */
const SHOW: Record<Exclude<ContainerKind, 'flash'>, (file: string, bytes: Buffer, flags: Flags) => Promise<void>> = {
  async dump(file, bytes, flags) {
    const { decodeDump } = await import('../../../proto/dump-file.js');
    const { describeContradictions, describeDump } = await import('../../report/dump-summary.js');
    const { describeStoredRetest } = await import('../../report/stored-retest.js');
    const { retestsOf } = await import('../../diagnosis/core/stored-retests.js');
    const { contradictionsOf } = await import('../../files/contradictions.js');
    const dump = decodeDump(file, bytes);
    const retests = retestsOf(file, dump);
    const contradictions = contradictionsOf(dump);
    const extras = { ...(dump.retests && { retests }), ...(contradictions.length > 0 && { contradictions }) };
    printResult(flags, { kind: 'dump', ...dump, ...extras }, () => [
      ...describeDump(dump),
      ...retests.flatMap(describeStoredRetest),
      ...describeContradictions(contradictions),
    ]);
  },
  async plan(file, bytes, flags) {
    const { planFromBytes } = await import('../../files/plan-file.js');
    const { describePlan, summarisePlan } = await import('../../report/plan-summary.js');
    const { describeNodes, listNodes } = await import('../../report/trees/tree-summary.js');
    const plan = planFromBytes(file, bytes);
    const [summary, nodes] = [summarisePlan(plan), flags.trees ? listNodes(plan.circuit) : undefined];
    printResult(flags, { kind: 'plan', ...summary, nodes }, () =>
      nodes ? describeNodes(nodes) : describePlan(summary),
    );
  },
};

async function run(file: string, flags: Flags): Promise<void> {
  const bytes = readBytes(file, MAX_FILE_BYTES);
  const kind = kindOf(bytes);
  if (!kind) throw new FormatError(file, bytes.length === 0 ? 'is empty' : 'is not a bisd plan or dump');
  if (kind === 'flash')
    throw new FormatError(file, "is a unit's flash. Read it with selftest --nvm and --key-cycles 0.");
  if (flags.trees && kind !== 'plan') throw new UsageError(`--trees needs a plan, and ${file} is a dump`);
  await SHOW[kind](file, bytes, flags);
}

export function define(command: Command): void {
  command
    .description('Prints what a plan or a dump holds, without needing the other.')
    .argument('<file>', 'a plan or a dump')
    .option('--trees', "list the nodes of a plan's scan-enable and clock trees")
    .addOption(jsonOption())
    .action(run);
  addExamples(command, 'bisd show unit.dump', 'bisd show core.plan --json', 'bisd show core.plan --trees');
}
