import { parseBench } from '../../bist/netlist/bench.js';
import { makePlan } from '../../bist/plan/plan.js';

// Hand-made results for the reports to present. They go with SAMPLE_DUMP.

export const SMALL_PLAN = makePlan(
  parseBench(
    'pwm.bench',
    `INPUT(a)
     INPUT(b)
     OUTPUT(y)
     q = DFF(pwm/duty/n41)
     pwm/n7 = NAND(a, q)
     pwm/duty/n41 = NOR(pwm/n7, b)
     y = XOR(pwm/n7, pwm/duty/n41)`,
    'pwm',
  ),
  { patterns: 56 },
);

export const suspect = (sites, changes = {}) => ({
  model: 'stuck-at-0',
  probability: 0.97,
  explains: 1,
  sites,
  ...changes,
});

export function diagnosisOf(suspects, changes = {}) {
  return {
    verdict: 'permanent',
    method: 'likelihood',
    unit: 'brake-0042',
    signatures: { recorded: 2, explained: 1, transient: 1, unexplained: 0 },
    defects: suspects.length === 0 ? [] : [{ suspects, records: [6], firstKeyCycle: 812 }],
    unexplainedRecords: [],
    notes: [],
    ...changes,
  };
}

export const USUAL_DIAGNOSIS = diagnosisOf([
  suspect([{ net: 'pwm/duty/n41' }, { net: 'pwm/n7', gate: 'pwm/duty/n41', model: 'stuck-at-1' }]),
  suspect([{ net: 'y', module: 'driver', instance: 'U81', cell: 'XOR2_X1', pin: 'Z' }], {
    model: 'dominant',
    probability: 0.03,
    activation: 0.3,
    aggressors: [{ net: 'b' }],
  }),
]);
