import {
  equations,
  flipFlop,
  invertedIf,
  latch,
  lettered,
  multiplexer,
  simpleGate,
  triState,
  twoLevel,
  when,
  type CellTable,
} from './family.js';

/** Yosys spells each control's polarity as N or P. */
const active = (polarity: string, pin: string): string => polarity && invertedIf(polarity === 'N', pin);
const resetTo = (value: string, polarity: string): Record<string, string> => ({
  [value === '1' ? 'preset' : 'clear']: active(polarity, 'R'),
});
const setAndReset = (set: string, reset: string): Record<string, string> => ({
  preset: active(set, 'S'),
  clear: active(reset, 'R'),
});
const enabled = (polarity: string, value = 'D'): string =>
  polarity ? when(active(polarity, 'E'), value, 'IQ') : value;

/** The gates that Yosys leaves when it maps to no library. */
export const YOSYS: CellTable = {
  name: /^\$_(\w+)_$/,
  outputsFirst: false,
  families: [
    [/BUF/, () => equations('Y=A')],
    [/NOT/, () => equations('Y=!A')],
    [/(N?AND|X?N?OR)/, (type) => equations(`Y=${simpleGate(type, ['A', 'B'])}`)],
    [/(AND|OR)NOT/, (type) => equations(`Y=${simpleGate(type, ['A', '!B'])}`)],
    [/(N?)MUX/, (inverts) => equations(`Y=${invertedIf(inverts, multiplexer(['A', 'B'], ['S']))}`)],
    [
      /MUX(4|8|16)/,
      (size) => equations(`Y=${multiplexer(lettered(size), ['S', 'T', 'U', 'V'].slice(0, Math.log2(+size)))}`),
    ],
    [
      /(AOI|OAI)([34])/,
      (type, pins) =>
        equations(
          `Y=${twoLevel(type, pins === '3' ? '21' : '22', (_, size, at) => ['A', 'B', 'C', 'D'].slice(at, at + size))}`,
        ),
    ],
    [/TBUF/, () => triState('Y=A', 'E')],
    [
      /DFFE?_([NP])(?:([NP])([01]))?([NP]?)/,
      (clock, reset, value, enable) =>
        flipFlop({ clock: active(clock, 'C'), next: enabled(enable), ...resetTo(value, reset) }, 'Q=IQ'),
    ],
    [
      /DFFSRE?_([NP])([NP])([NP])([NP]?)/,
      (clock, set, reset, enable) =>
        flipFlop({ clock: active(clock, 'C'), next: enabled(enable), ...setAndReset(set, reset) }, 'Q=IQ'),
    ],
    [
      /SDFFE?_([NP])([NP])([01])([NP]?)/,
      (clock, reset, value, enable) =>
        flipFlop({ clock: active(clock, 'C'), next: when(active(reset, 'R'), value, enabled(enable)) }, 'Q=IQ'),
    ],
    [
      /SDFFCE_([NP])([NP])([01])([NP])/,
      (clock, reset, value, enable) =>
        flipFlop({ clock: active(clock, 'C'), next: enabled(enable, when(active(reset, 'R'), value, 'D')) }, 'Q=IQ'),
    ],
    [
      /ALDFFE?_([NP])([NP])([NP]?)/,
      (clock, load, enable) => {
        const [clear, preset] = ['!AD', 'AD'].map((value) => `${active(load, 'L')}&${value}`);
        return flipFlop({ clock: active(clock, 'C'), next: enabled(enable), clear, preset }, 'Q=IQ');
      },
    ],
    [/FF/, () => flipFlop({ clock: '0' }, 'Q=IQ')],
    [/SR_([NP])([NP])/, (set, reset) => latch({ clock: '0', next: 'IQ', ...setAndReset(set, reset) }, 'Q=IQ')],
    [
      /DLATCH_([NP])(?:([NP])([01]))?/,
      (enable, reset, value) => latch({ clock: active(enable, 'E'), ...resetTo(value, reset) }, 'Q=IQ'),
    ],
    [
      /DLATCHSR_([NP])([NP])([NP])/,
      (enable, set, reset) => latch({ clock: active(enable, 'E'), ...setAndReset(set, reset) }, 'Q=IQ'),
    ],
  ],
};

const PINS = ['a', 'b', 'c', 'd'];

/** The MCNC library, which SIS and ABC map to in `.gate` lines. */
export const MCNC: CellTable = {
  name: /^([a-z]+\d*)$/,
  outputsFirst: false,
  families: [
    [/zero|(one)/, (one) => equations(one ? 'O=1' : 'O=0')],
    [/buf(?:fer)?/, () => equations('O=a')],
    [/inv[1-4]/, () => equations('O=!a')],
    [/(n?and|n?or)([2-4])/, (type, size) => equations(`O=${simpleGate(type, PINS.slice(0, Number(size)))}`)],
    [/(xn?or)/, (type) => equations(`O=${simpleGate(type, ['a', 'b'])}`)],
    [
      /(aoi|oai)(2[12])/,
      (type, sizes) => equations(`O=${twoLevel(type, sizes, (_, size, at) => PINS.slice(at, at + size))}`),
    ],
  ],
};
