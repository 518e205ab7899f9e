// YAML's own rules get some numbers wrong before their parser sees them. This gives them back as they were typed.
import { isScalar, Scalar, visit, type Document, type YAMLMap, type YAMLSeq } from 'yaml';
import { listAmbiguity, readNumeral } from '../../bist/input/numbers.js';

type Written = Scalar.Parsed;

const isPlain = (node: unknown): node is Written => isScalar(node) && node.type === Scalar.PLAIN;

/** Whether nothing but a comma between two digits parts the scalars. */
const areJoined = (text: string, left: Written, right: Written): boolean =>
  /^\d,\d$/.test(text.slice(left.range[1] - 1, right.range[0] + 1));

/** Between braces, YAML takes `clock: 12,5MHz` for `clock: 12` and a key `5MHz` without a value. */
function rejoinValues(map: YAMLMap, text: string): void {
  let last: unknown;
  map.items = map.items.filter(({ key, value }) => {
    if (value === null && isPlain(last) && isPlain(key) && areJoined(text, last, key)) {
      last.range[1] = key.range[1];
      last.value = last.source = text.slice(last.range[0], last.range[1]);
      return false;
    }
    last = value;
    return true;
  });
}

/** Between brackets, `0,5` stays two items. If either is refused, the message should name the other reading. */
function noteDoubts({ items }: YAMLSeq, text: string, doubts: Map<number, string>): void {
  items.forEach((right, index) => {
    const left = items[index - 1];
    if (!isPlain(left) || !isPlain(right) || !areJoined(text, left, right) || !/^\d+$/.test(left.source)) return;
    const { message } = listAmbiguity(text.slice(left.range[0], right.range[1]));
    for (const { range } of [left, right]) doubts.set(range[0], message);
  });
}

/** Mends `document` in place. Returns what to say of a list item that has two readings, by its offset in `text`. */
export function restoreNumbers(document: Document, text: string): ReadonlyMap<number, string> {
  const doubts = new Map<number, string>();
  visit(document, {
    Map: (_, map) => rejoinValues(map, text),
    Seq: (_, list) => noteDoubts(list, text, doubts),
    Scalar(place, scalar) {
      if (place === 'key' || !isPlain(scalar) || typeof scalar.value !== 'number') return;
      // YAML would make 10 of 10.000, which may mean ten thousand, and would round a seed of 64 bits.
      const isRounded = !Number.isSafeInteger(scalar.value) && /^(?:0x[\da-f]+|\d+)$/i.test(scalar.source);
      if (isRounded || readNumeral(scalar.source).doubtfulMark) scalar.value = scalar.source;
    },
  });
  return doubts;
}
