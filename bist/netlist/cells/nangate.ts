import {
  BOTH_OUTPUTS,
  clockGate,
  equations,
  flipFlop,
  latch,
  majority,
  multiplexer,
  numbered,
  simpleGate,
  triState,
  twoLevel,
  type CellTable,
} from './family.js';

/** The name lists the largest group first, but pin A belongs to the smallest. */
const andOr = (type: string, sizes: string): string =>
  twoLevel(type, Array.from(sizes).reverse().join(''), (letter, size) =>
    size > 1 ? numbered(letter, size) : [letter],
  );

export const NANGATE45: CellTable = {
  name: /^(\w+?)_X\d+$/,
  outputsFirst: false,
  families: [
    [/FILLCELL|TAPCELL|ANTENNA/, () => equations()],
    [/LOGIC([01])/, (value) => equations(`Z=${value}`)],
    [/(?:CLK)?BUF/, () => equations('Z=A')],
    [/INV/, () => equations('ZN=!A')],
    [/(N?AND|N?OR)([2-4])/, (type, size) => equations(`ZN=${simpleGate(type, numbered('A', size))}`)],
    [/XOR2/, () => equations('Z=A^B')],
    [/XNOR2/, () => equations('ZN=!(A^B)')],
    [/(AOI|OAI)([1-3]{2,3})/, (type, sizes) => equations(`ZN=${andOr(type, sizes)}`)],
    [/MUX2/, () => equations(`Z=${multiplexer(['A', 'B'], ['S'])}`)],
    [/HA/, () => equations('CO=A&B', 'S=A^B')],
    [/FA/, () => equations(`CO=${majority('A', 'B', 'CI')}`, 'S=A^B^CI')],
    [/TBUF/, () => triState('Z=A', '!EN')],
    [/TINV/, () => triState('ZN=!I', '!EN')],
    [/DLH/, () => latch({ clock: 'G' }, 'Q=IQ')],
    [/DLL/, () => latch({ clock: '!GN' }, 'Q=IQ')],
    [/TLAT/, () => ({ ...latch({ clock: 'G' }), ...triState('Q=IQ', 'OE') })],
    [/CLKGATE(TST)?/, (test) => clockGate('GCK', 'CK', test ? 'E|SE' : 'E')],
    [
      /(S?)DFF(R?)(S?)/,
      (scan, reset, set) =>
        flipFlop({ clock: 'CK', clear: reset && '!RN', preset: set && '!SN', scan: scan && 'SI SE' }, ...BOTH_OUTPUTS),
    ],
  ],
};
