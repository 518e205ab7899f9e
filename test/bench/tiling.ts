import { Random } from '../../bist/random.js';

/**
 * Copies of a `.bench` circuit, wired into one. Each input of a copy is XORed with a net of the copy before it, and every
 * eighth flip-flop takes its data from the copy after it. That net is one of the `outputs`, as between the blocks of a
 * chip, or any of the `gates`: then single paths run through all the copies, and cones grow with the circuit.
 */
export function tile(bench, copies, from) {
  const lines = bench
    .split('\n')
    .map((line) => line.replace(/#.*/, '').trim())
    .filter(Boolean);
  const gates = lines.filter((line) => line.includes('=') && !/DFF/i.test(line)).map((line) => line.split(/\s*=/)[0]);
  const outputs = lines.flatMap((line) => /^OUTPUT\((.*)\)/.exec(line)?.[1] ?? []);
  const random = new Random(1, 'tiling');
  const named = (copy, net) => `t${copy % copies}/${net.trim()}`;
  return Array.from({ length: copies }, (_, copy) =>
    lines
      .map((line, number) => {
        const [, output, type, nets] = /^(?:(\S+)\s*=\s*)?(\w+)\s*\((.*)\)$/.exec(line);
        if (type === 'INPUT' && copy > 0) {
          const net = named(copy, nets);
          return `INPUT(${net}.pin)\n${net} = XOR(${net}.pin, ${named(copy - 1, random.pick({ gates, outputs }[from]))})`;
        }
        const source = type === 'DFF' && number % 8 === 0 ? copy + 1 : copy;
        const call = `${type}(${nets
          .split(',')
          .map((net) => named(source, net))
          .join(', ')})`;
        return output ? `${named(copy, output)} = ${call}` : call;
      })
      .join('\n'),
  ).join('\n');
}
