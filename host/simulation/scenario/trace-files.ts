import type { InspectionEvent } from 'xstate';
import type { PlanSettings } from '../../../bist/stumps/settings.js';
import type { UnitEvent } from '../../../proto/unit-memory.js';
import { GrowingFile } from '../../files/growing-file.js';
import type { SimulatedUnit } from '../simulated-unit.js';
import type { Tracer } from './run-scenario.js';
import { VcdWriter } from './waveform.js';

const signalsOf = (misrWidth: number) =>
  [
    { name: 'key_cycle', bits: 32 },
    { name: 'key_cycle_state' },
    { name: 'controller_state' },
    { name: 'session', bits: 21 },
    { name: 'attempt', bits: 9 },
    { name: 'wrong_signature', bits: misrWidth },
    { name: 'classification' },
    { name: 'result' },
  ] as const;

function jsonLine({ signature, ...rest }: UnitEvent): string {
  const text = JSON.stringify(rest);
  return signature === undefined ? `${text}\n` : `${text.slice(0, -1)},"signature":"0x${signature.toString(16)}"}\n`;
}

/** Streams a unit's events to a JSON-lines file, and its states and signatures to a waveform whose time is test time. */
export class TraceFiles implements Tracer {
  private readonly events: GrowingFile;
  private readonly changes: GrowingFile;
  private readonly waveform: VcdWriter<ReturnType<typeof signalsOf>[number]['name']>;
  private unit?: SimulatedUnit;

  constructor(
    files: { readonly events: string; readonly waveform: string },
    private readonly settings: PlanSettings,
  ) {
    this.events = new GrowingFile({ file: files.events, kind: 'trace' });
    this.changes = new GrowingFile({ file: files.waveform, kind: 'waveform' });
    this.waveform = new VcdWriter((text) => this.changes.write(text), 'bisd', signalsOf(settings.misrWidth));
    this.waveform.set('key_cycle_state', 'parked');
  }

  readonly inspect = (inspection: InspectionEvent): void => {
    if (inspection.type !== '@xstate.microstep') return;
    const state = inspection._transitions.at(0)?.target?.at(0);
    // The waveform's time is that of the plan's own test, which stands still while the blocks are tested.
    if (!state || state.machine.id === 'casp') return;
    this.tick();
    this.waveform.set(state.machine.id === 'controller' ? 'controller_state' : 'key_cycle_state', state.key);
  };

  attach(unit: SimulatedUnit): void {
    this.unit = unit;
    unit.events.subscribe((event) => {
      this.events.write(jsonLine(event));
      this.draw(event);
    });
  }

  finish(): void {
    this.events.finish();
    this.changes.finish();
  }

  private tick(): void {
    this.waveform.advanceTo((1e9 * (this.unit?.testCycles ?? 0)) / this.settings.clockHz);
  }

  private draw({ kind, keyCycle, session, attempt, signature, classification, result }: UnitEvent): void {
    const { waveform } = this;
    if (kind === 'overflow') return;
    this.tick();
    waveform.set('key_cycle', keyCycle);
    if (session !== undefined) waveform.set('session', session);
    if (kind === 'test-started' || kind === 'mismatch') {
      waveform.set('attempt', attempt);
      waveform.set('wrong_signature', signature);
    }
    if (kind === 'test-started') waveform.set('classification', 'none');
    if (classification) waveform.set('classification', classification);
    if (kind === 'test-started' || result) waveform.set('result', result ?? 'none');
  }
}
