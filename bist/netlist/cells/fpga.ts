import { choose, logicOfRows, or, xor, type Logic } from '../logic.js';
import type { CellDescription, Setup } from './cell.js';
import { numberOf, type ConfigurableCell } from './configurable.js';
import {
  equations,
  flipFlop,
  invertedIf,
  latch,
  majority,
  numbered,
  triState,
  when,
  type CellTable,
} from './family.js';

/** The first input is the lowest bit of a row's number. */
function lookUp(pin: string, inputs: readonly string[], table: bigint): CellDescription['outputs'][number] {
  return { pin, value: logicOfRows(inputs, (row) => ((table >> BigInt(row)) & 1n) === 1n) };
}

/** `widths` gives each output, and how many of the inputs it reads. */
function lookUpTable(parameter: string, inputs: readonly string[], widths: Record<string, number>): ConfigurableCell {
  return {
    outputs: Object.keys(widths).join(' '),
    inputs: inputs.join(' '),
    describe: (setup) => ({
      outputs: Object.entries(widths).map(([pin, width]) =>
        lookUp(pin, inputs.slice(0, width), numberOf(setup, parameter)),
      ),
    }),
  };
}

/** The variants `_L` and `_D` have a local output in place of the usual one, or beside it. */
const outputsOf = (variant: string): string[] => (variant === '_L' ? ['LO'] : variant === '_D' ? ['LO', 'O'] : ['O']);

const withVariant = (variant: string, text: string): CellDescription =>
  equations(...outputsOf(variant).map((pin) => `${pin}=${text}`));

function carryChain(width: number, carryIn: Logic<string>, middleCarry?: Logic<string>): CellDescription {
  let carry = carryIn;
  const outputs = Array.from({ length: width }, (_, bit) => {
    if (bit === 4) carry = middleCarry ?? carry;
    const sum = { pin: `O[${bit}]`, value: xor([`S[${bit}]`, carry]) };
    carry = choose(`S[${bit}]`, carry, `DI[${bit}]`);
    return [sum, { pin: `CO[${bit}]`, value: carry }];
  });
  return { outputs: outputs.flat() };
}

/** After FD, R and S are synchronous, C and P asynchronous, and E is the clock enable. */
function xilinxFlipFlop(
  reset: string,
  set: string,
  clear: string,
  preset: string,
  enable: string,
  falling: string,
): ConfigurableCell {
  const next = when(reset && 'R', '0', when(set && 'S', '1', enable ? when('CE', 'D', 'IQ') : 'D'));
  return {
    outputs: 'Q',
    inputs: ['C', enable && 'CE', clear && 'CLR', 'D', preset && 'PRE', reset, set].join(' '),
    pulledLow: 'R S CLR PRE',
    pulledHigh: 'CE',
    describe: () =>
      flipFlop({ clock: invertedIf(falling, 'C'), next, clear: clear && 'CLR', preset: preset && 'PRE' }, 'Q=IQ'),
  };
}

function xilinxLatch(clear: string, preset: string, enable: string, low: string): ConfigurableCell {
  const clock = invertedIf(low, 'G') + (enable && '&GE');
  return {
    outputs: 'Q',
    inputs: [clear && 'CLR', 'D', 'G', enable && 'GE', preset && 'PRE'].join(' '),
    pulledLow: 'CLR PRE',
    pulledHigh: 'GE',
    describe: () => latch({ clock, clear: clear && 'CLR', preset: preset && 'PRE' }, 'Q=IQ'),
  };
}

/** A cell whose only parameters are those that invert its pins. */
const invertible = (inputs: string, text: string): ConfigurableCell => ({
  outputs: 'O',
  inputs,
  describe: () => equations(`O=${text}`),
});

/** The fabric of Xilinx devices. Memories, shift registers, multipliers and clock managers are not here. */
export const XILINX: CellTable = {
  name: /^(\w+)$/,
  outputsFirst: true,
  families: [
    [/GND/, () => equations('G=0')],
    [/VCC/, () => equations('P=1')],
    [/[IO]?BUF|IBUFG|BUF[GH]|BUFGP|BUFIO/, () => equations('O=I')],
    [/INV/, () => equations('O=!I')],
    [/OBUFT/, () => triState('O=I', '!T')],
    [/IOBUF/, () => ({ outputs: [...equations('O=IO').outputs, ...triState('IO=I', '!T').outputs] })],
    [/BUF[GH]CE/, () => invertible('CE I', 'I&CE')],
    [/BUFGMUX/, () => invertible('I0 I1 S', when('S', 'I1', 'I0'))],
    [/BUFGCTRL/, () => invertible('CE0 CE1 I0 I1 IGNORE0 IGNORE1 S0 S1', when('S0', 'CE0&I0', 'S1&CE1&I1'))],
    [
      /LUT([1-6])(_[LD])?/,
      (size, variant) =>
        lookUpTable('INIT', numbered('I', size, 0), Object.fromEntries(outputsOf(variant).map((pin) => [pin, +size]))),
    ],
    [/LUT6_2/, () => lookUpTable('INIT', numbered('I', 6, 0), { O5: 5, O6: 6 })],
    [
      /ROM(16|32|64|128|256)X1/,
      (rows) => lookUpTable('INIT', numbered('A', Math.log2(+rows), 0), { O: Math.log2(+rows) }),
    ],
    [/MUXF[5-9](_[LD])?/, (variant) => withVariant(variant, when('S', 'I1', 'I0'))],
    [/MUXCY(_[LD])?/, (variant) => withVariant(variant, when('S', 'CI', 'DI'))],
    [/XORCY(_[LD])?/, (variant) => withVariant(variant, 'CI^LI')],
    [/ORCY/, () => equations('O=CI|I')],
    [/MULT_AND/, () => equations('LO=I0&I1')],
    [/AND2B1L/, () => invertible('DI SRI', 'DI&!SRI')],
    [/OR2L/, () => invertible('DI SRI', 'DI|SRI')],
    [
      /CARRY4/,
      () => ({
        outputs: 'CO[4] O[4]',
        inputs: 'CI CYINIT DI[4] S[4]',
        pulledLow: 'CI CYINIT',
        describe: () => carryChain(4, or(['CI', 'CYINIT'])),
      }),
    ],
    [
      /CARRY8/,
      () => ({
        outputs: 'CO[8] O[8]',
        inputs: 'CI CI_TOP DI[8] S[8]',
        pulledLow: 'CI CI_TOP',
        describe: ({ parameters }) =>
          carryChain(8, 'CI', parameters.get('CARRY_TYPE') === '"DUAL_CY4"' ? 'CI_TOP' : undefined),
      }),
    ],
    [/FD(R?)(S?)(C?)(P?)(E?)(_1)?/, xilinxFlipFlop],
    [/LD(C?)(P?)(E?)(_1)?/, xilinxLatch],
  ],
};

/** After DFF, N is the falling edge, E the enable, SR and SS are synchronous, and R and S alone asynchronous. */
function iceFlipFlop(falling: string, enable: string, synchronous: string, control: string): ConfigurableCell {
  const data = when(synchronous && control, control === 'S' ? '1' : '0', 'D');
  const parts = {
    clock: invertedIf(falling, 'C'),
    next: enable ? when('E', data, 'IQ') : data,
    [control === 'S' ? 'preset' : 'clear']: synchronous ? '' : control,
  };
  return {
    outputs: 'Q',
    inputs: ['C', enable, control, 'D'].join(' '),
    pulledLow: 'R S',
    pulledHigh: 'E',
    describe: () => flipFlop(parts, 'Q=IQ'),
  };
}

/** `PIN_TYPE` gives the input's mode in its lowest two bits, then the output's, then that of the output enable. */
function icePad(setup: Setup): CellDescription {
  const mode = Number(numberOf(setup, 'PIN_TYPE', 0n));
  const [input, output, enable] = [mode & 3, (mode >> 2) & 3, (mode >> 4) & 3];
  const readsPin = setup.connected.has('D_IN_0');
  if (setup.connected.has('D_IN_1') || (readsPin && input !== 1) || (enable > 0 && output !== 2) || enable === 3)
    setup.fail('uses the registers of the pad, which are not modelled');
  const driver = enable === 2 ? triState('PACKAGE_PIN=D_OUT_0', 'OUTPUT_ENABLE') : equations('PACKAGE_PIN=D_OUT_0');
  return { outputs: [...equations('D_IN_0=PACKAGE_PIN').outputs, ...(enable > 0 ? driver.outputs : [])] };
}

/** The fabric of Lattice iCE40 devices. */
export const ICE40: CellTable = {
  name: /^SB_(\w+)$/,
  outputsFirst: true,
  families: [
    [/LUT4/, () => ({ ...lookUpTable('LUT_INIT', numbered('I', 4, 0), { O: 4 }), pulledLow: 'I0 I1 I2 I3' })],
    [
      /CARRY/,
      () => ({ outputs: 'CO', inputs: 'I0 I1 CI', describe: () => equations(`CO=${majority('I0', 'I1', 'CI')}`) }),
    ],
    [/GB/, () => equations('GLOBAL_BUFFER_OUTPUT=USER_SIGNAL_TO_GLOBAL_BUFFER')],
    [/DFF(N?)(E?)(?:(S?)([RS]))?/, iceFlipFlop],
    [
      /IO/,
      () => ({
        outputs: 'PACKAGE_PIN D_IN_0 D_IN_1',
        inputs: 'LATCH_INPUT_VALUE CLOCK_ENABLE INPUT_CLK OUTPUT_CLK OUTPUT_ENABLE D_OUT_0 D_OUT_1',
        describe: icePad,
      }),
    ],
  ],
};
