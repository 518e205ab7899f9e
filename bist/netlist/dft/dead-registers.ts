/** Self-test clocks every register and holds every reset inactive. That would hide a register that can never work. */
import { NOTE, type TestNote } from '../annotations.js';
import { graphOf, noteOn, type Design, type Register } from '../design/design.js';
import { reachable } from '../ordering.js';
import { constantLevels, type Levels } from './constants.js';

/** How many registers in a row a constant is followed through, as through a reset synchroniser. */
const MAX_ROUNDS = 8;

const levelAt = (levels: Levels, net: number | undefined): boolean | undefined =>
  net === undefined ? false : levels[net];

/** The value that a register ends up with for good, if there is one. */
function finalState({ next, clear, preset }: Register, levels: Levels): boolean | undefined {
  const [cleared, set] = [levelAt(levels, clear), levelAt(levels, preset)];
  if (cleared === true || set === true) return cleared !== true;
  return (levels[next] ? cleared : set) === false ? levels[next] : undefined;
}

function settledLevels(design: Design, assumed: Map<number, boolean>): Levels {
  for (let round = 1; ; round++) {
    const levels = constantLevels(design, assumed);
    const known = assumed.size;
    for (const register of design.registers) {
      const state = finalState(register, levels);
      if (state !== undefined) assumed.set(register.state, state);
    }
    if (assumed.size === known || round === MAX_ROUNDS) return levels;
  }
}

export function deadRegisterNotes(design: Design): TestNote[] {
  const { names, drivers } = design;
  const registers = design.registers.filter(({ kind }) => kind !== 'clock gate');
  if (registers.length === 0) return [];
  const levels = settledLevels(design, new Map());
  const feedsClock = reachable(
    graphOf(design),
    registers.map(({ clock }) => clock),
  );
  const undriven = [...drivers.keys()].filter((net) => feedsClock[net] && !drivers[net]);
  const clocks = undriven.length > 0 ? settledLevels(design, new Map(undriven.map((net) => [net, false]))) : levels;

  /** A synchronous set or reset is part of the cell's own function, which is then constant whatever the data is. */
  const ignoresData = ({ dataPin, functional, state }: Register): boolean =>
    dataPin === '' &&
    levels[functional] !== undefined &&
    (drivers[functional]?.inputs ?? []).some((net) => net !== state && levels[net] === undefined);
  const isReset = (register: Register): boolean =>
    [register.clear, register.preset].some((net) => levelAt(levels, net)) ||
    (ignoresData(register) && finalState(register, levels) !== undefined);
  function isUnclocked({ kind, clock, origin }: Register): boolean {
    // A set-reset latch has no clock pin, and neither has a flip-flop on a global clock.
    if (drivers[clock]?.origin === origin && drivers[clock].inputs.length === 0) return false;
    // A latch that is tied open is a buffer.
    return clocks[clock] !== undefined && (kind === 'flip-flop' || levels[clock] !== true);
  }
  const named = (isDead: (register: Register) => boolean): string[] =>
    registers.filter(isDead).map(({ origin, state }) => origin.instance || names[state]);
  const consequence = 'so it cannot work, but is planned as if it did';
  return [
    ...noteOn(NOTE.permanentlyReset, `its set or reset is tied active, ${consequence}`, named(isReset)),
    ...noteOn(NOTE.unclocked, `its clock is constant or undriven, ${consequence}`, named(isUnclocked)),
  ];
}
