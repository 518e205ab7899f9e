import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Subscription } from 'rxjs';
import { parseChipDefect } from '../../bist/chip/chip-defect.js';
import { readNetlist } from '../../bist/netlist/readers/read-netlist.js';
import { makePlan } from '../../bist/plan/plan.js';
import { LinkServer } from '../../ecu/firmware/link/link-server.js';
import { writePlan } from '../../host/files/plan-file.js';
import { listen } from '../../host/simulation/serve-unit.js';
import { buildUnit, runKeyCycles } from '../../host/simulation/simulated-unit.js';
import { EXAMPLE_CIRCUIT, scratchFolder } from './environment.js';

export const KEY = 'a key for these tests only';
export const DEFECT = 'stuck-at-0:injection/timer3/n14';

/** A working folder with a key and a folder of plans, and simulated units that run in this process. */
export async function workbench() {
  const [folder, circuit, background] = [scratchFolder(), await readNetlist(EXAMPLE_CIRCUIT), new Subscription()];
  const planWith = (choices) => makePlan(circuit, { patterns: 1024, ...choices });
  const [plan, otherPlan] = [planWith({}), planWith({ patterns: 512 })];
  mkdirSync(join(folder, 'plans'));
  writePlan(join(folder, 'plans/ecu.plan'), plan);
  writeFileSync(join(folder, 'key'), `${KEY}\r\n`);

  async function plug(unit, port = 'tcp://127.0.0.1:0') {
    const server = new LinkServer(unit, { key: Buffer.from(KEY) });
    const { path, serving } = await listen(server, port, 115_200);
    const served = serving.subscribe();
    background.add(served);
    return { unit, server, port: path, unplug: () => served.unsubscribe() };
  }

  function start(name, { defect = undefined, flashed = plan, port = undefined, keyCycles = 2 } = {}) {
    const defects = defect ? [parseChipDefect(circuit, defect)] : [];
    return plug(runKeyCycles(buildUnit(flashed, { name, defects }), keyCycles), port);
  }

  return {
    folder,
    at: (name) => join(folder, name),
    otherPlan,
    planWith,
    start,
    plug,
    close: () => background.unsubscribe(),
  };
}
