import type { FaultKind } from '../faults/collapse.js';
import { coverOfSequences, partsOf, type Behaviour, type Open } from '../faults/defect.js';
import type { Site } from '../faults/site.js';
import { inputsOf } from '../netlist/circuit.js';
import { FALSE, negated, TRUE, type AigLiteral } from './and-graph.js';
import type { CircuitModel } from './circuit-model.js';
import type { Flip } from './miter.js';

/** A simple fault that acts only while a literal holds. */
type Part = readonly [site: Site, kind: FaultKind, when: AigLiteral];

/** No two parts of one defect act in the same pattern. */
function faultsOf(model: CircuitModel, behaviour: Exclude<Behaviour, Open>): Part[] {
  const { site } = behaviour;
  const { circuit, logic } = model;
  const following = (value: AigLiteral): Part[] => [
    [site, 'stuck-at-0', negated(value)],
    [site, 'stuck-at-1', value],
  ];
  const invertedWhen = (when: AigLiteral): Part[] => [
    [site, 'stuck-at-0', when],
    [site, 'stuck-at-1', when],
  ];
  const pulled = (victim: Site, other: number): Part =>
    behaviour.kind.endsWith('-and')
      ? [victim, 'stuck-at-0', negated(model.valueOf(other))]
      : [victim, 'stuck-at-1', model.valueOf(other)];
  const pins = (valueOf: (net: number) => AigLiteral): AigLiteral[] => Array.from(inputsOf(circuit, site), valueOf);
  switch (behaviour.kind) {
    case 'inverted':
      return invertedWhen(TRUE);
    case 'slow':
      return [
        [site, 'slow-to-rise', TRUE],
        [site, 'slow-to-fall', TRUE],
      ];
    case 'dominant':
      return following(model.valueOf(behaviour.other));
    case 'dominant-and':
    case 'dominant-or':
      return [pulled(site, behaviour.other)];
    case 'wired-and':
    case 'wired-or':
      return [pulled(site, behaviour.other), pulled(behaviour.other, site)];
    case 'crosstalk': {
      const [before, now] = [model.launchValueOf(behaviour.other), model.valueOf(behaviour.other)];
      return [
        [site, 'slow-to-rise', logic.and(before, negated(now))],
        [site, 'slow-to-fall', logic.and(negated(before), now)],
      ];
    }
    case 'wrong-gate':
      return following(
        logic.cover(
          behaviour.cover,
          pins((net) => model.valueOf(net)),
        ),
      );
    case 'wrong-sequence': {
      const inputs = [...pins((net) => model.launchValueOf(net)), ...pins((net) => model.valueOf(net))];
      return invertedWhen(logic.cover(coverOfSequences(behaviour.sequences), inputs));
    }
    case 'stuck-at-0':
    case 'stuck-at-1':
    case 'slow-to-rise':
    case 'slow-to-fall':
      return [[site, behaviour.kind, TRUE]];
  }
}

/**
 * A defect as the rest of the circuit sees it: stems that are flipped, at most one at a time. The branches of an
 * open can flip several at once, and how they then disturb one another is left out. So for an open a test is only likely
 * to work, and a search that finds none proves nothing.
 */
export function flipsOf(model: CircuitModel, behaviour: Behaviour): Flip[] {
  const { logic } = model;
  const flips = new Map<number, AigLiteral>();
  for (const [site, kind, when] of partsOf(behaviour).flatMap((part) => faultsOf(model, part))) {
    const stem = model.stemOf({ site, kind });
    const acts = logic.and(logic.all(model.conditionsOf({ site, kind }) ?? [FALSE]), when);
    flips.set(stem, logic.or(flips.get(stem) ?? FALSE, acts));
  }
  return Array.from(flips, ([stem, when]) => ({ stem, when }));
}
