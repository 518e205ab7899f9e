import {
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
  type Family,
} from './family.js';
import type { CellDescription } from './cell.js';

/** The output of a gate is Y if the gate inverts, and X otherwise. */
const gate = (text: string): CellDescription => equations(`${text.startsWith('!(') ? 'Y' : 'X'}=${text}`);

/** Each b in the name inverts one input: the first ones of an AND, the last ones of an OR. */
function gateInputs(type: string, size: number, bubbles: number): string[] {
  const isInverted = (index: number): boolean => (type.endsWith('and') ? index < bubbles : index >= size - bubbles);
  return lettered(size).map((pin, index) => (isInverted(index) ? `!${pin}_N` : pin));
}

/** `a2bb2o` inverts both pins of its first group, and `a21bo` the one pin of its last. */
function andOr(type: string, groups: string): string {
  const inverted = groups.includes('bb') ? 'A' : groups.includes('b') ? 'B' : undefined;
  return twoLevel(type, groups.replaceAll('b', ''), (letter, size) =>
    numbered(letter, size).map((pin) => (letter === inverted ? `!${pin}_N` : pin)),
  );
}

const outputs = (count: string): string[] => (count === 'b' ? ['Q=IQ', 'Q_N=!IQ'] : ['Q=IQ']);

function register(scan: string, enable: string, async: string, count: string, edge: string): CellDescription {
  const parts = {
    clock: edge === 'n' ? '!CLK_N' : 'CLK',
    next: enable ? 'D&DE | IQ&!DE' : 'D',
    clear: /[rb]/.test(async) ? '!RESET_B' : '',
    preset: /[sb]/.test(async) ? '!SET_B' : '',
    scan: scan && 'SCD SCE',
  };
  return flipFlop(parts, ...outputs(count));
}

export const GATES: Family[] = [
  [/(?:clk|buf)?buf|(?:clkdlybuf|dlygate|dlymetal)\w+|probec?_p/, () => gate('A')],
  [/(?:clk|buf)?inv(?:lp)?/, () => gate('!(A)')],
  [
    /(n?and|n?or)([2-4])(b{0,2})/,
    (type, size, bubbles) => gate(simpleGate(type, gateInputs(type, +size, bubbles.length))),
  ],
  [/(xn?or)3/, (type) => equations(`X=${simpleGate(type, lettered(3))}`)],
  [/(xn?or)2/, (type) => gate(simpleGate(type, lettered(2)))],
  [/(a)([1-4]{2,4}|21b|2bb2)(oi?)/, (first, groups, second) => gate(andOr(first + second, groups))],
  [/(o)([1-4]{2,4}|21b|2bb2)(ai?)/, (first, groups, second) => gate(andOr(first + second, groups))],
  [/mux2(i?)/, (inverts) => gate(invertedIf(inverts, multiplexer(['A0', 'A1'], ['S'])))],
  [/mux4/, () => gate(multiplexer(numbered('A', 4, 0), ['S0', 'S1']))],
  [/maj3/, () => gate(majority('A', 'B', 'C'))],
  [/ha/, () => equations('COUT=A&B', 'SUM=A^B')],
  [/fa/, () => equations(`COUT=${majority('A', 'B', 'CIN')}`, 'SUM=A^B^CIN')],
  [/fah/, () => equations(`COUT=${majority('A', 'B', 'CI')}`, 'SUM=A^B^CI')],
  [/fahcin/, () => equations(`COUT=${majority('A', 'B', '!CIN')}`, 'SUM=A^B^!CIN')],
  [/fahcon/, () => equations(`COUT_N=!(${majority('A', 'B', 'CI')})`, 'SUM=A^B^CI')],
  [/ebufn/, () => triState('Z=A', '!TE_B')],
  [/einv([np])/, (level) => triState('Z=!A', level === 'n' ? '!TE_B' : 'TE')],
];

export const SKY130: CellTable = {
  name: /^sky130_(?:fd|ef)_sc_[a-z]+__(\w+?)(?:_\d+)*$/,
  outputsFirst: true,
  families: [
    [/(?:lpflow_)?decap\w*|fill\w*|tap\w*|diode|fakediode/, () => equations()],
    [/conb/, () => equations('HI=1', 'LO=0')],
    ...GATES,
    // Yosys maps plain logic on these low-power cells too, unless it is told not to.
    [/lpflow_(?:clkbufkapwr|lsbuf\w+)/, () => gate('A')],
    [/lpflow_clkinvkapwr/, () => gate('!(A)')],
    [/lpflow_inputiso0([np])/, (level) => gate(level === 'n' ? 'A&SLEEP_B' : 'A&!SLEEP')],
    [/lpflow_inputiso1([np])/, (level) => gate(level === 'n' ? 'A|!SLEEP_B' : 'A|SLEEP')],
    [/lpflow_isobufsrc\w*/, () => gate('A&!SLEEP')],
    [/(s?)dlclkp/, (test) => clockGate('GCLK', 'CLK', test ? 'GATE|SCE' : 'GATE')],
    [
      /dl(?:x|(r))([bt])([np])/,
      (reset, count, level) =>
        latch({ clock: level === 'n' ? '!GATE_N' : 'GATE', clear: reset && '!RESET_B' }, ...outputs(count)),
    ],
    [/(s?)(e?)df([xrsb])([bt])([np])/, register],
  ],
};
