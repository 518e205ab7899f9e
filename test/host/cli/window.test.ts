import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { chipShapeOf, onChipMemory } from '../../../bist/plan/memory.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { checkDumpFitsPlan } from '../../../host/diagnosis/core/dump-check.js';
import { contradictionsOf } from '../../../host/files/contradictions.js';
import { readDump } from '../../../host/files/dump-file.js';
import { fingerprintOf, readPlan } from '../../../host/files/plan-file.js';
import { anonymise } from '../../../host/fleet/anonymous-dump.js';
import { describeDump } from '../../../host/report/dump-summary.js';
import { openFlashFile } from '../../../host/simulation/flash-file.js';
import { buildUnit, runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { bisdJson } from '../../support/cli.js';
import { ROOT, scratchFolder } from '../../support/environment.js';
import { randomBench } from '../../support/random-circuit.js';
import { ShiftModel } from '../../support/reference-model.js';

const sample = (name) => join(ROOT, 'test/samples', name);

describe('a signature window on the host', () => {
  const [plan, dump] = [readPlan(sample('window.plan')), readDump(sample('window.dump'))];
  const { ranges } = dump.memory.window;
  const withRanges = (...own) => ({ ...dump, memory: { ...dump.memory, window: { ranges: own } } });
  const defects = [{ kind: 'stuck-at-0', site: plan.circuit.captures[0], activation: 1 }];

  it('opens from a stored plan, dump and flash', () => {
    const shifted = new ShiftModel(plan.circuit, plan.stumps, defects).sessionSignatures(24, 1);
    expect(plan.settings.windowPatterns).to.equal(20);
    expect(ranges.flatMap(({ signatures }) => signatures)).to.deep.equal(shifted.slice(0, 20));
    expect(contradictionsOf(dump, plan)).to.deep.equal([]);

    const copy = join(scratchFolder(), 'unit.flash');
    copyFileSync(sample('window.flash'), copy);
    const flash = openFlashFile(copy, plan);
    expect(buildUnit(plan, { flash }).memory()).to.deep.equal(dump.memory);
    flash.close();
  });

  it('is shown as text and as JSON', () => {
    const text = describeDump(dump).join('\n');
    expect(text).to.match(/window +20 signatures of single patterns, from key cycle 1/);
    expect(text).to.match(new RegExp(`1 +16-19 +0x0*${ranges[2].signatures[0].toString(16)} `));
    const { window } = bisdJson(['show', sample('window.dump')]).memory;
    expect(window.ranges.map((range) => ({ ...range, signatures: range.signatures.map(BigInt) }))).to.deep.equal(
      ranges,
    );
  });

  it('is in new plans unless switched off, and a revised plan keeps what it had', () => {
    const folder = scratchFolder();
    const [netlist, output] = [join(folder, 'core.bench'), join(folder, 'core.plan')];
    writeFileSync(netlist, randomBench(1));
    const windowOf = (...args) => bisdJson(['plan', ...args, '-o', output]).settings.windowPatterns;
    expect(windowOf(netlist)).to.equal(256);
    expect(windowOf(sample('window.plan'), '--attempts', '3')).to.equal(20);
    expect(windowOf(sample('version-1.plan'), '--window', '9')).to.equal(9);
    expect(windowOf(sample('version-1.plan'))).to.equal(0);
    expect(readFileSync(output)).to.deep.equal(readFileSync(sample('version-1.plan')));
    const single = (windowPatterns) => fingerprintOf(makePlan(plan.circuit, { sessionLength: 1, windowPatterns }));
    expect(single(256)).to.equal(single(0));
  });

  it('counts in the total of memory', () => {
    const [own, plain] = [20, 0].map((windowPatterns) =>
      onChipMemory({ ...plan.settings, windowPatterns }, chipShapeOf(plan)),
    );
    // 20 signatures of 4 bytes, 3 ranges of 5 with a snapshot of 8, and 7 bytes of progress.
    expect(own.totalBytes - plain.totalBytes)
      .to.equal(own.windowBytes)
      .and.equal(126);
  });

  it('must fit the plan', () => {
    const check = (own, given = plan) => expect(() => checkDumpFitsPlan(given, own));
    check(dump).not.to.throw();
    check(withRanges(...ranges, ranges[0])).to.throw('that has a window of 20 signatures');
    check(withRanges({ ...ranges[0], firstPattern: 57 })).to.throw('that has 64 patterns');
    check(withRanges({ ...ranges[0], signatures: [2n ** 32n] })).to.throw('that has 32-bit signatures');
    const old = readPlan(sample('version-1.plan'));
    check({ ...dump, identity: { ...dump.identity, planFingerprint: fingerprintOf(old) } }, old).to.throw(
      'that has no signature window',
    );
  });

  it('must be one that the firmware could have written', () => {
    for (const [sentence, own] of [
      ['window, but the fail memory is empty', { ...dump, memory: { ...dump.memory, records: [] } }],
      ['window is empty', withRanges({ ...ranges[0], signatures: [] })],
      ['not in the order', withRanges({ ...ranges[0], keyCycle: 2 }, ranges[1])],
      ['taken in key cycle 3, but the unit is in 2', withRanges({ ...ranges[0], keyCycle: 3 })],
      ['from pattern 3 that is neither', withRanges({ ...ranges[2], firstPattern: 3 })],
      ['from pattern 0 that is neither', withRanges({ ...ranges[0], signatures: Array(9).fill(1n) })],
    ])
      expect(contradictionsOf(own, plan).join('\n')).to.include(sentence);
  });

  it('does not set apart the units of a fleet that failed alike at different ages', () => {
    const anonymousAfter = (healthyCycles) => {
      const unit = runKeyCycles(buildUnit(plan), healthyCycles);
      unit.core.setDefects(defects);
      return anonymise({ identity: unit.identity, memory: runKeyCycles(unit, 20).memory() }).dump;
    };
    const young = anonymousAfter(3);
    expect(young.memory.window.ranges).to.have.length(3);
    expect(anonymousAfter(30)).to.deep.equal(young);
  });
});
