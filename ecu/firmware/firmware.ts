import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { Subject, type Observable } from 'rxjs';
import { createActor, type Actor, type AnyActor, type InspectionEvent, type Snapshot } from 'xstate';
import type { TestSlot, TestSummary, UnitEvent, UnitMemory } from '../../proto/unit-memory.js';
import { controllerStatechart } from './controller-statechart.js';
import type { Hardware, TestProgram } from './hal/hardware.js';
import { keyCycleStatechart } from './key-cycle-statechart.js';
import { readOut } from './memory/readout.js';
import { Store } from './memory/store.js';
import { Recorder, type Announce } from './recorder.js';
import { TestSlice, type FirmwareParts } from './test-slice.js';

/** Interrupts that a test on demand handles before it lets the link have a turn. */
const INTERRUPTS_A_TURN = 64;

export type Inspector = (event: InspectionEvent) => void;

/** Without a listener XState would throw a failed action's error from a timer. `isActive` throws it to the caller. */
export function started<Started extends AnyActor>(actor: Started): Started {
  actor.subscribe({ error: () => undefined });
  return actor.start();
}

export function isActive(actor: { getSnapshot(): Snapshot<unknown> }): boolean {
  const { status, error } = actor.getSnapshot();
  if (status === 'error') throw error;
  return status === 'active';
}

/** The firmware from one power-up to the next. It hands the key and the interrupts to its statecharts. */
export class Firmware {
  readonly events: Observable<UnitEvent>;
  readonly store: Store;
  private readonly parts: FirmwareParts;
  private readonly keyCycle: Actor<typeof keyCycleStatechart>;
  /** While a test runs. It is no child of `keyCycle`: XState's table of children would keep dead ones from the collector. */
  private controller?: Actor<typeof controllerStatechart>;

  constructor(
    program: TestProgram,
    private readonly hardware: Hardware,
    inspect?: Inspector,
  ) {
    const store = (this.store = new Store(program, hardware));
    const events = (this.events = new Subject<UnitEvent>());
    const announce: Announce = (event) => {
      if (events.observed)
        events.next({ keyCycle: store.counters.keyCycle, timeMs: store.freezeFrame().timeMs, ...event });
    };
    const parts = (this.parts = {
      store,
      recorder: new Recorder(store, announce),
      sequencer: hardware.sequencer,
      announce,
    });
    const startTest = (slot: TestSlot): void => {
      this.controller = started(
        createActor(controllerStatechart, { input: { slice: new TestSlice(parts, slot) }, inspect }),
      );
    };
    this.keyCycle = started(createActor(keyCycleStatechart, { input: { ...parts, startTest }, inspect }));
  }

  get revision(): number {
    return this.store.counters.revision;
  }

  get latestSlice(): TestSummary | undefined {
    return this.store.findings.latestSlice;
  }

  /** Turns the key, and returns once the test of that slot is over. */
  turnKey(type: 'keyOn' | 'keyOff'): void {
    this.keyCycle.send({ type });
    this.serve(Infinity);
  }

  /** Lends the scan hardware to a task, but only between the key-on test and the key-off test. */
  whileDriving(task: (parts: FirmwareParts) => void): void {
    if (this.keyCycle.getSnapshot().matches('driving')) task(this.parts);
  }

  async runTest(): Promise<TestSummary> {
    this.keyCycle.send({ type: 'testRequested' });
    while (this.serve(INTERRUPTS_A_TURN)) {
      // Whoever reads the memory meanwhile must find it under a revision of its own.
      this.controller?.getSnapshot().context.slice.commit();
      await yieldToEventLoop();
    }
    return this.latestSlice as TestSummary;
  }

  memory(): UnitMemory {
    return readOut(this.store);
  }

  clear(revision: number): boolean {
    if (revision !== this.revision || this.controller) return false;
    this.store.clear();
    this.parts.announce({ kind: 'cleared' });
    return true;
  }

  /** Handles up to so many interrupts. Returns whether the test has more to come. */
  private serve(interrupts: number): boolean {
    for (; isActive(this.keyCycle) && this.controller; interrupts--) {
      if (!isActive(this.controller)) {
        this.controller = undefined;
        this.keyCycle.send({ type: 'testEnded' });
        continue;
      }
      if (interrupts === 0) return true;
      const interrupt = this.hardware.sequencer.waitForInterrupt();
      if (!interrupt) break;
      this.controller.send(interrupt);
    }
    return false;
  }
}
