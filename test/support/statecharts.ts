import { cellTestStatechart } from '../../ecu/firmware/cell-test-statechart.js';
import { controllerStatechart } from '../../ecu/firmware/controller-statechart.js';
import { keyCycleStatechart } from '../../ecu/firmware/key-cycle-statechart.js';
import { linkStatechart } from '../../ecu/firmware/link/link-statechart.js';

export const STATECHARTS = {
  keyCycle: keyCycleStatechart,
  controller: controllerStatechart,
  cellTests: cellTestStatechart,
  link: linkStatechart,
};

export const statesUnder = (state) => Object.values(state.states).flatMap((child) => [child, ...statesUnder(child)]);

/** The transitions of one state, in the order in which they are tried. */
export const transitionsOf = (state) => [...[...state.transitions.values()].flat(), ...(state.always ?? [])];

function triggerOf({ eventType }) {
  if (eventType.startsWith('xstate.after.')) return `after ${eventType.split('.')[2]}`;
  return eventType.startsWith('xstate.') ? eventType.split('.')[1] : eventType;
}

/** As in `mismatch [onlyToBeCounted]`. */
export function labelOf(transition) {
  const { guard, source, eventType } = transition;
  const isLast = transitionsOf(source).some((other) => other.eventType === eventType && other.guard) && !guard;
  const condition = isLast ? 'else' : guard && (typeof guard === 'string' ? guard : 'allowed');
  return [triggerOf(transition), condition && `[${condition}]`].filter(Boolean).join(' ');
}

const idOf = (state) => state.path.join('_');

function stateLines(parent) {
  const children = Object.values(parent.states);
  const nested = (state) => [
    `state "${state.key}" as ${idOf(state)} {`,
    ...stateLines(state).map((line) => `  ${line}`),
    '}',
  ];
  if (parent.type === 'parallel') return children.flatMap(nested);

  // A transition that the parent takes from any of its states is drawn from a state of that name.
  const any = `${idOf(parent)}_any`;
  const arrows = new Map();
  for (const source of [...children, parent]) {
    for (const transition of transitionsOf(source)) {
      const target = transition.target?.[0] ?? (source.machine.id === 'link' ? undefined : source);
      if (target?.parent !== parent || (source === parent && !transition.target)) continue;
      const arrow = `${source === parent ? any : idOf(source)} --> ${idOf(target)}`;
      arrows.set(arrow, [...(arrows.get(arrow) ?? []), labelOf(transition)]);
    }
  }
  const declared = (state) => {
    if (Object.keys(state.states).length > 0) return nested(state);
    return idOf(state) === state.key ? [] : [`state "${state.key}" as ${idOf(state)}`];
  };
  return [
    ...children.flatMap(declared),
    ...([...arrows.keys()].some((arrow) => arrow.startsWith(any)) ? [`state "(any)" as ${any}`] : []),
    `[*] --> ${idOf(parent.initial.target[0])}`,
    ...[...arrows].map(([arrow, labels]) => [arrow, labels.join(', ')].filter(Boolean).join(': ')),
    ...children.filter(({ type }) => type === 'final').map((state) => `${idOf(state)} --> [*]`),
  ];
}

export const diagramOf = (machine) =>
  ['stateDiagram-v2', ...stateLines(machine.root).map((line) => `  ${line}`)].join('\n');
