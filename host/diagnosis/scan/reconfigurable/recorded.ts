import type { Plan } from '../../../../bist/plan/plan.js';
import { layoutOf, type PathLayout } from '../../../../bist/scan/reconfigurable/layout.js';
import { PartitionVerdicts } from '../../../../bist/scan/reconfigurable/partition-verdicts.js';
import type { PathRecord } from '../../../../proto/path-record.js';
import type { UnitMemory } from '../../../../proto/unit-memory.js';

/** Whether the records are of different partitions of the plan, each with the settings of one stage or of both. */
export function pathRecordsFit(plan: Plan, { pathRecords = [] }: UnitMemory): boolean {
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

/** The records must fit the plan. */
export function recordedVerdicts(plan: Plan, { pathRecords = [] }: UnitMemory): PartitionVerdicts[] {
  const layout = layoutOf(plan) as PathLayout;
  return pathRecords.map(
    ({ firstChain, verdicts }) => new PartitionVerdicts(layout, layout.partitionOf(firstChain), verdicts),
  );
}
