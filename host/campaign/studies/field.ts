/** Random logic defects, diagnosed from the fail memory that one key cycle leaves. */
import { parseProbability } from '../../../bist/input/quantities.js';
import type { Method } from '../../diagnosis/core/result.js';
import { DEFAULT_METHOD, METHODS, methodsThat } from '../../diagnosis/methods.js';
import { parsed } from '../../files/yaml-values.js';
import { defectKeys } from '../../simulation/defect-keys.js';
import { runFieldTrial, type FieldResult } from '../../simulation/field-trial.js';
import type { ClaimScore, DefectScore } from '../../simulation/scoring.js';
import { average, meanShare, share, total } from '../trials/measures.js';
import type { Study } from '../trials/study.js';

/** A first suspect given at least this probability is a confident claim. */
const CONFIDENT = 0.9;

const keys = {
  defects: defectKeys,
  upsets: parsed(parseProbability)
    .refine((struck) => struck < 1, 'must be below 100%')
    .default(0),
};

const scored =
  (key: keyof DefectScore) =>
  ({ scores }: FieldResult): boolean[] =>
    scores.map((score) => score[key]);

const confidentClaims = ({ claims }: FieldResult): ClaimScore[] =>
  claims.filter(({ probability }) => probability >= CONFIDENT);

export const study: Study<typeof keys, Method, FieldResult> = {
  methods: [DEFAULT_METHOD, ...methodsThat(({ reads }) => reads === 'fail-memory')],
  keys,
  measures: {
    defects: total('defects', 'those that changed a response', ({ scores }) => scores.length),
    silentDefects: total('silent', 'those that changed none', ({ silent }) => silent),
    first: share('first', "the defect's site is in a first suspect", scored('first')),
    alone: share('alone', 'and is the only collapsed fault there', scored('alone')),
    named: share('named', 'and its kind is given', scored('named')),
    topNodes: share('top 5', 'its fan-out node is among the first five of a listed defect', scored('topNodes')),
    nets: average('nets', 'nets in a first suspect', ({ claims }) => claims.map(({ nets }) => nets)),
    listed: average('listed', 'defects listed for a chip', ({ claims }) => claims.length),
    explained: meanShare('expl.', 'recorded signatures explained', ({ signatures: { explained, recorded } }) =>
      recorded > 0 ? explained / recorded : [],
    ),
    single: share(
      'one',
      'chips with just one defect listed, and that one right',
      ({ claims }) => claims.length === 1 && claims[0].right,
    ),
    blank: share('blank', 'chips with no defect listed', ({ claims }) => claims.length === 0),
    phantom: share('phantom', 'chips with a wrong first suspect at 90% or more', (result) =>
      confidentClaims(result).some(({ right }) => !right),
    ),
    permanent: share('perm.', 'chips called permanent', ({ verdict }) => verdict === 'permanent'),
    confidentClaims: total('sure', 'first suspects given 90% or more', (result) => confidentClaims(result).length),
    confidentRight: share('right', 'of those, the right ones', (result) =>
      confidentClaims(result).map(({ right }) => right),
    ),
    seconds: average('time s', 'for one diagnosis on one thread', ({ seconds }) => seconds),
  },

  headlines: { first: 'In a first suspect', alone: 'Alone in it', topNodes: 'Among the top five nodes' },

  check({ plan, methods }) {
    const unfit = methods.find((method) => METHODS[method].perPattern && plan.settings.sessionLength > 1);
    if (unfit) throw new RangeError(`the method ${unfit} needs a plan with session-length 1`);
  },

  begin:
    ({ plan, keys: { defects, upsets }, methods }) =>
    (random) =>
      runFieldTrial(plan, { defects, upsetShare: upsets, methods }, random),
};
