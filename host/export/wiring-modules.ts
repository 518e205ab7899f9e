// The modules that follow a plan's wiring and its stored values, line by line.
import { goldenReadings } from '../../bist/plan/golden-log.js';
import type { Plan } from '../../bist/plan/plan.js';
import { storedGoldenSignatures } from '../../bist/stumps/golden-signatures.js';
import type { Lbist } from '../../bist/stumps/lbist.js';
import { misrOf } from '../../bist/stumps/misr.js';
import { prpgOf, storedSeedCount } from '../../bist/stumps/prpg.js';
import { reverseBits } from '../../bist/stumps/shift-register.js';
import { moduleText, sized } from './verilog.js';

/** What the chip stores, with bit i for stage i of the description. */
export interface StoredValues {
  /** What the comparator expects after each session. */
  readonly goldenSignatures: readonly bigint[];
  /** Those of the last patterns of the test. */
  readonly seeds: readonly bigint[];
}

export function storedValuesOf(plan: Plan): StoredValues {
  const { settings, stumps, signatures } = plan;
  const [prpg, count] = [prpgOf(stumps), storedSeedCount(stumps)];
  return {
    goldenSignatures: stumps.described
      ? goldenReadings(plan)
      : [...storedGoldenSignatures(settings, misrOf(stumps), signatures)],
    seeds: Array.from({ length: count }, (_, seed) =>
      reverseBits(prpg.seedOf(settings.patterns - count + seed), prpg.width),
    ),
  };
}

/** The PRPG stages of each output of the phase shifter: first for the chains, then for the inputs that follow the PRPG. */
export const feedsOf = ({ chains, inputs }: Lbist): (readonly number[])[] =>
  [...chains, ...inputs].flatMap(({ from }) => (typeof from === 'number' ? [] : [from]));

export function phaseShifterModule(lbist: Lbist): string {
  const feeds = feedsOf(lbist);
  return moduleText(
    ['Feeds each chain the XOR of some PRPG stages, so that no chain gets the bits of its neighbour a shift later.'],
    'lbist_phase_shifter',
    [`input  wire [${lbist.prpg.width - 1}:0] prpg`, `output wire [${feeds.length - 1}:0] feeds`],
    [
      ...feeds.map((stages, feed) => `assign feeds[${feed}] = ${stages.map((stage) => `prpg[${stage}]`).join(' ^ ')};`),
      '',
      'wire unused = &prpg;',
    ],
  );
}

export function compactorModule({ chains, misr, cutOff }: Lbist): string {
  const passed = chains.map(
    ({ cells }, chain) => `wire chain_${chain} = scan_out[${chain}]${cutOff ? ` && shift < ${cells.length}` : ''};`,
  );
  const stages = Array.from({ length: misr.width }, (_, stage) => {
    const feeding = chains.flatMap(({ to }, chain) => (to.includes(stage) ? `chain_${chain}` : []));
    return `assign compacted[${stage}] = ${feeding.join(' ^ ') || "1'b0"};`;
  });
  return moduleText(
    [`Feeds each chain into some MISR stages.${cutOff ? ' A chain is cut off once its response has left.' : ''}`],
    'lbist_compactor',
    [
      `input  wire [${chains.length - 1}:0] scan_out`,
      'input  wire [31:0] shift',
      `output wire [${misr.width - 1}:0] compacted`,
    ],
    [...passed, '', ...stages, ...(cutOff ? [] : ['', 'wire unused = &shift;'])],
  );
}

function tableLines(key: string, target: string, width: number, first: number, values: readonly bigint[]): string[] {
  return [
    'always @*',
    `  case (${key})`,
    ...values.map((value, row) => `    ${first + row}: ${target} = ${sized(width, value)};`),
    `    default: ${target} = 0;`,
    '  endcase',
  ];
}

export function tablesModule(
  { settings }: Plan,
  { prpg, misr }: Lbist,
  { goldenSignatures, seeds }: StoredValues,
): string {
  const ofSeeds = [
    `reg [${prpg.width - 1}:0] seed;`,
    ...tableLines('pattern', 'seed', prpg.width, settings.patterns - seeds.length, seeds),
    'assign seed_word = seed[32*word+:32];',
  ];
  return moduleText(
    ['The golden signatures and the stored seeds, as a ROM. To keep them in flash, replace this module.'],
    'lbist_tables',
    [
      'input  wire [31:0] session',
      `output reg  [${misr.width - 1}:0] golden`,
      'input  wire [31:0] pattern',
      'input  wire [31:0] word',
      'output wire [31:0] seed_word',
    ],
    [
      ...tableLines('session', 'golden', misr.width, 0, goldenSignatures),
      '',
      ...(seeds.length > 0 ? ofSeeds : ['assign seed_word = 0;']),
      'wire unused = &{pattern, word};',
    ],
  );
}
