import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Forbids `files` to import from the named folders. */
function wall(files, folders, message, ignores = []) {
  const patterns = [{ regex: `^(\\.\\./)+(${folders.join('|')})/`, message }];
  return { files, ignores, rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['dist', 'out', 'proto/generated'] },
  js.configs.recommended,
  { files: ['*.js', 'test/**/*.js'], languageOptions: { globals: { process: 'readonly', console: 'readonly' } } },
  {
    files: ['{bist,ecu,host,proto}/**/*.ts'],
    ignores: ['bist/*/kernel/**'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
    },
  },
  {
    // AssemblyScript has its own compiler, and tests need no annotations.
    files: ['bist/*/kernel/**/*.ts', 'test/**/*.ts'],
    extends: [tseslint.configs.recommended],
  },
  // The host assigns the kernel's exported variables.
  { files: ['bist/sim/kernel/memory.ts'], rules: { 'prefer-const': 'off' } },
  { files: ['test/**/*.ts'], rules: { '@typescript-eslint/no-unused-expressions': 'off' } },

  wall(['bist/**'], ['ecu', 'host', 'proto'], 'bist/ stands alone.'),
  wall(['proto/**'], ['bist', 'ecu', 'host'], 'proto/ stands alone.'),
  wall(['ecu/**'], ['host'], 'The ECU knows nothing of the host.'),
  wall(
    ['ecu/firmware/**'],
    ['host', 'bist/netlist', 'bist/sim', 'bist/faults', 'bist/atpg'],
    'Firmware never sees the netlist.',
  ),
  wall(
    ['host/**'],
    ['ecu', 'simulation', 'campaign'],
    'Only simulations and the commands may see the simulated unit.',
    ['host/simulation/**', 'host/campaign/**', 'host/cli/**'],
  ),
);
