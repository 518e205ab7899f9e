import { expect } from 'chai';
import { sessionChart } from '../../../host/report/html/session-chart.js';
import { MapColumn, mapOfDump } from '../../../host/report/session-map.js';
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

  it('counts every mark among the sessions of a row, gravest first', () => {
    const column = mapOfDump(SAMPLE_DUMP.memory).columns.at(-1);
    const tally = (...row) =>
      column
        .tally(...row)
        .map(({ mark, count }) => `${count} ${mark}`)
        .join(', ');
    expect([tally(4, 1), tally(3, 2), tally(3, 8)]).to.deep.equal([
      '1 passed',
      '1 passed, 1 not-recorded',
      '1 failed, 1 passed, 2 not-recorded',
    ]);
  });
});

describe('the chart of that map', () => {
  const FILLS = { passed: '#bfe3cc', failed: '#7a1014' };

  /** The width and the area of each rectangle with that outcome. */
  async function drawn(outcomes, columnCount = 1) {
    const columns = Array.from({ length: columnCount }, (_, cycle) => new MapColumn(cycle, cycle, outcomes.length));
    for (const column of columns) outcomes.forEach((outcome, session) => column.mark(outcome, session));
    const { text: svg } = await sessionChart({ sessions: outcomes.length, columns }, '');
    const rectangles = [...svg.matchAll(/d="M[-\d.]+,[\d.]+h([\d.]+)v([\d.]+)h[^"]*" fill="([^"]+)"/g)];
    return (outcome) =>
      rectangles
        .filter((found) => found[3] === FILLS[outcome])
        .map(([, width, height]) => ({ width: Number(width), area: width * height }));
  }

  for (const sessions of [512, 10_000]) {
    it(`gives passed sessions their share of the area among ${sessions} that mostly failed`, async () => {
      const of = await drawn(
        Array.from({ length: sessions }, (_, session) => (session % 10 === 3 ? 'passed' : 'failed')),
      );
      const [passed, failed] = ['passed', 'failed'].map((outcome) =>
        of(outcome).reduce((sum, { area }) => sum + area, 0),
      );
      expect(passed / (passed + failed)).to.be.closeTo(0.1, 0.01);
    });
  }

  it('shows passed sessions across the whole of each narrow column', async () => {
    const of = await drawn(Array(512).fill('failed').with(100, 'passed'), 100);
    expect(of('passed')).to.have.length(100);
    expect(of('passed')[50].width).to.equal(of('failed')[50].width);
    expect(of('passed')[50].area / of('passed')[50].width).to.be.at.least(2);
  });

  it('shows one session that differs from 100,000 others', async () => {
    for (const [rare, usual] of [
      ['failed', 'passed'],
      ['passed', 'failed'],
    ]) {
      const of = await drawn(Array(1e5).fill(usual).with(4321, rare));
      expect(of(rare)).to.have.length(1);
      expect(of(rare)[0].width).to.be.above(3);
    }
  });
});
