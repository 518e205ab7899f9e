import type { Tokens } from '../../input/tokens.js';
import type { Signals } from './signals.js';

/** What the tester does with one signal in one cycle. */
export const Action = {
  Low: '0',
  High: '1',
  PulseHigh: 'P',
  PulseLow: 'N',
  ExpectLow: 'L',
  ExpectHigh: 'H',
  Nothing: 'X',
} as const;
export type Action = (typeof Action)[keyof typeof Action];

export interface Waveform {
  readonly action: Action;
  /** When a pulse starts or a response is strobed, in seconds. NaN if that is not a plain number. */
  readonly time: number;
}

/** For each signal, the meaning of each waveform character. */
export type WaveformTable = Map<number, Map<string, Waveform>>;

const USUAL = new Map(Array.from('01PLH', (character) => [character, { action: character as Action, time: NaN }]));
const NOTHING: Waveform = { action: Action.Nothing, time: NaN };

/** A character that the table lacks has the meaning that ATPG tools all give it. */
export function waveformOf(table: WaveformTable | undefined, signal: number, character: string): Waveform {
  return table?.get(signal)?.get(character) ?? USUAL.get(character) ?? NOTHING;
}

export const isPulse = (action: string): boolean => action === Action.PulseHigh || action === Action.PulseLow;
export const isExpectation = (action: string): boolean => action === Action.ExpectHigh || action === Action.ExpectLow;

function secondsOf(text: string): number {
  const [, number = 'NaN', prefix = ''] = /^'\s*([\d.]+)\s*([munp]?)s\s*'$/.exec(text) ?? [];
  return Number(number) * 1000 ** -['', 'm', 'u', 'n', 'p'].indexOf(prefix);
}

function summarise(events: readonly { event: string; time: number }[]): Waveform {
  const strobe = events.find(({ event }) => /^(?:[LHlh]|Compare(?:Low|High)\w*)$/.test(event));
  if (strobe)
    return { action: /^h$|High/i.test(strobe.event) ? Action.ExpectHigh : Action.ExpectLow, time: strobe.time };
  const drives = events.flatMap(({ event, time }) =>
    /^(?:[DU]|Force(?:Down|Up))$/.test(event) ? [{ high: event.includes('U'), time }] : [],
  );
  const rest = drives.at(-1);
  if (!rest) return NOTHING;
  const pulse = drives.find(({ high }) => high !== rest.high);
  if (pulse) return { action: rest.high ? Action.PulseLow : Action.PulseHigh, time: pulse.time };
  return { action: rest.high ? Action.High : Action.Low, time: rest.time };
}

/** Reads `01 { '0ns' D/U; }`, which defines one waveform for each of its characters. */
function readWaveforms(tokens: Tokens): [string, Waveform][] {
  const characters = Array.from(tokens.takeMatching(/^\w{1,62}$/, 'waveform characters'));
  const events: { choices: string[]; time: number }[] = [];
  tokens.expect('{');
  while (!tokens.accept('}')) {
    const words = [];
    while (!tokens.accept(';')) words.push(tokens.takeMatching(/^[^{}]/, 'an event or ";"'));
    const timed = words.findLastIndex((word) => word.startsWith("'"));
    events.push({
      choices: words
        .slice(timed + 1)
        .join('')
        .split('/'),
      time: secondsOf(words[timed] ?? ''),
    });
  }
  return characters.map((character, index) => [
    character,
    summarise(events.map(({ choices, time }) => ({ event: choices.at(index) ?? choices[0], time }))),
  ]);
}

/** Reads the inside of a `Waveforms` block. */
export function readWaveformTable(tokens: Tokens, signals: Signals, table: WaveformTable): void {
  while (!tokens.accept('}')) {
    const members = signals.readReference();
    const waveforms = new Map<string, Waveform>();
    tokens.expect('{');
    while (!tokens.accept('}'))
      for (const [character, waveform] of readWaveforms(tokens)) waveforms.set(character, waveform);
    for (const signal of members) table.set(signal, new Map([...(table.get(signal) ?? []), ...waveforms]));
  }
}
