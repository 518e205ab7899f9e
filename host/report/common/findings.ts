import { formatSite, type SiteName } from '../../../bist/faults/site.js';
import type { UnitMemory } from '../../../proto/unit-memory.js';
import type {
  AnyDefect,
  DiagnosedDefect,
  Diagnosis,
  Suspect,
  SuspectSite,
  Verdict,
} from '../../diagnosis/core/result.js';
import { formatCount, plural } from '../../numbers/format.js';

// The wording of a diagnosis, which the terminal report and the HTML report share.

interface Headline {
  readonly finding: string;
  readonly action: string;
}

const VERDICTS: Record<Verdict, Headline> = {
  permanent: { finding: 'PERMANENT DEFECT', action: 'replace the unit' },
  intermittent: { finding: 'INTERMITTENT DEFECT', action: 'replace the unit, even if it passes a test now' },
  transient: { finding: 'TRANSIENT UPSETS ONLY', action: 'keep the unit in service' },
  incomplete: { finding: 'TEST INCOMPLETE', action: 'run the whole test, then pull the memory again' },
  pass: { finding: 'PASS', action: 'keep the unit in service' },
};

export const isDefectVerdict = (verdict?: Verdict): boolean => verdict === 'permanent' || verdict === 'intermittent';

const INCONSISTENT: Headline = {
  finding: 'INCONSISTENT DUMP',
  action: 'do not release the unit; pull its memory again, and replace it if that is inconsistent too',
};

const LOG_IN_DOUBT: Headline = {
  finding: 'THE LOG DISAGREES WITH THE PLAN',
  action: 'do not release the chip, but find the cause before you blame it',
};

const LOG_INCOMPLETE: Headline = { finding: 'TEST INCOMPLETE', action: 'log the signatures of the whole test' };

export function headlineOf({ verdict, contradictions, log }: Diagnosis): Headline {
  if (verdict !== 'incomplete') return VERDICTS[verdict];
  if (log) return log.inDoubt ? LOG_IN_DOUBT : LOG_INCOMPLETE;
  return contradictions ? INCONSISTENT : VERDICTS.incomplete;
}

/** A netlist without hierarchy may still keep it in its names, as in `pwm/duty/n41`. Empty at the top level. */
export function moduleOf(site: SiteName): string {
  const name = site.gate ?? site.net;
  return site.module ?? name.slice(0, Math.max(name.lastIndexOf('/'), 0));
}

/** The library cell and pin of a site, as in `U81/ZN (NAND2_X1)`. Empty if the netlist has no cells, unless the site is in a test point. */
export function cellOf({ instance, pin, cell, testPoint }: SiteName): string {
  if (testPoint) return `the ${testPoint}`;
  const terminal = [instance, pin].filter(Boolean).join('/');
  return [terminal, cell && `(${cell})`].filter(Boolean).join(' ');
}

const CONDITIONS_SHOWN = 8;

/** When a cell's output would have to be wrong, as in `wrong at 01, 11`. Empty for other sites. */
export const failingConditions = ({ conditions }: SuspectSite): string =>
  conditions ? `wrong at ${listSome(conditions.failing, CONDITIONS_SHOWN) || 'none of the inputs seen'}` : '';

const READERS_SHOWN = 6;

/** The readers that an open cuts off, each by the net that it drives. Empty for other sites. */
export const cutReaders = ({ readers }: SuspectSite): string =>
  readers
    ? `cut off from ${listSome(
        readers.map(({ gate = '' }) => gate),
        READERS_SHOWN,
      )}`
    : '';

/** A net that is wrong either way under some unknown condition has no model, and so gets no name. */
export const modelName = ({ model, activation, explains, failingPatterns }: Suspect): string =>
  model === 'inverted' && (activation !== undefined || explains + (failingPatterns ?? 0) === 0)
    ? 'unknown defect'
    : model;

export function describeSite(site: SuspectSite): string {
  const cell = cellOf(site);
  return [formatSite(site), cell && `at ${cell}`, site.model, failingConditions(site), cutReaders(site)]
    .filter(Boolean)
    .join(' ');
}

/** The first few items, and how many more there are. */
export function listSome(items: readonly string[], most: number): string {
  const rest = items.length > most ? ` and ${formatCount(items.length - most)} more` : '';
  return items.slice(0, most).join(', ') + rest;
}

/** Never rounds to certainty, in either direction. */
export function formatChance(probability: number): string {
  const percent = Math.round(100 * probability);
  return percent >= 100 ? '>99%' : percent <= 0 ? '<1%' : `${percent}%`;
}

export const defectNumber = ({ defects }: Diagnosis, defect: AnyDefect): string =>
  defects.length > 1 ? ` ${defects.indexOf(defect) + 1} of ${defects.length}` : '';

/** Where the best suspect lies and when the defect first showed. */
export function defectTitle(diagnosis: Diagnosis, defect: DiagnosedDefect): string {
  const number = defectNumber(diagnosis, defect);
  const modules = [...new Set(defect.suspects.at(0)?.sites.map(moduleOf))];
  const named = modules.map((module) => module || 'the top level');
  const others = named.length > 3 ? [plural(named.length - 2, 'other module')] : named.slice(2);
  const where = modules.some(Boolean) ? ` in ${[...named.slice(0, 2), ...others].join(' or ')}` : '';
  if (diagnosis.log)
    return `Defect${number}${where}${diagnosis.log.inDoubt ? ', only if the description is right' : ''}`;
  const since =
    defect.firstKeyCycle === undefined
      ? `seen only ${diagnosis.retest ? 'in the retest or ' : ''}in the overflow signatures`
      : `first seen in key cycle ${formatCount(defect.firstKeyCycle)}`;
  return `Defect${number}${where}, ${since}`;
}

export const describeExplained = (suspect: Omit<Suspect, 'model' | 'sites'>, { signatures }: Diagnosis): string =>
  `explains ${formatCount(suspect.explains)} of ${plural(signatures.recorded, 'signature')}` +
  (suspect.failingPatterns === undefined ? '' : ` and ${plural(suspect.failingPatterns, 'failing pattern')}`);

/** What is known of a suspect beyond its site and model. */
export function suspectDetails({ activation, aggressors, function: seen, sites, unprovenTies }: Suspect): string[] {
  const [first] = sites;
  const details: string[] = [];
  if (unprovenTies === 0 && sites.length > 1 && !aggressors) details.push('no load can tell these sites apart');
  if (first.readers) details.push(`the net is ${cutReaders(first)}`);
  if (activation !== undefined)
    details.push(`acts in an estimated ${formatChance(activation)} of the patterns that would detect it`);
  if (aggressors?.length) details.push(`the other net is one of: ${listSome(aggressors.map(formatSite), 4)}`);
  if (seen !== undefined) details.push(`the gate was seen to compute ${seen}`);
  if (first.conditions) {
    const right = listSome(first.conditions.passing, CONDITIONS_SHOWN);
    details.push(`by its inputs, the cell is ${failingConditions(first)}${right && `, and right at ${right}`}`);
  }
  if (first.causes) details.push(`possible causes: ${first.causes.join(', ')}`);
  return details;
}

/** What the listed defects do not account for, and what the evidence leaves out. */
export function remarks(diagnosis: Diagnosis, memory: UnitMemory): string[] {
  if (diagnosis.log?.inDoubt) return [...diagnosis.notes];
  const { transient, unexplained } = diagnosis.signatures;
  const unknown = diagnosis.log ? 0 : memory.sessions.filter((outcome) => outcome === 'not-recorded').length;
  const isOpen = diagnosis.verdict === 'incomplete';
  const failed = isOpen ? memory.sessions.filter((outcome) => outcome === 'failed').length : 0;
  const records = listSome(diagnosis.unexplainedRecords.map(String), 8);
  const counted: [number, string][] = [
    [unexplained, `No suspect explains ${plural(unexplained, 'signature')} (record ids: ${records}).`],
    [
      transient,
      isOpen || unexplained > 0
        ? `Transient upsets may account for ${plural(transient, 'signature')}.`
        : `Transient upsets account for ${plural(transient, 'signature')}; they need no action.`,
    ],
    [failed, `Every attempt failed in ${plural(failed, 'session')}; another test will tell a defect from upsets.`],
    [
      unknown,
      `No result is recorded for ${formatCount(unknown)} of ${plural(memory.sessions.length, 'session')}; that is not a pass.`,
    ],
  ];
  return [...counted.filter(([count]) => count > 0).map(([, remark]) => remark), ...diagnosis.notes];
}
