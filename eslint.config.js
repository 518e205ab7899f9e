import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import folders from './eslint.folders.js';

const SOURCE_FOLDERS = ['bist', 'ecu', 'host', 'proto'];

const WALLS = [
  { from: 'bist', to: ['ecu', 'host', 'proto'], message: 'bist/ stands alone.' },
  { from: 'proto', to: ['bist', 'ecu', 'host'], message: 'proto/ stands alone.' },
  { from: 'ecu', to: ['host'], message: 'The ECU knows nothing of the host.' },
  {
    from: 'ecu/firmware',
    to: ['bist/netlist', 'bist/sim', 'bist/faults', 'bist/atpg'],
    message: 'Firmware never sees the netlist.',
  },
  {
    from: 'host',
    except: ['host/simulation', 'host/campaign', 'host/cli', 'host/library'],
    to: ['ecu', 'host/simulation', 'host/campaign'],
    message: 'Only simulations, campaigns, the commands and the library may see the simulated unit.',
  },
  {
    from: 'host/diagnosis/core',
    to: ['host/diagnosis', 'host/baselines'],
    allowed: ['host/diagnosis/core'],
    message: "The diagnoser's core knows no domain of defects and no method.",
  },
];

export const folderRules = {
  files: SOURCE_FOLDERS.map((folder) => `${folder}/**/*.ts`),
  plugins: { folders },
  rules: { 'folders/no-circle': ['error', ...SOURCE_FOLDERS], 'folders/walls': ['error', ...WALLS] },
};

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

  folderRules,
);
