import type { TestNote } from '../../../bist/netlist/annotations.js';
import { plural } from '../../numbers/format.js';
import { listSome } from './findings.js';

/** As in `98 clock gates (a, b, c and 95 more): held open`. The JSON form lists every name. */
export function describeNote({ subject, action, names }: TestNote): string {
  if (names.length === 1) return `${subject} ${names[0]}: ${action}`;
  const count = plural(names.length, subject, subject + (/(?:ch|x)$/.test(subject) ? 'es' : 's'));
  const fitting = names.slice(0, 4).filter((_, index) => names.slice(0, index + 1).join(', ').length <= 50).length;
  return `${count} (${listSome(names, Math.max(1, fitting))}): ${action}`;
}
