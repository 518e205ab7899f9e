import { Subject } from 'rxjs';
import { chainsAnOutput } from '../bist/scan/compactor.js';
import type { FreezeFrame, TestSummary, UnitEvent, UnitIdentity, UnitMemory } from '../proto/unit-memory.js';
import type { CaspSubsystem } from './casp-subsystem.js';
import { Firmware, type Inspector } from './firmware/firmware.js';
import type { TestProgram } from './firmware/hal/hardware.js';
import { bankBytes, type Store } from './firmware/memory/store.js';
import type { UnitServices } from './firmware/unit-services.js';
import { WorkshopMode } from './firmware/workshop-mode.js';
import { blankFlash, NorFlash, type FlashImage } from './hardware/flash.js';
import { PowerSupply } from './hardware/power-supply.js';
import { ScanSequencer, type Core } from './hardware/sequencer.js';

/** One key cycle. */
export interface Trip {
  readonly driveMs: number;
  readonly temperatureC: number;
  readonly supplyMv: number;
  /** The power fails once the trip has spent so long testing, or has programmed or erased so many bytes of flash. */
  readonly powerCut?: { readonly afterMs?: number; readonly afterFlashBytes?: number };
}

/** The scan clock cycles that were spent on the logic test, and on flushes and cell tests. */
export interface TripCycles {
  readonly test: number;
  readonly flush: number;
}

export const USUAL_TRIP: Trip = { driveMs: 20 * 60_000, temperatureC: 25, supplyMv: 13_800 };

export interface UnitOptions {
  readonly flash?: FlashImage;
  /** Without it, nothing is tested while driving. */
  readonly casp?: CaspSubsystem;
  /** Sees every step of the statecharts. */
  readonly inspect?: Inspector;
}

/** An ECU: the firmware on its hardware. */
export class Unit<Logic extends Core = Core> implements UnitServices {
  readonly events = new Subject<UnitEvent>();
  readonly workshop?: WorkshopMode;
  private readonly supply = new PowerSupply();
  private readonly sequencer: ScanSequencer;
  private readonly flash: NorFlash;
  private firmware: Firmware;
  private trip = USUAL_TRIP;
  private drivenMs = 0;

  constructor(
    readonly identity: UnitIdentity,
    private readonly program: TestProgram,
    readonly core: Logic,
    private readonly options: UnitOptions = {},
  ) {
    this.sequencer = new ScanSequencer(program, core, this.supply);
    this.flash = new NorFlash(
      options.flash ?? blankFlash(bankBytes(program.settings, options.casp?.program, program.paths)),
      this.supply,
    );
    this.firmware = this.powerUp();
    this.workshop = core.scan && new WorkshopMode(core.scan, () => this.revision());
  }

  /** Scan clock cycles spent testing since this object was made. */
  get testCycles(): number {
    return this.sequencer.cycles;
  }

  /** Those spent flushing the chains, which `testCycles` leaves out. A shared compactor takes its chains in turn. */
  get flushCycles(): number {
    return this.sequencer.flushCycles * chainsAnOutput(this.program.settings);
  }

  /** Time spent testing and driving since this object was made. */
  get elapsedMs(): number {
    const drivenMs = this.options.casp?.tester.nowMs ?? this.drivenMs;
    return drivenMs + (1000 * this.testCycles) / this.program.settings.clockHz;
  }

  get latestSlice(): TestSummary | undefined {
    return this.firmware.latestSlice;
  }

  /** Since this object was made. */
  get cycles(): TripCycles {
    return { test: this.sequencer.cycles, flush: this.sequencer.flushCycles };
  }

  get store(): Store {
    return this.firmware.store;
  }

  /** Lets the time of one more trip like the last go by, without running the firmware. See `QuietKeyCycles`. */
  passTrip({ test, flush }: TripCycles): void {
    this.drivenMs += this.trip.driveMs;
    this.sequencer.cycles += test;
    this.sequencer.flushCycles += flush;
  }

  /** Returns false if the power failed. The unit has then started again from what its flash holds. */
  runKeyCycle(trip = USUAL_TRIP): boolean {
    const { afterMs = Infinity, afterFlashBytes } = trip.powerCut ?? {};
    this.trip = trip;
    this.supply.restore(Math.floor((afterMs * this.program.settings.clockHz) / 1000), afterFlashBytes);
    this.beginOccasion();
    this.firmware.turnKey('keyOn');
    if (this.supply.isOn) this.drive(trip);
    if (this.supply.isOn) this.firmware.turnKey('keyOff');
    const survived = this.supply.isOn;
    this.supply.restore();
    if (!survived) this.firmware = this.powerUp();
    return survived;
  }

  runTest(): Promise<TestSummary> {
    this.beginOccasion();
    return this.firmware.runTest();
  }

  revision(): number {
    return this.firmware.revision;
  }

  memory(): UnitMemory {
    return this.firmware.memory();
  }

  clear(revision: number): boolean {
    return this.firmware.clear(revision);
  }

  private drive(trip: Trip): void {
    const { casp, inspect } = this.options;
    if (casp) this.firmware.whileDriving((parts) => casp.drive(trip, this.supply, parts, inspect));
    else this.drivenMs += trip.driveMs;
  }

  /**
   * Random numbers are seeded from the revision, so a unit that restarts from its flash does not repeat its first
   * upsets.
   */
  private beginOccasion(): void {
    this.core.begin(String(this.revision()), this.testCycles);
  }

  private powerUp(): Firmware {
    const { sequencer, flash, supply, events } = this;
    const poweredUpAtMs = this.elapsedMs;
    const sense = (): FreezeFrame => {
      const { temperatureC, supplyMv } = this.trip;
      return { timeMs: this.elapsedMs - poweredUpAtMs, temperatureC, supplyMv };
    };
    const firmware = new Firmware(this.program, { sequencer, flash, sense }, this.options.inspect);
    firmware.events.subscribe((event) => {
      if (supply.isOn) events.next(event);
    });
    return firmware;
  }
}
