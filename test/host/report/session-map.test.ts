import { expect } from 'chai';
import { mapOfDump } from '../../../host/report/session-map.js';
import { SAMPLE_DUMP } from '../../support/fake-unit.js';

const LETTERS = { 'not-recorded': '.', passed: 'p', retried: 'r', failed: 'F', mismatched: 'x' };
const spell = ({ sessions, columns }) =>
  columns.map((column) => {
    const marks = Array.from({ length: sessions }, (_, session) => LETTERS[column.markOf(session)]);
    return `${column.firstKeyCycle}-${column.lastKeyCycle} ${marks.join('')}`;
  });
const cleanTest = (keyCycle) => ({ keyCycle, firstSession: 0, sessionCount: 7, retried: 0, failed: 0 });

describe('the map of sessions by key cycle', () => {
  it('shows of a dump only what the dump proves', () => {
    expect(spell(mapOfDump(SAMPLE_DUMP.memory))).to.deep.equal([
      '1-789 .......',
      '790-790 x......',
      '791-811 .......',
      '812-812 rpFF...',
      '813-813 ..x.pF.',
    ]);
  });

  it('keeps the last outcome of a session that ran before the history begins', () => {
    const { columns, latest } = mapOfDump({ ...SAMPLE_DUMP.memory, records: [], history: [] });
    expect(spell({ sessions: 7, columns: [...columns, latest] })).to.deep.equal(['1-813 .......', '1-813 rpFFpF.']);
  });

  it('does not guess which sessions passed in an earlier test that had failures', () => {
    const history = [cleanTest(1), { ...cleanTest(2), failed: 1 }, cleanTest(3)];
    const memory = { keyCycle: 3, records: [], history, sessions: Array(7).fill('passed') };
    expect(spell(mapOfDump(memory))).to.deep.equal(['1-1 ppppppp', '2-2 .......', '3-3 ppppppp']);
  });

  it('lets no single pass stand for a span of key cycles', () => {
    const history = Array.from({ length: 100 }, (_, index) => cleanTest(2 * index + 1));
    const columns = spell(mapOfDump({ keyCycle: 199, records: [], history, sessions: Array(7).fill('passed') }));
    expect(columns).to.include('8-168 .......').and.include('199-199 ppppppp');
  });

  it('calls a row passed only if every session in it passed', () => {
    const column = mapOfDump(SAMPLE_DUMP.memory).columns.at(-1);
    expect([column.markOf(4, 1), column.markOf(3, 2), column.markOf(4, 3)]).to.deep.equal([
      'passed',
      'not-recorded',
      'failed',
    ]);
  });
});
