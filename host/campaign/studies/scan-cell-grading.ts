// Which tests detect each fault inside a scan cell, when a tester has all the cell's pins. The circuit plays no part.
import { gradeFault, type Grade } from '../../../bist/scan/cell-grading.js';
import { PHYSICS } from '../../../bist/scan/internal/faulty-cell.js';
import { SCHEMATICS, type Schematic } from '../../../bist/scan/internal/schematic.js';
import { wholeBetween, yesOrNo } from '../../files/yaml-values.js';
import { share, total } from '../trials/measures.js';
import { faultFamilyKey, faultsOfFamily } from '../trials/random-chain-faults.js';
import type { Measure, Study } from '../trials/study.js';

const keys = {
  faults: faultFamilyKey,
  resettable: yesOrNo.optional(),
  'gate-lag': wholeBetween(1, 200).optional(),
  retention: wholeBetween(1, 200).optional(),
};

const schematicOf = (resettable = false): Schematic => (resettable ? SCHEMATICS.resettable : SCHEMATICS.plain);

const count = (grade: Grade, heading: string, meaning: string): Measure<Grade> =>
  total(heading, meaning, (own: Grade) => Number(own === grade));
const isDetected = (grade: Grade): boolean => grade !== 'possibly' && grade !== 'missed';

export const study: Study<typeof keys, 'switch-level', Grade> = {
  methods: ['switch-level'],
  keys,
  headlines: { detected: 'Detected' },
  measures: {
    detected: share('detected', 'whichever driver wins a contention', isDetected),
    flush: count('flush', 'flush', 'faults that 0011 at full speed detects; each later column adds to those before it'),
    halfSpeed: count('halfSpeed', 'half', 'the same at half speed'),
    sequence: count('sequence', 'sequence', 'the six ordered flushes'),
    pins: count('pins', 'pins', 'both transitions at D'),
    enable: count('enable', 'enable', 'the four transitions of scan enable'),
    reset: count('reset', 'reset', 'the two reset flushes'),
    lopsided: count('lopsided', 'lopsided', 'the lopsided slow clock, which the thesis does not have'),
    possibly: count('possibly', 'possibly', 'detected only if a contention, or D while shifting, goes one way'),
    missed: count('missed', 'missed', 'never detected'),
  },

  trials: ({ keys: { faults, resettable } }) => faultsOfFamily(schematicOf(resettable), faults).length,

  begin({ keys: own }) {
    const physics = { gateLag: own['gate-lag'] ?? PHYSICS.gateLag, retention: own.retention ?? PHYSICS.retention };
    const schematic = schematicOf(own.resettable);
    const faults = faultsOfFamily(schematic, own.faults);
    return (_random, trial) => {
      const fault = faults[trial % faults.length];
      return { chip: fault, results: [gradeFault(schematic, fault, physics)] };
    };
  },
};
