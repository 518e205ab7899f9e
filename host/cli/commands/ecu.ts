import type { Command } from 'commander';
import { defer, filter, firstValueFrom, ignoreElements, interval, merge, NEVER, tap, type Observable } from 'rxjs';
import { LinkServer } from '../../../ecu/firmware/link/link-server.js';
import { readKey } from '../../files/key-file.js';
import { declareOutputs } from '../../files/overwrite-guard.js';
import { readPlan } from '../../files/plan-file.js';
import { deviceIdOf, listen } from '../../simulation/serve-unit.js';
import { runKeyCycles, type SimulatedUnit } from '../../simulation/simulated-unit.js';
import { addChipOptions, startUnit, type ChipFlags } from '../chip-options.js';
import { addPortOptions, keyOption, waitingTime, type PortFlags } from '../link-options.js';
import { addExamples } from '../options.js';
import { print, warn } from '../output.js';
import { progressBar } from '../progress.js';
import { stopSignal } from '../stop-signal.js';

interface Flags extends ChipFlags, PortFlags {
  readonly plan: string;
  readonly nvm: string;
  readonly key?: string;
  readonly every?: number;
}

const STRONG_KEY_BYTES = 16;

function keyIn(file: string): Buffer {
  const key = readKey(file);
  if (key.length < STRONG_KEY_BYTES) warn(`${file}: a key of under ${STRONG_KEY_BYTES} bytes is easy to guess`);
  return key;
}

/** Nobody drives off while the workshop is testing the unit. */
function keepDriving(unit: SimulatedUnit, server: LinkServer, everyMs: number): Observable<never> {
  return interval(everyMs).pipe(
    filter(() => !server.isTesting),
    tap(() => unit.runKeyCycle()),
    ignoreElements(),
  );
}

async function run(flags: Flags): Promise<void> {
  declareOutputs(
    [{ file: flags.nvm, kind: 'flash' }],
    [flags.plan, flags.silicon, flags.key, ...(flags.liberty ?? [])],
  );
  const key = flags.key === undefined ? undefined : keyIn(flags.key);
  // The port is opened before any key cycle runs, so that a mistyped one does not age the unit.
  const unit = await startUnit(readPlan(flags.plan), { ...flags, keyCycles: 0 }, flags.nvm);
  const server = new LinkServer(unit, { key, deviceId: deviceIdOf(flags.nvm) });
  const { path, addressing, serving } = await listen(server, flags.port, flags.baud);

  const life = defer(() => {
    runKeyCycles(unit, flags.keyCycles, progressBar('key cycles'));
    const where = addressing === undefined ? '' : `, at ${addressing}`;
    const ready = `ready on ${path} as unit ${unit.identity.unit}, in key cycle ${unit.memory().keyCycle}${where}`;
    const driving = flags.every === undefined ? NEVER : keepDriving(unit, server, flags.every);
    // Only now are signals caught. During the key cycles one ends the process at once, as a power cut would.
    return merge(stopSignal, driving.pipe(tap({ subscribe: () => print(ready) })));
  });
  await firstValueFrom(merge(serving, life));
}

export function define(command: Command): void {
  command
    .description(
      'Simulates a unit on a port. It runs its key cycles, prints a line that starts with "ready", and serves until Ctrl-C.',
    )
    .requiredOption('--plan <plan>', 'the plan that the unit is flashed with')
    .requiredOption('--nvm <file>', "the unit's flash; a missing file starts blank");
  addPortOptions(command)
    .addOption(keyOption('allow clear, test and retests only to a host that has this key'))
    .option('--every <time>', 'go on running key cycles, at this interval of real time', waitingTime);
  addChipOptions(command).action(run);
  addExamples(
    command,
    'bisd ecu --plan core.plan --nvm unit.nvm --port /dev/ttyUSB0 --inject stuck-at-0:n41 --key workshop.key',
    'bisd ecu --plan core.plan --nvm unit.nvm --port tcp://127.0.0.1:7000 --upset-rate 0.1/ms --every 2s',
    'bisd ecu --plan core.plan --nvm unit.nvm --port doip://127.0.0.1:13400',
    'bisd ecu --plan core.plan --nvm unit.nvm --port slcan:/dev/ttyACM0',
  );
}
