import type { FleetSummary, FleetUnit } from '../report/fleet-result.js';
import { toJson } from './output.js';

/** Waits for a slow reader, so that results do not pile up in memory. */
function write(text: string): Promise<void> {
  // A write that fails calls back too, and the failure is dealt with where all of standard output's are.
  return new Promise((resolve) => process.stdout.write(text, () => resolve()));
}

/** Prints one JSON document piece by piece, with a line for each unit. */
export class FleetJson {
  private isBegun = false;

  add(unit: FleetUnit): Promise<void> {
    const before = this.isBegun ? ',' : '{\n  "units": [';
    this.isBegun = true;
    return write(`${before}\n    ${toJson('error' in unit ? unit : { file: unit.file, ...unit.diagnosis })}`);
  }

  finish(summary: FleetSummary): Promise<void> {
    return write(`${this.isBegun ? '\n  ]' : '{\n  "units": []'},${toJson(summary, 2).slice(1)}\n`);
  }
}
