import { countCoverage, type Coverage } from '../../faults/coverage.js';
import { InputError } from '../../input/input-error.js';
import type { Circuit } from '../../netlist/circuit.js';
import type { Design } from '../../netlist/design/design.js';
import { circuitOf } from '../../netlist/dft/test-circuit.js';
import { testViewOf } from '../../netlist/dft/test-view.js';
import { parseDesign } from '../../netlist/readers/read-design.js';
import { openNetlist, type NetlistOptions } from '../../netlist/readers/read-netlist.js';
import type { WorkOptions } from '../../plan/plan.js';
import { vectorPatterns, type Patterns } from '../../sim/patterns.js';
import { wordsFor } from '../../stumps/linear-map.js';
import { MaskedGrader } from '../masked-grader.js';
import { foldFlatVectors } from './flat-vectors.js';
import { binaryDigits, StilReplay, type Frame, type Responses, type StilBench } from './replay.js';
import { scanTestsOf, type ScanTest } from './scan-tests.js';
import { parseStil } from './syntax.js';
import { channelsOf, traceChains, type Channel, type Channels, type ScanChain } from './wiring.js';

const MAX_CYCLES_A_PATTERN = 100;
const BATCH = 2048;

export interface StilGrade {
  readonly circuit: Circuit;
  readonly patterns: number;
  readonly coverage: Coverage;
  readonly responses: Responses;
  /** A byte of `FaultBit`s for each site, as `FaultGrader` gives it. */
  readonly undetected: Uint8Array;
}

/** The patterns, and the chains that they load. Without registers there is nothing to load, and each cycle is a pattern. */
function patternsAmong(
  tests: readonly ScanTest[],
  design: Design,
  channels: Channels,
): Pick<StilBench, 'chains'> & { tests: ScanTest[] } {
  const loaded = tests.filter(({ load }) => load);
  const shift = loaded.at(0)?.load?.cycle;
  if (shift && design.registers.length > 0) return { tests: loaded, chains: traceChains(design, channels, shift) };
  const cycles = tests.flatMap((test) => test.cycles);
  if (design.registers.length > 0)
    return (tests.length === 1 ? foldFlatVectors(design, channels, cycles) : undefined) ?? { tests: [], chains: [] };
  return {
    tests: cycles.filter(({ actions }) => /[LH]/.test(actions)).map((cycle) => ({ cycles: [cycle] })),
    chains: [],
  };
}

function checkPatterns(file: string, patterns: readonly ScanTest[], design: Design): void {
  const noScan =
    'holds no scan patterns: no cycle with a clock pulse shifts data from an input through a chain to an output';
  if (patterns.length === 0)
    throw new InputError(file, undefined, design.registers.length > 0 ? noScan : 'holds no patterns');
  const tooLong = patterns.find(({ cycles }) => cycles.length > MAX_CYCLES_A_PATTERN)?.cycles[MAX_CYCLES_A_PATTERN]
    .place;
  if (tooLong)
    throw new InputError(
      tooLong.file,
      tooLong.line,
      `a pattern has more than ${MAX_CYCLES_A_PATTERN} cycles, which is the limit`,
    );
}

/** FAN_ATPG does not simulate a scan-out pin during capture. It writes L for it in every pattern, where X is meant. */
function placeholdersAmong(chains: readonly ScanChain[], tests: readonly ScanTest[]): string[] {
  const isAlwaysLow = ({ signal }: Channel): boolean =>
    tests.every(({ cycles }) => /^X*L[LX]*$/.test(cycles.map(({ actions }) => actions[signal]).join('')));
  return chains.flatMap(({ output }) => (isAlwaysLow(output) ? output.name : []));
}

function rowsOf(columns: readonly bigint[], count: number): Int32Array {
  const words = wordsFor(columns.length);
  const rows = new Int32Array(count * words);
  columns.forEach((column, index) => {
    binaryDigits(column).forEach((bit, lane) => (rows[lane * words + (index >> 5)] |= Number(bit) << index));
  });
  return rows;
}

/** A frame's transitions are launched from the frame before it. */
function patternsOf(frame: Frame, before: Frame, count: number): Patterns {
  const [now, launch] = [frame, before].map(({ sources }) => [...frame.observed, ...sources]);
  return vectorPatterns(now.length, rowsOf(now, count), rowsOf(launch, count));
}

/** Applies a STIL file's patterns to a design as a tester would, compares the responses, and grades the captures. */
export function gradeStil(
  netlist: string,
  file: string,
  text: string,
  options: NetlistOptions & WorkOptions = {},
): StilGrade {
  const source = openNetlist(netlist);
  if (source.format === 'bench') {
    throw new InputError(
      netlist,
      undefined,
      'has no clocks or scan chains. STIL patterns need the netlist that they were made for.',
    );
  }
  const design = parseDesign(source, options);
  const view = testViewOf(design);
  const circuit = circuitOf(view);
  const stil = parseStil(file, text);
  const channels = channelsOf(stil, design);
  const { tests, chains } = patternsAmong(scanTestsOf(stil), design, channels);
  checkPatterns(file, tests, design);
  const responses = { compared: 0, mismatches: 0, placeholders: placeholdersAmong(chains, tests), examples: [] };
  const bench: StilBench = {
    file,
    design,
    view,
    channels,
    chains,
    responses,
  };

  const grader = new MaskedGrader(circuit, options.threads ?? 1);
  for (let first = 0; first < tests.length; first += BATCH) {
    const batch = tests.slice(first, first + BATCH);
    new StilReplay(bench, batch, first).run().forEach((frame, index, frames) => {
      if (frame.observed.some(Boolean)) grader.apply(patternsOf(frame, frames[Math.max(0, index - 1)], batch.length));
    });
    options.progress?.(first + batch.length, tests.length);
  }
  const undetected = grader.undetected();
  return {
    circuit,
    patterns: tests.length,
    coverage: countCoverage(circuit, undetected),
    responses,
    undetected,
  };
}
