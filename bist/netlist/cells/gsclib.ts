import {
  BOTH_OUTPUTS,
  clockGate,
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
  type CellTable,
} from './family.js';

const outputs = (onlyQ: string): string[] => (onlyQ ? ['Q=IQ'] : BOTH_OUTPUTS);

/** Each B in the name inverts one more input, which then ends in N. */
const gateInputs = (size: string, bubbles: string): string[] =>
  lettered(size).map((pin, index) => (index < bubbles.length ? `!${pin}N` : pin));

export const GSCLIB: CellTable = {
  name: /^(\w+?)(?:X(?:\d+|L))?$/,
  outputsFirst: true,
  families: [
    [/FILL\d*|DECAP\d+|ANTENNA/, () => equations()],
    [/TIE(HI|LO)/, (level) => equations(`Y=${Number(level === 'HI')}`)],
    [/(?:CLK)?BUF|DLY[1-4]/, () => equations('Y=A')],
    [/(?:CLK)?INV/, () => equations('Y=!A')],
    [
      /(?:CLK)?(N?AND|X?N?OR)([2-8])(B{0,2})/,
      (type, size, bubbles) => equations(`Y=${simpleGate(type, gateInputs(size, bubbles))}`),
    ],
    [
      /(AOI?|OAI?)([1-3]{2,3})/,
      (type, sizes) => equations(`Y=${twoLevel(type, sizes, (letter, size) => numbered(letter, size, 0))}`),
    ],
    [/AOI2BB([12])/, (size) => equations(`Y=!(!A0N&!A1N | ${numbered('B', size, 0).join('&')})`)],
    [/OAI2BB([12])/, (size) => equations(`Y=!((!A0N|!A1N) & (${numbered('B', size, 0).join('|')}))`)],
    [
      /(?:CLK)?MX(I?)([24])/,
      (inverts, size) =>
        equations(`Y=${invertedIf(inverts, multiplexer(lettered(size), numbered('S', +size / 2, 0)))}`),
    ],
    [/ADDH/, () => equations('S=A^B', 'CO=A&B')],
    [/ADDFH?/, () => equations('S=A^B^CI', `CO=${majority('A', 'B', 'CI')}`)],
    [/TBUF/, () => triState('Y=A', 'OE')],
    [/TINV/, () => triState('Y=!A', 'OE')],
    // The plain latch's enable is C in the 180 nm library, and G in the 45 nm one.
    [/TLAT/, () => latch({ clock: 'C' }, ...outputs(''))],
    [
      /TLAT(N?)(SR)?/,
      (low, both) => latch({ clock: low ? '!GN' : 'G', clear: both && '!RN', preset: both && '!SN' }, ...outputs('')),
    ],
    [/TLATN(TS)?CA/, (test) => clockGate('ECK', 'CK', test ? 'E|SE' : 'E')],
    [
      /(S?)(E?)DFF(N?)(S?)(R?)(H?Q)?/,
      (scan, enable, falling, set, reset, onlyQ) =>
        flipFlop(
          {
            clock: falling ? '!CKN' : 'CK',
            next: enable ? 'D&E | IQ&!E' : 'D',
            clear: reset && '!RN',
            preset: set && '!SN',
            scan: scan && 'SI SE',
          },
          ...outputs(onlyQ),
        ),
    ],
  ],
};
