import {
  BOTH_OUTPUTS,
  clockGate,
  equations,
  flipFlop,
  invertedIf,
  latch,
  majority,
  multiplexer,
  numbered,
  simpleGate,
  triState,
  twoLevel,
  type CellTable,
  type Family,
} from './family.js';

const STORAGE_AND_ADDERS: Family[] = [
  [/SHFILL\d+|DHFILL\w+|DCAP|ANTENNA|CLOAD1/, () => equations()],
  [/HADD/, () => equations('SO=A0^B0', 'C1=A0&B0')],
  [/FADD/, () => equations('S=A^B^CI', `CO=${majority('A', 'B', 'CI')}`)],
  [/LATCH/, () => latch({ clock: 'CLK' }, ...BOTH_OUTPUTS)],
  [
    /LA(S?)(R?)/,
    (set, reset) => latch({ clock: 'CLK', clear: reset && '!RSTB', preset: set && '!SETB' }, ...BOTH_OUTPUTS),
  ],
  [/CGL([PN])PR/, (edge) => clockGate('GCLK', 'CLK', 'EN|SE', edge === 'N')],
  [/(S?)DFFSSR/, (scan) => flipFlop({ clock: 'CLK', next: '(D|!SETB)&RSTB', scan: scan && 'SI SE' }, ...BOTH_OUTPUTS)],
  [
    /(S?)DFF(N?)(?:A(S?)(R?))?/,
    (scan, falling, set, reset) =>
      flipFlop(
        { clock: invertedIf(falling, 'CLK'), clear: reset && '!RSTB', preset: set && '!SETB', scan: scan && 'SI SE' },
        ...BOTH_OUTPUTS,
      ),
  ],
];

/** The releases differ only in their pins' names. Each pair names a plain output and an inverting one. */
interface Release {
  readonly input: string;
  readonly outputs: readonly [string, string];
  readonly bufferInput: string;
  readonly bufferOutputs: readonly [string, string];
  readonly tieOutputs: readonly [string, string];
  readonly select: string;
}

function release({ input, outputs, bufferInput, bufferOutputs, tieOutputs, select }: Release): CellTable {
  const gate = (text: string): string => `${outputs[Number(text.startsWith('!'))]}=${text}`;
  const [first, second, third, fourth] = numbered(input, 4);
  return {
    name: /^(\w+?)(?:X\d+)?(?:_[RLH]VT)?$/,
    outputsFirst: false,
    families: [
      ...STORAGE_AND_ADDERS,
      [/TIEH/, () => equations(`${tieOutputs[0]}=1`)],
      [/TIEL/, () => equations(`${tieOutputs[1]}=0`)],
      [/NBUFF|AOBUF|DELLN[1-3]/, () => equations(`${bufferOutputs[0]}=${bufferInput}`)],
      [/INV|AOINV|IBUFF/, () => equations(`${bufferOutputs[1]}=!${bufferInput}`)],
      [/TNBUFF/, () => triState(`${bufferOutputs[0]}=${bufferInput}`, input === 'A' ? 'EN' : 'ENB')],
      [/(N?AND|N?OR)([2-4])/, (type, size) => equations(gate(simpleGate(type, numbered(input, size))))],
      [/(XN?OR)([23])/, (type, size) => equations(`${outputs[0]}=${simpleGate(type, numbered(input, size))}`)],
      [
        /(AOI?|OAI?)([12]{2,3})/,
        (type, sizes) => equations(gate(twoLevel(type, sizes, (_, size, before) => numbered(input, size, before + 1)))),
      ],
      [/MUX21/, () => equations(gate(multiplexer([first, second], [select])))],
      // S0 is the more significant select.
      [/MUX41/, () => equations(gate(multiplexer([first, third, second, fourth], ['S0', 'S1'])))],
    ],
  };
}

const SAED90 = { input: 'IN', outputs: ['Q', 'QN'], tieOutputs: ['Z', 'ZN'], select: 'S' } as const;

export const SAED: CellTable[] = [
  release({
    input: 'A',
    outputs: ['Y', 'Y'],
    bufferInput: 'A',
    bufferOutputs: ['Y', 'Y'],
    tieOutputs: ['Y', 'Y'],
    select: 'S0',
  }),
  release({ ...SAED90, bufferInput: 'INP', bufferOutputs: ['Z', 'ZN'] }),
  release({ ...SAED90, bufferInput: 'IN', bufferOutputs: ['Q', 'QN'] }),
];
