import { expect } from 'chai';
import { nameSite, siteCount } from '../../../bist/faults/site.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { diagnosisPage } from '../../../host/report/html/diagnosis-page.js';
import { schematic } from '../../../host/report/html/schematic.js';
import { useBrowser } from '../../support/browser.js';
import { EXAMPLE_CIRCUIT } from '../../support/environment.js';
import { fullMemory, IDENTITY, SAMPLE_DUMP } from '../../support/fake-unit.js';
import { diagnosisOf, SMALL_PLAN, suspect, USUAL_DIAGNOSIS } from '../../support/findings.js';

const sidewaysOverflow = (page) => page.evaluate('document.documentElement.scrollWidth - innerWidth');

describe('the HTML report', () => {
  const open = useBrowser();

  it('holds the verdict, suspects, schematic, map and timeline in one file that loads nothing', async function () {
    const { page, complaints } = await open(this, await diagnosisPage(USUAL_DIAGNOSIS, SMALL_PLAN, SAMPLE_DUMP));
    expect(await page.locator('header').innerText()).to.match(/PERMANENT DEFECT\s+Replace the unit/);
    expect(await page.locator('h2').allInnerTexts()).to.deep.equal([
      'Defect in pwm/duty, first seen in key cycle 812',
      'Sessions by key cycle',
      'Timeline',
      'Fail records',
    ]);
    expect(await page.locator('tbody tr').nth(1).innerText()).to.match(
      /driver\s+y at U81\/Z \(XOR2_X1\)\s+dominant\s+3%/,
    );
    expect(await page.locator('.schematic .site').count()).to.equal(2);
    expect(await page.locator('[role=img][aria-label]').count()).to.equal(3);
    expect(await page.locator('script').count()).to.equal(0);
    expect(complaints).to.deep.equal([]);
  });

  it('tells the outcomes apart by texture, and keeps the textures in print', async function () {
    const { page } = await open(this, await diagnosisPage(USUAL_DIAGNOSIS, SMALL_PLAN, SAMPLE_DUMP));
    await page.emulateMedia({ media: 'print' });
    const fills = await page.$$eval('.role-mark.mark-rect path', (marks) =>
      marks.map((mark) => mark.getAttribute('fill')),
    );
    const textures = [...new Set(fills)].filter((fill) => fill.startsWith('url'));
    expect(textures).to.have.length(3);
    for (const texture of textures) expect(await page.locator(`pattern${texture.slice(4, -1)}`).count()).to.equal(1);
    await page.setViewportSize({ width: 680, height: 1000 });
    expect(await sidewaysOverflow(page)).to.equal(0);
  });

  it('shows names that look like markup as text', async function () {
    const name = (index) => `"'></title></svg><u id=n${index}>&amp;`;
    const circuit = {
      ...SMALL_PLAN.circuit,
      name: name(0),
      names: SMALL_PLAN.circuit.names.map((_, net) => name(net)),
    };
    const site = { net: name(3), instance: name(4), cell: name(5), pin: name(6), module: name(7) };
    const suspects = [suspect([site], { aggressors: [{ net: name(1) }], function: name(2) })];
    const dump = { ...SAMPLE_DUMP, identity: { unit: name(8), firmware: name(9), planFingerprint: name(10) } };
    const document = await diagnosisPage(
      diagnosisOf(suspects, { notes: [name(11)] }),
      { ...SMALL_PLAN, circuit },
      dump,
    );

    const { page, complaints } = await open(this, document);
    expect(await page.locator('u').count()).to.equal(0);
    expect(await page.title()).to.equal(`Diagnosis of unit ${name(8)}`);
    expect(await page.locator('.schematic title').allTextContents()).to.include(name(3));
    const text = await page.locator('main').innerText();
    for (let index = 0; index <= 11; index++) expect(text).to.include(name(index));
    expect(complaints).to.deep.equal([]);
  });

  it('stays small for 10,000 sessions, 20,000 key cycles, 500 sites and a net with 100,000 readers', async function () {
    const gates = Array.from({ length: 100_000 }, (_, index) => `OUTPUT(g${index})\ng${index} = NOT(reset)`);
    const circuit = parseBench('wide.bench', `INPUT(reset)\n${gates.join('\n')}`, 'wide');
    const sites = Array.from({ length: 500 }, (_, index) => ({ net: 'reset', gate: `g${99_999 - index}` }));
    const dump = { identity: IDENTITY, memory: fullMemory({ records: 2000, sessions: 10_000 }) };
    const document = await diagnosisPage(diagnosisOf(Array(50).fill(suspect(sites))), { ...SMALL_PLAN, circuit }, dump);
    expect(document.length).to.be.below(300_000);

    const { page } = await open(this, document);
    expect(await page.locator('.schematic').textContent())
      .to.include('g99999')
      .and.include('99,998 more readers');
    expect(await sidewaysOverflow(page)).to.equal(0);
  });

  it('shows a unit that never ran a test as incomplete, with nothing passed', async function () {
    const memory = {
      ...SAMPLE_DUMP.memory,
      keyCycle: 0,
      records: [],
      history: [],
      sessions: Array(7).fill('not-recorded'),
    };
    const diagnosis = diagnosisOf([], { verdict: 'incomplete' });
    const { page } = await open(this, await diagnosisPage(diagnosis, SMALL_PLAN, { identity: IDENTITY, memory }));
    expect(await page.locator('h1').innerText()).to.equal('TEST INCOMPLETE');
    expect(await page.locator('main').innerText()).not.to.include('passed');
  });

  it('marks the suspect in a small schematic, wherever in the example circuit it lies', async () => {
    const circuit = await readNetlist(EXAMPLE_CIRCUIT);
    for (let site = 0; site < siteCount(circuit); site += 211) {
      const { text } = schematic(circuit, [nameSite(circuit, site)]);
      expect(text).to.include('class="site"').and.not.include('NaN');
      expect(text.match(/<title>/g)).to.have.length.within(1, 40);
    }
  });
});
