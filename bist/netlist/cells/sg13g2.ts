import { clockGate, equations, flipFlop, latch, type CellTable } from './family.js';
import { GATES } from './sky130.js';

/** IHP's open library names its gates and their pins as sky130 does. */
export const SG13G2: CellTable = {
  name: /^sg13g2_(\w+?)(?:_\d+)?$/,
  outputsFirst: true,
  families: [
    ...GATES,
    [/decap|fill|antennanp|sighold/, () => equations()],
    [/tie(hi|lo)/, (level) => equations(level === 'hi' ? 'L_HI=1' : 'L_LO=0')],
    [/(s?)lgcp/, (test) => clockGate('GCLK', 'CLK', test ? 'GATE|SCE' : 'GATE')],
    [
      /dl([hl])(r?)(q?)/,
      (level, reset, onlyQ) =>
        latch(
          { clock: level === 'h' ? 'GATE' : '!GATE_N', clear: reset && '!RESET_B' },
          'Q=IQ',
          onlyQ ? '' : 'Q_N=!IQ',
        ),
    ],
    [
      /(s?)df([rb])bp(q?)/,
      (scan, controls, onlyQ) =>
        flipFlop(
          { clock: 'CLK', clear: '!RESET_B', preset: controls === 'b' ? '!SET_B' : '', scan: scan && 'SCD SCE' },
          'Q=IQ',
          onlyQ ? '' : 'Q_N=!IQ',
        ),
    ],
  ],
};
