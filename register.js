// Lets Node run the tests and benchmarks straight from TypeScript: node --import ./register.js FILE.ts
import { register } from 'node:module';

register('./test/support/typescript-hooks.js', import.meta.url);
