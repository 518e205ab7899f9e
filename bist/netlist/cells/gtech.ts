import type { CellDescription, Setup } from './cell.js';
import {
  BOTH_OUTPUTS,
  equations,
  flipFlop,
  invertedIf,
  latch,
  lettered,
  majority,
  multiplexer,
  numbered,
  simpleGate,
  triState,
  twoLevel,
  when,
  type CellTable,
} from './family.js';

const SEQGEN_CONTROLS = 'clear preset enable data_in synch_clear synch_preset synch_toggle synch_enable';

/** One cell stands for every register. It is a latch if its clock is tied, and else `enable` loads it asynchronously. */
function genericRegister({ ties, connected }: Setup): CellDescription {
  if ((ties.has('clocked_on') || !connected.has('clocked_on')) && ties.get('enable') !== false)
    return latch({ clock: 'enable', next: 'data_in', clear: 'clear', preset: 'preset' }, ...BOTH_OUTPUTS);
  const loaded = when('synch_toggle', '!IQ', when('synch_enable', 'next_state', 'IQ'));
  const parts = {
    clock: 'clocked_on',
    next: when('synch_clear', '0', when('synch_preset', '1', loaded)),
    clear: 'clear | enable&!data_in',
    preset: 'preset | enable&data_in',
  };
  return flipFlop(parts, ...BOTH_OUTPUTS);
}

/** The generic cells that Design Compiler writes before it has mapped a design. */
export const GTECH: CellTable = {
  name: /^(?:GTECH_|(?=\*\*SEQGEN\*\*$))(.+)$/,
  outputsFirst: false,
  families: [
    [/ZERO|(ONE)/, (one) => equations(one ? 'Z=1' : 'Z=0')],
    [/BUF/, () => equations('Z=A')],
    [/NOT/, () => equations('Z=!A')],
    [/TBUF/, () => triState('Z=A', 'E')],
    [/(N?AND|X?N?OR)([2-8])/, (type, size) => equations(`Z=${simpleGate(type, lettered(size))}`)],
    [/(AND|OR)_NOT/, (type) => equations(`Z=${simpleGate(type, ['A', '!B'])}`)],
    [
      /(AOI?|OAI?)(21|22|222)/,
      (type, sizes) => equations(`Z=${twoLevel(type, sizes, (_, size, at) => lettered(at + size).slice(at))}`),
    ],
    [/MAJ23/, () => equations(`Z=${majority('A', 'B', 'C')}`)],
    [/MUX(I?)2/, (inverts) => equations(`Z=${invertedIf(inverts, multiplexer(['A', 'B'], ['S']))}`)],
    [/MUX([48])/, (size) => equations(`Z=${multiplexer(numbered('D', size, 0), lettered(Math.log2(+size)))}`)],
    [/ADD_AB/, () => equations('S=A^B', 'COUT=A&B')],
    [/ADD_ABC/, () => equations('S=A^B^C', `COUT=${majority('A', 'B', 'C')}`)],
    [
      /FD([1-4])(S?)/,
      (style, scan) => {
        const [clear, preset] = [/[23]/.test(style) ? '!CD' : '', /[34]/.test(style) ? '!SD' : ''];
        return flipFlop({ clock: 'CP', clear, preset, scan: scan && 'TI TE' }, ...BOTH_OUTPUTS);
      },
    ],
    [
      /LD([1-4])/,
      (style) => latch({ clock: /[13]/.test(style) ? 'G' : '!GN', clear: +style > 2 ? '!CD' : '' }, ...BOTH_OUTPUTS),
    ],
    [
      /\*\*SEQGEN\*\*/,
      () => ({
        outputs: 'Q QN',
        inputs: `next_state clocked_on ${SEQGEN_CONTROLS}`,
        pulledLow: SEQGEN_CONTROLS,
        describe: genericRegister,
      }),
    ],
  ],
};
