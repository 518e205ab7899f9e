import { fileStemOf } from '../files/dump-file.js';
import { isDefectVerdict } from '../report/common/findings.js';
import type { DiagnosedUnit } from '../report/fleet-result.js';
import { parseVisitId } from '../workshop/visit-name.js';

interface Visit {
  readonly result: DiagnosedUnit;
  readonly number: number;
  /** The start of the file's path that the unit's other visits share. */
  readonly prefix: string;
}

/** A dump is a visit if it is named after its own unit, as `bisd check` would name it. */
function visitOf(result: DiagnosedUnit): Visit | undefined {
  const [, folder, id = ''] = /^(.*\/|)([^/]*)\.dump$/s.exec(result.file) ?? [];
  const [name, stem] = [parseVisitId(id), fileStemOf(result.diagnosis.unit)];
  return name && id.split('.')[0] === stem ? { result, number: name.number, prefix: `${folder}${stem}.` } : undefined;
}

const showsDefect = ({ result }: Visit): number => Number(isDefectVerdict(result.diagnosis.verdict));

/** A clear repairs nothing, so a visit that found a defect comes before any later one that did not. */
const byPrecedence = (a: Visit, b: Visit): number => showsDefect(b) - showsDefect(a) || b.number - a.number;

/**
 * Passes on one result for each unit of a folder of visits, and that of every other dump. Results must come in the byte
 * order of their files. A unit's visits then follow each other, so only the present ones are held.
 */
export class RepeatVisits {
  /** The files of the visits that were not passed on. */
  readonly leftOut: string[] = [];
  private held: Visit[] = [];

  constructor(private readonly passOn: (result: DiagnosedUnit) => void) {}

  add(result: DiagnosedUnit): void {
    const visit = visitOf(result);
    if (this.held.some(({ prefix }) => !result.file.startsWith(prefix))) this.flush();
    if (!visit) return this.passOn(result);
    // Two serial numbers may share a stem.
    const isSameUnit = (other: Visit): boolean =>
      other.prefix === visit.prefix && other.result.diagnosis.unit === result.diagnosis.unit;
    const [best, ...others] = [visit, ...this.held.filter(isSameUnit)].sort(byPrecedence);
    this.held = [...this.held.filter((other) => !isSameUnit(other)), best];
    this.leftOut.push(...others.map((other) => other.result.file));
  }

  flush(): void {
    for (const { result } of this.held.splice(0)) this.passOn(result);
  }
}
