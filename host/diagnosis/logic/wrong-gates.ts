import { MAX_WRONG_GATE_INPUTS, namedTables } from '../../../bist/faults/injection.js';
import { isPin, siteOfPin } from '../../../bist/faults/site.js';
import { inputsOf, type Circuit } from '../../../bist/netlist/circuit.js';
import { coverOfTable, tableOfGate } from '../../../bist/netlist/truth-table.js';
import type { Candidate } from './candidate.js';
import { PREVALENCE } from './fault-models.js';
import { sitePrior } from './ranking.js';
import type { SiteHistory } from './site-history.js';

/** Of wrong gates, the share that are another common gate; the rest may have any truth table. */
const SHARE_NAMED = 0.8;

/** For each row of the gate's truth table, the lanes in which its inputs select that row and its output is observable. */
function lanesOfRows(circuit: Circuit, { net, scorer: { view }, observable }: SiteHistory): Int32Array[] {
  let rows = [observable];
  for (let pin = circuit.firstPin[net]; pin < circuit.firstPin[net + 1]; pin++) {
    const input = view.value.of(view.sites.indexOf(siteOfPin(circuit, pin)));
    rows = [-1, 0].flatMap((invert) => rows.map((lanes) => lanes.map((word, at) => word & (input[at] ^ invert))));
  }
  return rows;
}

/** The gate functions that would make a net wrong exactly when it was: the common ones, and the table that was seen. */
export function wrongGatesAt(circuit: Circuit, history: SiteHistory, floor: number, mayComeAndGo = false): Candidate[] {
  const { net, scorer, known, wrong } = history;
  const inputs = isPin(circuit, net) ? 0 : inputsOf(circuit, net).length;
  if (inputs === 0 || inputs > MAX_WRONG_GATE_INPUTS) return [];
  const rows = lanesOfRows(circuit, history);
  const rowsMeeting = (lanes: Int32Array): bigint =>
    rows.reduce(
      (table, row, number) => (row.some((word, at) => word & lanes[at]) ? table | (1n << BigInt(number)) : table),
      0n,
    );

  const planned = tableOfGate(circuit, net);
  const [seenRows, seenTable] = [rowsMeeting(known), planned ^ rowsMeeting(wrong)];
  const digits = rows.map((_, row) => ((seenRows >> BigInt(row)) & 1n ? String((seenTable >> BigInt(row)) & 1n) : '-'));
  const activations = mayComeAndGo ? (['exact', 'conditional'] as const) : (['exact'] as const);
  const named = namedTables(inputs);
  const options = [
    ...[...named].map(([name, table]) => ({ name, table, share: SHARE_NAMED / (named.size - 1) })),
    {
      name: digits.join(''),
      table: seenTable,
      share: (1 - SHARE_NAMED) / 2 ** digits.filter((digit) => digit !== '-').length,
    },
  ];
  return options.flatMap(({ name, table, share }): Candidate[] => {
    const changed = rows.filter((_, row) => ((table ^ planned) >> BigInt(row)) & 1n);
    const flips = known.map((_, word) => changed.reduce((lanes, row) => lanes | row[word], 0));
    const behaviour = { kind: 'wrong-gate', site: net, cover: coverOfTable(table, inputs) } as const;
    return (changed.length > 0 ? activations : []).flatMap((activation) => {
      const prevalence = PREVALENCE.wrongGate * (activation === 'exact' ? 1 : PREVALENCE.intermittent);
      const logPrior = sitePrior(circuit, net) + Math.log(prevalence * share);
      const fit = scorer[activation](flips, floor - logPrior);
      return fit
        ? [{ ...fit, behaviour, stem: scorer.view.stem, logPrior, gain: fit.gain + logPrior, function: name }]
        : [];
    });
  });
}
