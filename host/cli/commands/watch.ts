import type { Command } from 'commander';
import { lastValueFrom, NEVER, take, takeUntil, tap, timer, type Observable } from 'rxjs';
import type { UnitIdentity } from '../../../proto/unit-memory.js';
import { identify } from '../../link/identify.js';
import { watch, type WatchedEvent } from '../../link/watch.js';
import { describeUnit } from '../../report/dump-summary.js';
import { describeEvent } from '../../report/unit-events.js';
import { addLinkOptions, waitingTime, withUnit, type LinkFlags } from '../link-options.js';
import { addExamples, jsonOption, wholeNumber } from '../options.js';
import { print, toJson } from '../output.js';
import { outputLost, stopSignal } from '../stop-signal.js';

interface Flags extends LinkFlags {
  readonly count?: number;
  readonly for?: number;
}

function asText(identity: UnitIdentity, events: Observable<WatchedEvent>): Observable<unknown> {
  return events.pipe(
    tap({ subscribe: () => print(describeUnit(identity)), next: (event) => print(describeEvent(event)) }),
  );
}

/** One document, written as the events come, and closed however the watch ends. */
function asJson(identity: UnitIdentity, events: Observable<WatchedEvent>): Observable<unknown> {
  let printed = 0;
  return events.pipe(
    tap({
      subscribe: () => print(`{"identity":${toJson(identity)},"events":[`),
      next: (event) => print(`${printed++ === 0 ? ' ' : ','}${toJson(event)}`),
      finalize: () => print(']}'),
    }),
  );
}

async function run(flags: Flags): Promise<void> {
  await withUnit(flags, async (client) => {
    const identity = await identify(client);
    const events = watch(client).pipe(
      take(flags.count ?? Infinity),
      takeUntil(flags.for === undefined ? NEVER : timer(flags.for)),
      takeUntil(stopSignal),
      takeUntil(outputLost),
    );
    await lastValueFrom((flags.json ? asJson : asText)(identity, events), { defaultValue: undefined });
  });
}

export function define(command: Command): void {
  addLinkOptions(command)
    .description("Follows a running unit's key cycles, tests and mismatches until Ctrl-C. It needs no key.")
    .option('--count <n>', 'stop after this many events', wholeNumber(1, 1e9))
    .option('--for <time>', 'stop after this long', waitingTime)
    .addOption(jsonOption())
    .action(run);
  addExamples(command, 'bisd watch --port /dev/ttyUSB0', 'bisd watch --port tcp://127.0.0.1:7000 --for 30s --json');
}
