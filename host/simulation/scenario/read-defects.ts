/** The `defects` key of a scenario. */
import { checkChipDefect, parseChipDefect, type ChipDefect } from '../../../bist/chip/chip-defect.js';
import { MAX_DEFECTS } from '../../../bist/faults/defect.js';
import { Random } from '../../../bist/random.js';
import { INTERNAL_KINDS } from '../../../bist/scan/internal/faults.js';
import { TREE_KINDS } from '../../../bist/scan/trees/tree-fault.js';
import type { Die } from '../../../ecu/hardware/silicon.js';
import { refuse, type YamlFile, type YamlPath } from '../../files/yaml-file.js';
import { sum } from '../../numbers/statistics.js';
import { drawChipDefects, type ChipDefectMix } from '../random-chip-defects.js';
import type { Calendar } from './calendar.js';
import type { DefectSource, Period } from './scenario.js';
import type { ScenarioFile } from './schema.js';

type Keys = ScenarioFile['defects'][number];
type Yaml = YamlFile<ScenarioFile>;

/** With more on average, a life could pass the limit of defects too often to be ignored. */
const MOST_EXPECTED = MAX_DEFECTS / 4;

function readInjected(yaml: Yaml, path: YamlPath, { inject = '', activation }: Keys, die: Die): ChipDefect {
  const defect = yaml.at([...path, 'inject'], () => parseChipDefect(die.circuit, inject));
  if (activation !== undefined && defect.activation < 1)
    refuse(yaml, [...path, 'activation'], 'inject gives one already');
  return yaml.at(path, () => checkChipDefect(die, { ...defect, activation: activation ?? defect.activation }));
}

/** Draws each kind once, so that one which the design cannot have is refused before any run. */
function readMix(yaml: Yaml, path: YamlPath, random: ChipDefectMix, { activation }: Keys, die: Die): ChipDefectMix {
  if (activation !== undefined && random.activations.some((own) => own < 1))
    refuse(yaml, [...path, 'activation'], 'random gives one already');
  const mix = activation === undefined ? random : { ...random, activations: [activation] };
  for (const kind of mix.kinds)
    yaml.at([...path, 'random'], () => drawChipDefects(die, { ...mix, kinds: [kind] }, [], new Random()));
  return mix;
}

function readTimes(yaml: Yaml, path: YamlPath, keys: Keys, calendar: Calendar): { onset: Period; until: number } {
  const { onset = { keyCycle: 1 }, until: end = { keyCycle: calendar.keyCycles } } = keys;
  const isRange = 'between' in onset;
  const [first = { keyCycle: 1 }, last] = isRange ? onset.between : [onset];
  const from = yaml.at([...path, 'onset'], () => calendar.firstFrom(first));
  const until = yaml.at([...path, 'until'], () => calendar.lastBy(end));
  const usual = isRange || keys.rate !== undefined ? until : from;
  const latest = last ? yaml.at([...path, 'onset'], () => calendar.lastBy(last)) : usual;
  if (until < Math.max(from, latest))
    refuse(yaml, [...path, 'until'], `lies before its beginning in key cycle ${Math.max(from, latest)}`);
  if (latest < from) refuse(yaml, [...path, 'onset'], 'ends before it begins');
  return { onset: { from, until: latest }, until };
}

function checkTogether(yaml: Yaml, sources: readonly DefectSource[], calendar: Calendar): void {
  const countOf = ({ what }: DefectSource): number => ('kinds' in what ? what.count : 1);
  const most = sum(sources.map(countOf));
  if (most > MAX_DEFECTS) refuse(yaml, ['defects'], `a unit could get ${most}, and the limit is ${MAX_DEFECTS}`);
  const expected = sum(
    sources.map(({ what, perMs = 0, onset }) =>
      'kinds' in what ? what.count * perMs * calendar.drivenMsIn(onset) : 0,
    ),
  );
  if (expected > MOST_EXPECTED) {
    const reason = `these rates give a unit ${Number(expected.toPrecision(3))} on average, and the limit is ${MOST_EXPECTED}`;
    refuse(yaml, ['defects'], reason);
  }
  const possible = sources.flatMap(({ what }) => ('kinds' in what ? what.kinds : what.kind));
  const mayHave = (kinds: readonly string[]): boolean => possible.some((kind) => kinds.includes(kind));
  const isDrawn = sources.some(({ what }) => 'kinds' in what);
  if (isDrawn && most > 1 && mayHave(TREE_KINDS) && mayHave(INTERNAL_KINDS))
    refuse(yaml, ['defects'], 'a fault in a tree cannot be simulated together with one inside a scan cell');
}

/** Checks what a schema cannot. Whatever is wrong is reported with its line. */
export function readDefectSources(yaml: Yaml, die: Die, patterns: number, calendar: Calendar): DefectSource[] {
  const sources = yaml.value.defects.map((keys, index): DefectSource => {
    const path = ['defects', index];
    const { random } = keys;
    const mix = random?.visibleWithin ? { ...random, visibleWithin: Math.min(random.visibleWithin, patterns) } : random;
    const what = mix ? readMix(yaml, path, mix, keys, die) : readInjected(yaml, path, keys, die);
    return { what, ...readTimes(yaml, path, keys, calendar), perMs: keys.rate };
  });
  checkTogether(yaml, sources, calendar);
  return sources;
}
