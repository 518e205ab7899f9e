import { INTERNAL_KINDS, internalFaults, type InternalFault } from '../../../bist/scan/internal/faults.js';
import type { Schematic } from '../../../bist/scan/internal/schematic.js';
import { choice } from '../../files/yaml-values.js';

const FAMILIES = ['stuck-at', 'stuck-on', 'bridge', 'open'] as const;

export const faultFamilyKey = choice(FAMILIES);

/** Trials take these in turn, and are as many unless the experiment says otherwise. */
export const faultsOfFamily = (schematic: Schematic, family: (typeof FAMILIES)[number]): InternalFault[] =>
  internalFaults(
    schematic,
    INTERNAL_KINDS.filter((kind) => kind.includes(family)),
  );
