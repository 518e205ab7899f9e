import { workerData } from 'node:worker_threads';
import { sourceCount } from '../netlist/circuit.js';
import { Random } from '../random.js';
import { takeTasks } from '../sim/job.js';
import { SeedEncoder } from './encoders.js';
import { PatternMaker } from './pattern-maker.js';
import type { SeedAnswer, SeedJob, SeedSetup } from './seed-threads.js';
import { TestGenerator } from './test-generator.js';

const { circuit, conditions, stumps, port } = workerData as SeedSetup;
// This encoder only tries whether cubes fit. The free bits are filled on the main thread.
const maker = new PatternMaker(
  new TestGenerator(circuit, conditions),
  new SeedEncoder(stumps, sourceCount(circuit), new Random(0)),
);

port.on('message', (job: SeedJob) =>
  takeTasks(job, (task) => port.postMessage([task, maker.run(job, task)] satisfies SeedAnswer)),
);
