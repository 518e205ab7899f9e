// What the firmware needs of an exported self-test, as a C header and as JSON.
import type { Plan } from '../../bist/plan/plan.js';
import { cellName } from '../../bist/scan/cells.js';
import { testCycles, timingOf } from '../../bist/stumps/cost.js';
import type { Lbist } from '../../bist/stumps/lbist.js';
import { wordsFor } from '../../bist/stumps/linear-map.js';
import { formatReference } from '../../bist/stumps/settings.js';
import { fingerprintOf } from '../files/plan-file.js';
import { formatSignature } from '../report/golden-log.js';
import { sizesOf } from './parameters.js';
import { bitsOf, CODES, REGISTERS } from './register-map.js';
import { wrapped } from './verilog.js';
import type { StoredValues } from './wiring-modules.js';

const REGISTER_BYTES = 4;
const MOST_CYCLES = 2 ** 32 - 1;

/** The cycles of the whole test, and the values for BUDGET. A slot that the plan does not use has none. */
function cyclesOf({ settings, stumps }: Plan): Record<string, number> {
  const budget = (name: string, ms: number): Record<string, number> => {
    const cycles = Math.floor((ms * settings.clockHz) / 1000);
    return cycles > 0 ? { [name]: cycles > MOST_CYCLES ? 0 : cycles } : {};
  };
  return {
    TEST_CYCLES: testCycles(settings, timingOf(stumps)),
    ...budget('KEY_ON_BUDGET', settings.keyOnBudgetMs),
    ...budget('KEY_OFF_BUDGET', settings.keyOffBudgetMs),
  };
}

const numbersOf = (plan: Plan, lbist: Lbist): Record<string, number> => ({
  ...sizesOf(plan, lbist),
  ...cyclesOf(plan),
  AGEING_CYCLES: plan.settings.ageingCycles,
});

export function cHeader(plan: Plan, lbist: Lbist, { goldenSignatures, seeds }: StoredValues, prefix: string): string {
  const macro = (name: string): string => `${prefix.toUpperCase()}_${name}`;
  const define = (name: string, value: string, comment?: string): string =>
    `#define ${macro(name).padEnd(prefix.length + 24)} ${value}${comment ? ` /* ${comment} */` : ''}`;
  const defines = (numbers: Record<string, number>): string[] =>
    Object.entries(numbers).map(([name, value]) => define(name, `${value}u`));
  const words = wordsFor(lbist.prpg.width);
  const wordsOf = (seed: bigint): string[] =>
    Array.from(
      { length: words },
      (_, word) => `${formatSignature(BigInt.asUintN(32, seed >> BigInt(32 * word)), 32)}u`,
    );
  // A function may go unused without a warning, where a table may not.
  const table = (comment: string, type: string, name: string, items: readonly string[]): string[] => [
    '',
    `/* ${comment} */`,
    `static inline const ${type} *${prefix}_${name}(void) {`,
    `  static const ${type} table[${items.length}] = {\n${wrapped(items, '    ')}\n  };`,
    '  return table;',
    '}',
  ];
  const { width } = lbist.misr;
  const registers = REGISTERS.flatMap((register, address) => [
    define(
      `REG_${register.name}`,
      `${formatSignature(BigInt(REGISTER_BYTES * address), 8)}u`,
      `${register.access}${register.isWide ? ', wide' : ''}: ${register.description}`,
    ),
    ...bitsOf(register).map(({ name, bit, description }) => define(name, `(1u << ${bit})`, description)),
  ]);
  return [
    `#ifndef ${macro('H')}`,
    `#define ${macro('H')}`,
    '',
    '#include <stdint.h>',
    '',
    '/* A budget is a value for the BUDGET register. A slot without one has no test. */',
    define('PLAN_FINGERPRINT', `UINT64_C(0x${fingerprintOf(plan)})`),
    ...defines({ ...numbersOf(plan, lbist), SEED_WORDS: words, STORED_SEEDS: seeds.length }),
    '',
    '/* Registers of 32 bits, by their offsets in bytes. The address pins take the offset divided by 4. */',
    ...registers,
    '',
    '/* The values of OUTCOME and RECORD_CLASS. */',
    ...defines(CODES),
    ...table(
      `What is compared after each session (${formatReference(plan.settings.reference)}). Bit i is stage i.`,
      width > 32 ? 'uint64_t' : 'uint32_t',
      'golden_signatures',
      goldenSignatures.map((one) => `${formatSignature(one, width)}u`),
    ),
    ...table("The PRPG's first state, lowest word first.", 'uint32_t', 'first_seed', wordsOf(lbist.prpg.seed)),
    ...(seeds.length > 0
      ? table(
          'The same for each pattern from FIRST_SEEDED on, one after another.',
          'uint32_t',
          'stored_seeds',
          seeds.flatMap(wordsOf),
        )
      : []),
    '',
    '#endif',
    '',
  ].join('\n');
}

const camelCase = (name: string): string =>
  name.toLowerCase().replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());

const withCamelKeys = (numbers: Record<string, number>): Record<string, number> =>
  Object.fromEntries(Object.entries(numbers).map(([name, value]) => [camelCase(name), value]));

/** The same as the header, and the description of the hardware in the keys of `plan --lbist`. */
export function firmwareData(plan: Plan, lbist: Lbist, { goldenSignatures, seeds }: StoredValues): object {
  const { circuit, settings } = plan;
  const { prpg, misr, shifts, chains, cutOff, inputs } = lbist;
  return {
    planFingerprint: fingerprintOf(plan),
    ...withCamelKeys(numbersOf(plan, lbist)),
    reference: formatReference(settings.reference),
    registers: REGISTERS.map((register, address) => ({
      ...register,
      offset: REGISTER_BYTES * address,
      bits: register.bits && bitsOf(register),
    })),
    codes: CODES,
    goldenSignatures: goldenSignatures.map((one) => formatSignature(one, misr.width)),
    firstSeed: formatSignature(prpg.seed, prpg.width),
    storedSeeds: seeds.map((seed) => formatSignature(seed, prpg.width)),
    lbist: {
      prpg: { ...prpg, seed: formatSignature(prpg.seed, prpg.width) },
      misr: { ...misr, seed: formatSignature(misr.seed, misr.width) },
      shifts,
      'cut-off': cutOff,
      chains: chains.map((chain) => ({ ...chain, cells: Array.from(chain.cells, (cell) => cellName(circuit, cell)) })),
      inputs: Object.fromEntries(inputs.map(({ input, from }) => [circuit.names[input], from])),
    },
  };
}
