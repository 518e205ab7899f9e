import { Random } from '../../bist/random.js';

/**
 * Copies of a `.bench` circuit, wired into one. Each input of a copy is XORed with a gate of the copy before it, so
 * logic cones cross the borders, and every eighth flip-flop takes its data from the copy after it.
 */
export function tile(bench, copies) {
  const lines = bench
    .split('\n')
    .map((line) => line.replace(/#.*/, '').trim())
    .filter(Boolean);
  const gates = lines.filter((line) => line.includes('=') && !/DFF/i.test(line)).map((line) => line.split(/\s*=/)[0]);
  const random = new Random(1, 'tiling');
  const named = (copy, net) => `t${copy % copies}/${net.trim()}`;
  return Array.from({ length: copies }, (_, copy) =>
    lines
      .map((line, number) => {
        const [, output, type, nets] = /^(?:(\S+)\s*=\s*)?(\w+)\s*\((.*)\)$/.exec(line);
        if (type === 'INPUT' && copy > 0) {
          const net = named(copy, nets);
          return `INPUT(${net}.pin)\n${net} = XOR(${net}.pin, ${named(copy - 1, random.pick(gates))})`;
        }
        const from = type === 'DFF' && number % 8 === 0 ? copy + 1 : copy;
        const call = `${type}(${nets
          .split(',')
          .map((net) => named(from, net))
          .join(', ')})`;
        return output ? `${named(copy, output)} = ${call}` : call;
      })
      .join('\n'),
  ).join('\n');
}
