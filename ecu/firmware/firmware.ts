import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { Subject, type Observable } from 'rxjs';
import { createActor, type Actor, type ActorRefFrom, type InspectionEvent } from 'xstate';
import type { TestSummary, UnitEvent, UnitMemory } from '../../proto/unit-memory.js';
import type { controllerStatechart } from './controller-statechart.js';
import type { Hardware, TestProgram } from './hardware.js';
import { keyCycleStatechart } from './key-cycle-statechart.js';
import { readOut } from './memory/readout.js';
import { Store } from './memory/store.js';
import { Recorder, type Announce } from './recorder.js';

/** Interrupts that a test on demand handles before it lets the link have a turn. */
const INTERRUPTS_A_TURN = 64;

export type Inspector = (event: InspectionEvent) => void;

/** The firmware from one power-up to the next. It hands the key and the interrupts to its statecharts. */
export class Firmware {
  readonly events: Observable<UnitEvent>;
  private readonly store: Store;
  private readonly announce: Announce;
  private readonly keyCycle: Actor<typeof keyCycleStatechart>;

  constructor(
    program: TestProgram,
    private readonly hardware: Hardware,
    inspect?: Inspector,
  ) {
    const store = (this.store = new Store(program, hardware));
    const events = (this.events = new Subject<UnitEvent>());
    const announce: Announce = (this.announce = (event) => {
      if (events.observed)
        events.next({ keyCycle: store.counters.keyCycle, timeMs: store.conditions().timeMs, ...event });
    });
    const input = { store, recorder: new Recorder(store, announce), sequencer: hardware.sequencer, announce };
    this.keyCycle = createActor(keyCycleStatechart, { input, inspect });
    // Without a listener XState would throw a failed action's error from a timer. `serve` throws it to the caller.
    this.keyCycle.subscribe({ error: () => undefined });
    this.keyCycle.start();
  }

  get revision(): number {
    return this.store.counters.revision;
  }

  get latestStretch(): TestSummary | undefined {
    return this.store.findings.latestStretch;
  }

  /** Turns the key, and returns once the test of that slot is over. */
  turnKey(type: 'keyOn' | 'keyOff'): void {
    this.keyCycle.send({ type });
    this.serve(Infinity);
  }

  async runTest(): Promise<TestSummary> {
    this.keyCycle.send({ type: 'testRequested' });
    while (this.serve(INTERRUPTS_A_TURN)) {
      // Whoever reads the memory meanwhile must find it under a revision of its own.
      this.controller()?.getSnapshot().context.stretch.commit();
      await yieldToEventLoop();
    }
    return this.latestStretch as TestSummary;
  }

  memory(): UnitMemory {
    return readOut(this.store);
  }

  clear(revision: number): boolean {
    if (revision !== this.revision || this.controller()) return false;
    this.store.clear();
    this.announce({ kind: 'cleared' });
    return true;
  }

  private controller(): ActorRefFrom<typeof controllerStatechart> | undefined {
    const snapshot = this.keyCycle.getSnapshot();
    if (snapshot.status === 'error') throw snapshot.error;
    return snapshot.children.controller;
  }

  /** Handles up to so many interrupts. Returns whether the test has more to come. */
  private serve(interrupts: number): boolean {
    for (let controller; (controller = this.controller()); interrupts--) {
      if (interrupts === 0) return true;
      const interrupt = this.hardware.sequencer.waitForInterrupt();
      if (!interrupt) break;
      controller.send(interrupt);
    }
    return false;
  }
}
