// DERRIC, as given in Badreldein's thesis on backtracing: one defect, on a line that is on a path to every failing bit.
import type { DefectKind } from '../../../bist/faults/defect.js';
import { failingBlocks, failingLanes, type FailLog } from '../raw/fail-log.js';
import { unranked, type RawMethod } from '../raw/raw-method.js';
import { netsOnAllPaths } from './path-trace.js';
import { mergeWaveforms, Waveforms, type Waveform } from './six-values.js';

const HELD_HIGH = ['stuck-at-1', 'open at 1', 'OR short', 'NMOS stuck open', 'PMOS stuck on'];
const HELD_LOW = ['stuck-at-0', 'open at 0', 'AND short', 'NMOS stuck on', 'PMOS stuck open'];
const SLOW = ['slow both ways', 'resistive open'];
const LATE_FALL = ['slow-to-fall', 'resistive short to 1', ...SLOW, ...HELD_HIGH];
const LATE_RISE = ['slow-to-rise', 'resistive short to 0', ...SLOW, ...HELD_LOW];

/** The narrowest model that the waveform allows, and all that it does. */
const ALLOWED: Record<Waveform, { model: DefectKind; causes: string[] }> = {
  C0: { model: 'stuck-at-1', causes: HELD_HIGH },
  C1: { model: 'stuck-at-0', causes: HELD_LOW },
  F0: { model: 'slow-to-fall', causes: LATE_FALL },
  P0: { model: 'slow-to-fall', causes: LATE_FALL },
  R1: { model: 'slow-to-rise', causes: LATE_RISE },
  P1: { model: 'slow-to-rise', causes: LATE_RISE },
  D: { model: 'slow', causes: SLOW },
};

/** The suspect lines of a log with one capture a pattern, each with its waveform merged over the failing patterns. */
export function criticalLines(log: FailLog): Map<number, Waveform> {
  const blocks = failingBlocks(log);
  const lines = new Map<number, Waveform | undefined>();
  const nets = netsOnAllPaths(log.circuit, blocks, 'all');
  for (const block of blocks) {
    const [waveforms, lanes] = [new Waveforms(log.circuit, block.cycles[0], block.cycles[1]), failingLanes(block)];
    for (const net of nets) {
      for (const waveform of waveforms.of(net, lanes)) {
        const merged = lines.has(net) ? lines.get(net) : waveform;
        lines.set(net, merged && mergeWaveforms(merged, waveform));
      }
    }
  }
  return new Map([...lines].filter((line): line is [number, Waveform] => line[1] !== undefined));
}

export const derric: RawMethod = (log) =>
  unranked([...criticalLines(log)].reverse().map(([net, waveform]) => ({ net, ...ALLOWED[waveform] })));
