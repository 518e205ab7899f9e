import { BitTable } from '../../bist/casp/bit-table.js';
import { CaspSubsystem } from '../../ecu/casp-subsystem.js';
import { bankBytes } from '../../ecu/firmware/memory/store.js';
import { LiveBlock } from '../../ecu/hardware/casp/live-block.js';
import { blankFlash } from '../../ecu/hardware/flash.js';
import { USUAL_TRIP } from '../../ecu/unit.js';
import { scriptedSettings, scriptedUnit } from './scripted-unit.js';

export const TESTS = 8;

/** Three modules. Test 0 is in 1, 3 and 2 of their rows, so their spares are tried in the order 1, 2, 0. */
function blockProgram(name, { intervalMs = 2000, spares = [0, 1, 2] }) {
  const columns = new BitTable(TESTS, 6);
  columns.words.fill(0b111111);
  const compared = new BitTable(TESTS, 4);
  compared.words.fill(0b0111);
  const pairs = { launches: new BitTable(TESTS, 4), vectors: new BitTable(TESTS, 4) };
  const dictionary = { columns, moduleEnds: [1, 4, 6] };
  return { name, intervalMs, flops: 4, pairs, expected: new BitTable(TESTS, 4), compared, dictionary, spares };
}

/** `fails(setting)` gives the tests that a block fails. Its last response bit is always wrong, and masked. */
export function caspUnit(blocks, { choices = {}, seed = 1, inspect, flash, ...settings } = {}) {
  const programs = blocks.map((block, index) => blockProgram(`block${index}`, block));
  const program = {
    schedule: 'round-robin',
    availability: 0.5,
    drainMs: 5,
    accumulatorBits: 4,
    ...settings,
    blocks: programs,
  };
  const live = blocks.map(({ fails = () => [], load = 1, urgent }, index) => {
    const responses = (_, setting) => {
      const table = new BitTable(TESTS, 4);
      table.words.fill(0b1000);
      for (const test of fails(setting)) table.set(test, 0);
      return table;
    };
    return Object.assign(new LiveBlock(programs[index], { responses }, seed), { workload: { load, urgent } });
  });
  const casp = new CaspSubsystem(program, 1000, live);
  const image = flash ?? blankFlash(bankBytes(scriptedSettings(choices), program));
  const unit = scriptedUnit(choices, () => undefined, { casp, inspect, flash: image });
  const [spans, events] = [[], []];
  casp.tester.spans.subscribe((span) => spans.push(span));
  unit.events.subscribe((event) => events.push(event));
  const drive = (driveMs, powerCut) => unit.runKeyCycle({ ...USUAL_TRIP, driveMs, powerCut });
  return { unit, program, live, spans, events, drive, flash: image, memory: () => unit.memory().casp };
}
