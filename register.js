// Lets Node run the tests and benchmarks straight from TypeScript: node --import ./register.js FILE.ts
import { register } from 'node:module';
import process from 'node:process';

register('./test/support/typescript-hooks.js', import.meta.url);

// The tests start hundreds of processes and reach no other host. Each would spend a tenth of a second on reading these.
delete process.env.NODE_EXTRA_CA_CERTS;
