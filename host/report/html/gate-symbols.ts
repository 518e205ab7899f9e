import { Gate } from '../../../bist/netlist/circuit.js';
import { html, type Markup } from './markup.js';
import { COLOUR } from './style.js';

/** A symbol is centred on the origin. Wires end behind it, so they meet any outline. */
export const SYMBOL = { width: 48, height: 32 } as const;

const AND = 'M-18-16h18a16 16 0 0 1 0 32h-18z';
const OR = 'M-20-16q25 0 36 16q-11 16-36 16q10-16 0-32z';
const XOR = `${OR}M-25-16q10 16 0 32q10-16 0-32`;
const TRIANGLE = 'M-12-13l28 13l-28 13z';
const BOX = 'M-18-16h36v32h-36z';
const PORT = 'M-18-9h27l9 9l-9 9h-27z';
const BUBBLE = 'M16 0a3.5 3.5 0 0 1 7 0a3.5 3.5 0 0 1-7 0';

const SHAPES: Record<Gate, { readonly outline: string; readonly text?: string }> = {
  [Gate.Input]: { outline: PORT, text: 'in' },
  [Gate.FlipFlop]: { outline: BOX, text: 'FF Q' },
  [Gate.And]: { outline: AND },
  [Gate.Nand]: { outline: AND + BUBBLE },
  [Gate.Or]: { outline: OR },
  [Gate.Nor]: { outline: OR + BUBBLE },
  [Gate.Xor]: { outline: XOR },
  [Gate.Xnor]: { outline: XOR + BUBBLE },
  [Gate.Buffer]: { outline: TRIANGLE },
  [Gate.Not]: { outline: TRIANGLE + BUBBLE },
  [Gate.Cover]: { outline: BOX, text: 'logic' },
  [Gate.Zero]: { outline: PORT, text: '0' },
  [Gate.One]: { outline: PORT, text: '1' },
  [Gate.Capture]: { outline: BOX, text: 'D FF' },
};

export function gateSymbol(kind: Gate | 'output'): Markup {
  const { outline, text } = kind === 'output' ? { outline: PORT, text: 'out' } : SHAPES[kind];
  return html`<path d="${outline}" fill="${COLOUR.panel}" stroke="${COLOUR.ink}" stroke-width="1.4" />
    ${text !== undefined && html`<text y="3.5" font-size="10">${text}</text>`}`;
}
