/** A `specify` block is about timing, but its checks also drive the delayed copies of pins that a cell's model reads. */
import { ExpressionReader } from './expression.js';
import type { Scope } from './scope.js';
import { takeArgument } from './tokens.js';

/** Each as the words that name it. */
export interface DelayedSignal {
  readonly copy: readonly string[];
  readonly original: readonly string[];
}

/** The signal in an event such as `posedge CK &&& enabled` or `edge [01, x1] CK`. */
function signalOf(event: readonly string[]): string[] {
  const start =
    event[0] === 'edge' && event[1] === '[' ? event.indexOf(']') + 1 : Number(/^(?:pos|neg)?edge$/.test(event[0]));
  return event.slice(start, event.includes('&&') ? event.indexOf('&&') : undefined);
}

/** Reads from after `specify`. */
export function readSpecify({ tokens, module }: Scope): DelayedSignal[] {
  const signals: DelayedSignal[] = [];
  module.isCellModel = true;
  while (!tokens.accept('endspecify')) {
    const word = tokens.takeMatching(/^./, '"endspecify"');
    if ((word !== '$setuphold' && word !== '$recrem') || !tokens.accept('(')) continue;
    const events = tokens.list(() => takeArgument(tokens));
    events.slice(7, 9).forEach((copy, place) => {
      if (copy.length > 0) signals.push({ copy, original: signalOf(events[place]) });
    });
  }
  return signals;
}

/** Makes each copy that nothing else drives the same wire as its original. A module without logic stays empty. */
export function joinDelayedSignals(scope: Scope, signals: readonly DelayedSignal[]): void {
  const { module } = scope;
  if (module.isEmpty || signals.length === 0) return;
  const gates = module.instances.filter(({ type }) => typeof type !== 'string');
  const driven = new Set([
    ...gates.map(({ connections }) => connections[0].nets[0]),
    ...module.joins.map(([net]) => net),
  ]);
  const netsOf = (words: readonly string[]): number[] => new ExpressionReader(scope.reading(words)).readTarget();
  for (const { copy, original } of signals) {
    const originals = netsOf(original);
    netsOf(copy).forEach((net, bit) => {
      if (!driven.has(net) && bit < originals.length) module.joins.push([net, originals[bit]]);
    });
  }
}
