import type { Plan } from '../../../bist/plan/plan.js';
import { layoutOf } from '../../../bist/scan/reconfigurable/layout.js';
import { sessionCount } from '../../../bist/stumps/settings.js';
import type { PathRecord } from '../../../proto/path-record.js';
import type { Dump, UnitMemory } from '../../../proto/unit-memory.js';
import { fingerprintOf } from '../../files/plan-file.js';
import { windowMisfit } from '../../files/window-check.js';

/** Whether each record names a different partition of the plan, and has the verdicts of one stage or of both. */
function pathRecordsFit(plan: Plan, { pathRecords = [] }: UnitMemory): boolean {
  const layout = layoutOf(plan);
  const fits = ({ firstChain, verdicts }: PathRecord, index: number): boolean => {
    const partition = layout?.partitions.find((own) => own.firstChain === firstChain);
    return (
      partition?.size === verdicts[0].length &&
      [layout?.firstStage, layout?.settings.length].includes(verdicts.length) &&
      pathRecords.findIndex((other) => other.firstChain === firstChain) === index
    );
  };
  return pathRecords.every(fits);
}

/** Throws unless the dump was recorded under the plan. The names go into the message. */
export function checkDumpFitsPlan(plan: Plan, dump: Dump, names = { dump: 'the dump', plan: 'the plan' }): void {
  const [recorded, given] = [dump.identity.planFingerprint, fingerprintOf(plan)];
  if (recorded !== given) {
    throw new Error(
      `${names.dump} was recorded under plan ${recorded}, but ${names.plan} is ${given}. Use the plan this unit was flashed with.`,
    );
  }
  const { records, sessions, overflowSignatures } = dump.memory;
  const { chainRecords = [], cellRecords = [], log } = dump.memory;
  if (plan.stumps.described && !log)
    throw new Error(
      `${names.dump} does not fit ${names.plan}: that was made with --lbist, and takes only imported logs`,
    );
  if (cellRecords.length > 0 && !plan.settings.cellTests)
    throw new Error(`${names.dump} does not fit ${names.plan}: that has no cell tests`);
  const misfit = dump.memory.window && windowMisfit(dump.memory.window, plan.settings);
  if (misfit) throw new Error(`${names.dump} does not fit ${names.plan}: that has ${misfit}`);
  const stray = [...chainRecords, ...cellRecords].find(({ chain }) => chain >= plan.stumps.chains.length);
  if (stray) throw new Error(`${names.dump} does not fit ${names.plan}: that has no chain ${stray.chain}`);
  if (!pathRecordsFit(plan, dump.memory))
    throw new Error(`${names.dump} does not fit ${names.plan}: that has other reconfigurable paths, or none`);
  const count = sessionCount(plan.settings);
  const sessionsFit = [
    ...records.map(({ session }) => session),
    ...overflowSignatures.flatMap((sum) => sum.sessions),
  ].every((session) => session < count);
  const logFits = (log?.rows ?? []).every(({ at }) =>
    log?.by === 'session' ? at < count : at >= 1 && at <= plan.settings.patterns,
  );
  const signatures = [
    ...(log?.rows ?? []).map((row) => row.signature),
    ...records.flatMap((record) => [record.signature, record.startSignature]),
    ...overflowSignatures.map((sum) => sum.signature),
  ];
  if (
    sessions.length !== count ||
    !sessionsFit ||
    !logFits ||
    signatures.some((signature) => signature >> BigInt(plan.settings.misrWidth) !== 0n)
  ) {
    throw new Error(
      `${names.dump} does not fit ${names.plan}: that has ${count} sessions and ${plan.settings.misrWidth}-bit signatures`,
    );
  }
}
