/** The wording of what the cell tests found. */
import { INTERNAL_KINDS } from '../../../bist/scan/internal/faults.js';
import type { CellStep } from '../../../bist/scan/internal/sequence.js';
import type { CellRecord } from '../../../proto/cell-record.js';
import type { CellTestEvidence } from '../../diagnosis/core/result.js';
import { formatCount, plural } from '../../numbers/format.js';
import { listSome } from '../common/findings.js';
import { indent, table } from '../common/terminal.js';

const PARTS_SHOWN = 8;

const STIMULI: Record<CellStep, string> = {
  ones: 'all ones',
  zeros: 'all zeros',
  pairs: '0011 at full speed',
  'hold-high': 'clock held high, then half speed',
  'hold-low': 'clock held low, then half speed',
  slow: 'very slow clock',
  lopsided: 'clock stopped just after an edge',
  enable: 'scan enable low between edges',
  'reset-high': 'reset while the clock is high',
  'reset-low': 'reset while the clock is low',
};

export const listSteps = ({ failedSteps }: Pick<CellRecord, 'failedSteps'>): string =>
  failedSteps.map(({ step }) => step).join(', ');

export const cellStepRows = ({ failedSteps }: Pick<CellRecord, 'failedSteps'>): string[][] => [
  ['failed step', 'stimulus', 'wrong bits', 'first in cycle'],
  ...failedSteps.map(({ step, wrongBits, firstWrong }) => [
    step,
    STIMULI[step],
    formatCount(wrongBits),
    formatCount(firstWrong),
  ]),
];

/** A row for each kind, with up to `most` of its parts. */
export const faultRows = ({ faults }: CellTestEvidence, most = PARTS_SHOWN): string[][] =>
  INTERNAL_KINDS.flatMap((kind) => {
    const parts = faults.filter((own) => own.kind === kind).map((own) => own.part + (own.needsAnalogue ? '*' : ''));
    return parts.length > 0 ? [[kind, listSome(parts, most)]] : [];
  });

export const summariseFaults = ({ faults }: CellTestEvidence): string =>
  faults.length === 0
    ? 'No single fault inside the cell fits these failures.'
    : `These failures fit ${plural(faults.length, 'fault')} inside the cell:`;

export const analogueNotes = ({ faults }: CellTestEvidence): string[] =>
  faults.some(({ needsAnalogue }) => needsAnalogue)
    ? ['* Only if a fight between two drivers goes one way, which analogue simulation would have to confirm.']
    : [];

export const describeCellTests = (evidence: CellTestEvidence): string[] => [
  ...table(cellStepRows(evidence), 'llrr'),
  summariseFaults(evidence),
  ...indent([...table(faultRows(evidence), 'll'), ...analogueNotes(evidence)]),
];
