import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { parseChipDefect } from '../../../bist/chip/chip-defect.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { FLUSH_PATTERN } from '../../../bist/scan/flush.js';
import { contradictionsOf, contradictionsOfPass } from '../../../host/files/contradictions.js';
import { readDump, writeDump } from '../../../host/files/dump-file.js';
import { writePlan } from '../../../host/files/plan-file.js';
import { anonymise } from '../../../host/fleet/anonymous-dump.js';
import { diagnose } from '../../../host/index.js';
import { buildUnit, runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { encodeRetest } from '../../../proto/experiment-codec.js';
import { bisd, bisdJson } from '../../support/cli.js';
import { ROOT, scratchFolder } from '../../support/environment.js';
import { randomCircuit } from '../../support/random-circuit.js';
import { liveAtRandom } from '../../support/random-life.js';

const sample = (name) => readDump(join(ROOT, 'test/samples', name));
const changed = (dump, changes) => ({ ...dump, memory: { ...dump.memory, ...changes } });
const withFirst = (list, changes) => list.with(0, { ...list[0], ...changes });
const withLast = (list, changes) => list.with(-1, { ...list.at(-1), ...changes });

describe('the contradictions of a dump', () => {
  const circuit = randomCircuit(3, 120);
  const plan = makePlan(circuit, { patterns: 64, sessionLength: 1, chains: 3 });
  const dumpOf = (unit) => ({ identity: unit.identity, memory: runKeyCycles(unit, 3).memory() });
  const healthy = dumpOf(buildUnit(plan));
  const upsetUnit = buildUnit(plan);
  let runs = 0;
  upsetUnit.core.apply = (session) => plan.signatures[session] ^ BigInt(session === 5 && ++runs === 3);
  const upset = dumpOf(upsetUnit);

  it('are none after any life of the real firmware, with the plan, without it, and as a fleet sees it', async () => {
    const seen = new Set();
    for (let seed = 0; seed < 60; seed++) {
      await liveAtRandom(seed, 40, (dump, own) => {
        const found = [
          contradictionsOf(dump, own),
          contradictionsOf(dump),
          contradictionsOf(anonymise(dump).dump, own),
        ];
        expect(found.flat(), `life ${seed}`).to.deep.equal([]);
        const { records, overflowCount, overflowSignatures, chainRecords, pathRecords, cellRecords } = dump.memory;
        const states = {
          ...{ chainRecords, pathRecords, cellRecords, overflowSignatures: overflowSignatures.length },
          window: dump.memory.window,
          agedOut: overflowCount > 0 && records.length === 0,
          [own.settings.reference.scheme]: records.length,
        };
        for (const state of Object.keys(states)) if (states[state]) seen.add(state);
      });
    }
    expect(seen.size, [...seen].join()).to.equal(9);
  });

  it('are none in the dumps that released firmware wrote', () => {
    const names = readdirSync(join(ROOT, 'test/samples')).filter((name) => /^version-1-.*\.dump$/.test(name));
    expect(names).to.have.length.above(4);
    for (const name of names) expect(contradictionsOf(sample(name)), name).to.deep.equal([]);
  });

  const { history, sessions } = healthy.memory;
  const { records } = upset.memory;
  const inLastTest = (changes) => changed(healthy, { history: withLast(history, changes) });
  const inRecord = (changes) => changed(upset, { records: withFirst(records, changes) });
  const MUTANTS = [
    ['found no room', changed(healthy, { overflowCount: 7 })],
    ['overflow count is 0', changed(upset, { overflowSignatures: [{ sessions: [3, 4], signature: 1n }] })],
    ['fail memory is empty', changed(healthy, { overflowSignatures: [{ sessions: [3], signature: 1n }] })],
    ['the plan gives it 50', changed(healthy, { capacity: 49 })],
    ['has room for 0', changed(upset, { capacity: 0 })],
    ['no test in its history', changed(healthy, { history: [] })],
    ['only 3 in its history', changed(healthy, { completedTests: 99 })],
    ['no session failed in it', changed(healthy, { history: withFirst(history, { result: 'failed' }) })],
    [
      'no session failed in it',
      changed(healthy, { keyCycle: 1, completedTests: 1, history: [{ ...history[0], result: 'failed' }] }),
    ],
    ['lies ahead of the unit', changed(healthy, { keyCycle: 2 })],
    ['Session 9 failed, but no fail record', changed(healthy, { sessions: sessions.with(9, 'failed') })],
    ['Session 9 was retried', changed(healthy, { sessions: sessions.with(9, 'retried') })],
    ['session 9, which has no outcome', changed(healthy, { sessions: sessions.with(9, 'not-recorded') })],
    ['but 2 sessions failed in it', inLastTest({ failed: 2 })],
    ['counts 2 failed', inLastTest({ failed: 2, result: 'failed' })],
    ['no session failed in it', inLastTest({ result: 'failed' })],
    ['ended after 10 of 64', inLastTest({ sessionCount: 10 })],
    ['ended after 64 of 64', inLastTest({ result: 'incomplete' })],
    ['the one before it stopped at 64', inLastTest({ firstSession: 4, sessionCount: 60 })],
    ['follows one of key cycle 2', inLastTest({ keyCycle: 1 })],
    ['no test in that slot', inLastTest({ slot: 'key-off' })],
    [
      'had a mismatch in 3 sessions',
      changed(healthy, { history: withFirst(history, { failed: 3, result: 'failed' }) }),
    ],
    ['had a mismatch in 1 session', changed(upset, { records: [] })],
    ['no test of that key cycle had a mismatch', changed(healthy, { records })],
    ['matches the golden signature', inRecord({ signature: plan.signatures[5] })],
    ['has a start signature', inRecord({ startSignature: 1n })],
    ['900 occurrences do not allow', inRecord({ occurrences: 900 })],
    ['counts 0 occurrences', inRecord({ occurrences: 0 })],
    ['but last seen in 3', inRecord({ firstKeyCycle: 4 })],
    ['but the unit is in 3', inRecord({ lastKeyCycle: 9 })],
    ['confirms a defect', inRecord({ status: 0x2a })],
    ['warning lamp without', inRecord({ status: 0xa2 })],
    ['its outcome is "retried"', inRecord({ status: 0x23 })],
    ['not failed since the last clear', inRecord({ status: 0x02 })],
    ['did not fail in this key cycle', inRecord({ status: 0x20 })],
    ['repeats another fail record', changed(upset, { records: [...records, { ...records[0], id: 2 }] })],
    ['Two records have the id 1', changed(upset, { unknownRecords: [{ id: 1, kind: 99, bytes: Uint8Array.of() }] })],
    ['marked as a chain record', changed(healthy, { unknownRecords: [{ id: 1, kind: 3, bytes: Uint8Array.of(1) }] })],
  ];

  it('are named for each field that is changed, and then no method keeps the unit', async () => {
    expect((await diagnose(plan, healthy)).verdict).to.equal('pass');
    expect((await diagnose(plan, upset)).verdict).to.equal('transient');
    for (const [words, dump] of MUTANTS) {
      for (const method of ['likelihood', 'published', 'slat', 'published-multiple', 'cell-internal']) {
        const { verdict, notes, contradictions = [] } = await diagnose(plan, dump, { method });
        expect(contradictions.join(' '), method).to.include(words);
        expect(notes.join(' ')).to.include(words);
        expect(verdict, `${method}: ${words}`).to.not.be.oneOf(['pass', 'transient']);
      }
    }
  });

  it('are named in the records of chains, paths, cells and blocks, and in retests', () => {
    const [chain, paths, cells, blocks] = ['chain', 'paths', 'cells', 'casp'].map((name) =>
      sample(`version-1-${name}.dump`),
    );
    const inList = (dump, list, changes) => changed(dump, { [list]: withFirst(dump.memory[list], changes) });
    const { casp } = blocks.memory;
    const inBlocks = (changes) =>
      changed(blocks, { casp: { ...casp, blocks: casp.blocks.map((own) => ({ ...own, ...changes })) } });
    const inFinding = (changes) => changed(blocks, { casp: { ...casp, findings: withFirst(casp.findings, changes) } });
    const mutants = [
      ['fault-free response', inList(chain, 'chainRecords', { response: FLUSH_PATTERN })],
      ['does not give its response', inList(chain, 'chainRecords', { activationPercent: 100, faultCount: 9 })],
      ['is not confirmed', inList(paths, 'pathRecords', { status: 0x27 })],
      ['has passed since', inList(cells, 'cellRecords', { status: 0xae })],
      ['but ran 0', inBlocks({ rounds: 0 })],
      ['isolated for longer', inBlocks({ drivenMs: 0 })],
      ['does not fit a last miss', inBlocks({ missedIntervals: 4, lastMissKeyCycle: 0 })],
      ['no spare has taken over', inFinding({ remedy: 'repaired', triedSpares: [] })],
      ['says that the block is retired', inFinding({ remedy: 'retired' })],
      ['table is not full', changed(blocks, { casp: { ...casp, lostFindings: 2 } })],
      ['Retest 1 cannot be read', { ...healthy, retests: [Uint8Array.of(0xff)] }],
      [
        'no observation',
        { ...healthy, retests: [encodeRetest({ method: 'x', observations: [], ending: 'complete' })] },
      ],
    ];
    for (const [words, dump] of mutants) expect(contradictionsOf(dump).join(' ')).to.include(words);
  });

  it('do not arise from making a dump anonymous, so units of different ages still share a diagnosis', () => {
    const [young, old] = [20, 30].map((cycles) => ({
      ...healthy,
      memory: runKeyCycles(buildUnit(plan), cycles).memory(),
    }));
    expect(anonymise(young).dump).to.deep.equal(anonymise(old).dump);
  });

  it('leave a defect located', async () => {
    const dump = dumpOf(buildUnit(plan, { defects: [parseChipDefect(circuit, `stuck-at-0:${circuit.names[0]}`)] }));
    const [whole, spoilt] = [await diagnose(plan, dump), await diagnose(plan, changed(dump, { capacity: 999 }))];
    expect(spoilt.contradictions).to.have.length(1);
    expect(spoilt.verdict).to.equal('permanent');
    expect(spoilt.defects).to.deep.equal(whole.defects).and.have.length(1);
  });

  it('are none for a record of a newer kind, which still withholds the pass', async () => {
    const dump = changed(healthy, { unknownRecords: [{ id: 1, kind: 99, bytes: Uint8Array.of(1) }] });
    expect(await diagnose(plan, dump))
      .to.include({ verdict: 'incomplete' })
      .and.not.have.property('contradictions');
  });

  it('include a reported pass that the memory does not bear out', async () => {
    const unit = buildUnit(plan);
    const reported = await unit.runTest();
    const dump = { identity: unit.identity, memory: unit.memory() };
    expect(contradictionsOfPass(reported, dump)).to.deep.equal([]);
    expect(contradictionsOfPass({ ...reported, failed: 1 }, dump).join(' ')).to.include('1 session failed in it');
    expect(contradictionsOfPass(reported, healthy).join(' ')).to.include('does not hold that test');
  });

  describe('on the command line', () => {
    const folder = scratchFolder();
    const at = (name) => join(folder, name);

    it('are printed by show, diagnose and fleet', () => {
      writePlan(at('a.plan'), plan);
      writeDump(at('a.dump'), inLastTest({ result: 'failed' }));
      expect(bisd(['show', at('a.dump')]).stdout).to.match(/\nINCONSISTENT DUMP.*\n.*no session failed in it/);
      expect(bisd(['diagnose', at('a.dump'), '--plan', at('a.plan')]).stdout).to.match(/^INCONSISTENT DUMP: do not/);
      const { verdicts, notes } = bisdJson(['fleet', at('.'), '--plan', at('a.plan')]);
      expect(verdicts).to.include({ pass: 0, incomplete: 1 });
      expect(notes[0]).to.match(/a\.dump contradicts itself\. The key-on test of key cycle 3 /);
    });
  });
});
