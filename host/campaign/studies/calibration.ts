/** Whether the probabilities of suspects mean what they say: in each band, the share that is right should be as claimed. */
import { defectKeys } from '../../simulation/defect-keys.js';
import { runFieldTrial, type FieldResult } from '../../simulation/field-trial.js';
import type { ClaimScore } from '../../simulation/scoring.js';
import { meanShare, share, total } from '../trials/measures.js';
import type { Measure, Study } from '../trials/study.js';

const BANDS = 5;

const keys = { defects: defectKeys };

function measuresOf(band: number): [string, Measure<FieldResult>][] {
  const [from, until] = [band, band + 1].map((edge) => (100 * edge) / BANDS);
  const inBand = ({ suspects }: FieldResult): ClaimScore[] =>
    suspects.filter(({ probability }) => Math.min(BANDS - 1, Math.floor(BANDS * probability)) === band);
  const claimed = (result: FieldResult): number[] => inBand(result).map(({ probability }) => probability);
  return [
    [
      `suspects${from}`,
      total(`${from}-${until}`, `suspects given ${from} to ${until}%`, (result: FieldResult) => inBand(result).length),
    ],
    [`claimed${from}`, meanShare(`claim ${from}`, 'their mean probability', claimed)],
    [
      `right${from}`,
      share(`right ${from}`, 'those of them that hold a defect', (result: FieldResult) =>
        inBand(result).map(({ right }) => right),
      ),
    ],
  ];
}

export const study: Study<typeof keys, 'likelihood', FieldResult> = {
  methods: ['likelihood'],
  keys,
  measures: Object.fromEntries([...Array(BANDS).keys()].flatMap(measuresOf)),
  begin:
    ({ plan, keys: { defects }, methods }) =>
    (random) =>
      runFieldTrial(plan, { defects, upsetShare: 0, methods }, random),
};
