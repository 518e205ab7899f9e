import { rejects } from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { BitTable } from '../../../bist/casp/bit-table.js';
import { diagnose } from '../../../host/diagnosis/diagnose.js';
import { readDump } from '../../../host/files/dump-file.js';
import { fingerprintOf, planFromBytes, planToBytes, readPlan } from '../../../host/files/plan-file.js';
import { openFlashFile } from '../../../host/simulation/flash-file.js';
import { buildUnit } from '../../../host/simulation/simulated-unit.js';
import { decodeImage, encodeImage } from '../../../proto/memory-codec.js';
import { ROOT, scratchFolder } from '../../support/environment.js';

const sample = (ending) => join(ROOT, `test/samples/version-1-casp.${ending}`);

describe('stored files with blocks', () => {
  const [plan, dump] = [readPlan(sample('plan')), readDump(sample('dump'))];

  it('open in version 1, and give the diagnosis that they gave', async () => {
    const [finding] = (await diagnose(plan, dump)).casp.findings;
    expect(finding).to.include({ block: 'rpm', remedy: 'repaired' });
    expect(finding.modules[0].name).to.equal(finding.triedSpares.at(-1));
    const file = join(scratchFolder(), 'flash');
    copyFileSync(sample('flash'), file);
    const flash = openFlashFile(file, plan);
    expect(buildUnit(plan, { flash }).memory().casp).to.deep.equal(dump.memory.casp);
    flash.close();
  });

  it('keep their fingerprint when they are written again', () => {
    expect(fingerprintOf({ ...plan })).to.equal(dump.identity.planFingerprint);
  });

  it('are refused if a block does not fit together', () => {
    const [block] = plan.casp.blocks;
    const spoilt = [
      { compared: new BitTable(1, 1) },
      { modules: [block.modules[0], ...block.modules.slice(0, -1)] },
      { dictionary: { ...block.dictionary, moduleEnds: block.dictionary.moduleEnds.toReversed() } },
      { intervalMs: NaN },
      { circuit: { ...block.circuit, pins: block.circuit.pins.map(() => 1e6) } },
    ];
    for (const change of spoilt) {
      const bytes = planToBytes({ ...plan, casp: { ...plan.casp, blocks: [{ ...block, ...change }] } });
      expect(() => planFromBytes('spoilt.plan', bytes)).to.throw(/spoilt.plan.*inconsistent/);
    }
  });

  it('keep a finding of no known block as raw bytes, and refuse to diagnose one of a test that the plan lacks', async () => {
    const { casp } = dump.memory;
    const altered = (change) =>
      decodeImage(
        encodeImage({
          ...dump,
          memory: { ...dump.memory, casp: { ...casp, findings: [{ ...casp.findings[0], ...change }] } },
        }),
      );
    expect(altered({ block: 9 }).memory.unknownRecords.map(({ kind }) => kind)).to.deep.equal([1]);
    await rejects(diagnose(plan, altered({ failedTests: [5000] })), /do not fit/);
  });
});
