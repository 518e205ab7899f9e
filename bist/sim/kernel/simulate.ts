import { Gate } from './gate';
import { netCount } from './memory';
import { Word } from './word';

/** Computes every net from the stimulus. `values` is the array of the capture cycle, or that of the launch cycle. */
export function simulate(values: usize): void {
  for (let net: u32 = 0, end = netCount; net < end; net++) Gate.at(net).evaluate(net, values, Word.at(values, net));
}
