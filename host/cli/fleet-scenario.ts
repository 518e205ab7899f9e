import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { writeDump } from '../files/dump-file.js';
import { declareOutputs } from '../files/overwrite-guard.js';
import { writePlan } from '../files/plan-file.js';
import { DumpFolder } from '../fleet/dump-folder.js';
import { FleetRun } from '../fleet/fleet-run.js';
import { PlanSet } from '../fleet/plan-set.js';
import { ThreadDiagnoser } from '../fleet/thread-diagnoser.js';
import type { FleetSummary } from '../report/fleet-result.js';
import { describeFleetScenario } from '../report/fleet-text.js';
import { junitXml, suiteOfChecks } from '../report/html/junit.js';
import { checkFleet } from '../simulation/fleet/fleet-truth.js';
import { returnsOf, unitName } from '../simulation/fleet/returns.js';
import type { Population } from '../simulation/scenario/population.js';
import type { Scenario } from '../simulation/scenario/scenario.js';
import { interruptibly, temporaryFolder } from './clean-exit.js';
import { temporaryJournal } from './fleet-journal.js';
import { printResult, warn } from './output.js';
import { progressBar } from './progress.js';
import type { RunFlags } from './run-flags.js';
import { saveReport } from './save-report.js';

/** Dumps that this run would not replace would pass for units of its fleet. */
function refuseOtherDumps(folder: string, { units }: Population): void {
  if (!existsSync(folder)) return;
  const listed = new DumpFolder(folder);
  for (let index = 0; index < listed.count; index++) {
    const name = listed.nameOf(index);
    const number = Number(/\d+/.exec(name));
    if (number < 1 || number > units || name !== `${unitName(number, units)}.dump`)
      throw new Error(`${folder} holds other dumps, such as ${name}. Remove them, or choose another --out.`);
  }
}

function declareDumps(folder: string, { units }: Population): void {
  for (let number = 1; number <= units; number++)
    declareOutputs([{ file: join(folder, `${unitName(number, units)}.dump`), kind: 'dump' }]);
}

async function writeReturns(folder: string, scenario: Scenario, population: Population): Promise<void> {
  const progress = progressBar('units');
  let done = 0;
  for await (const dump of returnsOf(scenario, population)) {
    writeDump(join(folder, `${dump.identity.unit}.dump`), dump);
    progress(++done, population.units);
    await nextTurn();
  }
}

/** The diagnoser gets the files, as it would from a workshop. */
async function diagnoseFolder(folder: string, planFile: string, threads: number): Promise<FleetSummary> {
  const [dumps, plans] = [new DumpFolder(folder), new PlanSet([planFile])];
  const diagnoser = new ThreadDiagnoser(threads, plans.bytesOf);
  const journal = await temporaryJournal();
  try {
    return await new FleetRun(dumps, plans, diagnoser, journal).diagnoseAll(progressBar('dumps'));
  } finally {
    journal.close();
    await diagnoser.close();
  }
}

/** `bisd run` on a scenario that describes a fleet. The plan and a folder of dumps are named after the scenario. */
export async function runFleetScenario(
  scenario: Scenario,
  population: Population,
  flags: RunFlags & { threads: number },
): Promise<void> {
  const { out = temporaryFolder(), html } = flags;
  const folder = join(out, scenario.name);
  const planFile = scenario.planFile ?? `${folder}.plan`;
  refuseOtherDumps(folder, population);
  if (flags.out !== undefined) declareDumps(folder, population);
  if (scenario.planFile === undefined) {
    declareOutputs([{ file: planFile, kind: 'plan' }]);
    writePlan(planFile, scenario.plan);
  }
  const fleet = await interruptibly('Interrupted.', async () => {
    await writeReturns(folder, scenario, population);
    return diagnoseFolder(folder, planFile, flags.threads);
  });
  const { title, description } = scenario;
  const result = { title, description, fleet, ...checkFleet(scenario.die.circuit, population, fleet) };
  printResult(flags, result, () => describeFleetScenario(result));
  if (flags.out !== undefined) warn(`Wrote the dumps. To diagnose them again: bisd fleet ${folder} --plan ${planFile}`);
  if (!result.passed) process.exitCode = 1;
  if (flags.junit !== undefined) saveReport(flags.junit, 'junit', junitXml([suiteOfChecks(title, result.checks)]));
  if (html === undefined) return;
  const { fleetPage } = await import('../report/html/fleet-page.js');
  saveReport(html, 'html', await fleetPage(fleet));
}
