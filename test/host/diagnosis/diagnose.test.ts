import { rejects } from 'node:assert/strict';
import { expect } from 'chai';
import { parseDefect } from '../../../bist/faults/injection.js';
import { formatSite } from '../../../bist/faults/site.js';
import { parseBench } from '../../../bist/netlist/bench.js';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { diagnose } from '../../../host/diagnosis/diagnose.js';
import { buildUnit, runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { EXAMPLE_CIRCUIT } from '../../support/environment.js';

/** Eight like slices: x and z are captured as they are, and `rare` is 1 in about one pattern in 128. */
const SLICES = Array.from({ length: 8 }, (_, n) =>
  [
    ...[...'abcdefgh'].map((name) => `INPUT(${name}${n})`),
    `u${n} = NAND(a${n}, b${n})`,
    `v${n} = NOR(c${n}, d${n})`,
    `x${n} = XOR(u${n}, v${n})`,
    `z${n} = XOR(u${n}, e${n})`,
    `rare${n} = AND(${[...'abcdefg'].map((name) => name + n)})`,
    `y${n} = XOR(rare${n}, h${n})`,
    ...[...'xyz'].map((name) => `OUTPUT(${name}${n})`),
  ].join('\n'),
).join('\n');
const slices = parseBench('slices', SLICES, 'slices');

function dumpOf(plan, injections, { keyCycles = 1, ...chip } = {}) {
  const defects = injections.map((text) => parseDefect(plan.circuit, text));
  const unit = runKeyCycles(buildUnit(plan, { defects, ...chip }), keyCycles);
  return { identity: unit.identity, memory: unit.memory() };
}

function diagnosed(injections, choices = {}, chip = {}, options = {}) {
  const plan = makePlan(slices, choices);
  return diagnose(plan, dumpOf(plan, injections, chip), options);
}

/** Expects one listed defect for each of `sites`, with that site in its first suspect. */
function expectLocated({ defects }, sites) {
  const listed = defects.map(({ suspects }) => suspects[0].sites.map(formatSite));
  expect(listed).to.have.length(sites.length);
  for (const site of sites)
    expect(
      listed.filter((own) => own.includes(site)),
      `${site} in ${JSON.stringify(listed)}`,
    ).to.have.length(1);
}

describe('diagnosis', () => {
  it('passes a fault-free unit, and does not pass one that was never tested to the end', async () => {
    expect(await diagnosed([])).to.deep.include({ verdict: 'pass', defects: [] });
    expect((await diagnosed([], { keyOnBudgetMs: 1 })).verdict).to.equal('incomplete');
    expect((await diagnosed([], {}, { keyCycles: 0 })).verdict).to.equal('incomplete');
  });

  it('lists all the sites that no test can tell apart, each with its own model', async () => {
    const { verdict, signatures, defects } = await diagnosed(['stuck-at-1:u3']);
    expect({ verdict, ...signatures }).to.include({ verdict: 'permanent', recorded: 50, explained: 50 });
    const [first] = defects[0].suspects;
    expect(first.probability).to.be.above(0.95);
    expect(first.sites.map((site) => `${site.model ?? first.model}:${formatSite(site)}`)).to.have.members([
      'stuck-at-1:u3',
      'stuck-at-0:a3>u3',
      'stuck-at-0:b3>u3',
    ]);
  });

  const KINDS = {
    'stuck-at-0:u2>x2': { model: 'stuck-at-0' },
    'slow-to-rise:u2': { model: 'slow-to-rise' },
    'slow-to-fall:u2': { model: 'slow-to-fall' },
    'dominant-and:u2,v5': { model: 'dominant-and', aggressors: [{ net: 'v5' }] },
    'dominant:u2,v5': { model: 'dominant', aggressors: [{ net: 'v5' }] },
    'crosstalk:u2,v5': { model: 'crosstalk', aggressors: [{ net: 'v5' }] },
    'wrong-gate:u2,nor': { model: 'wrong-gate', function: 'nor' },
    'wrong-gate:u2,0x2': { model: 'wrong-gate', function: '0100' },
  };
  for (const [injection, expected] of Object.entries(KINDS)) {
    it(`names ${injection}`, async () => {
      const diagnosis = await diagnosed([injection]);
      expectLocated(diagnosis, [injection.split(/[:,]/)[1]]);
      expect(diagnosis.defects[0].suspects[0]).to.deep.include(expected);
    });
  }

  it('names an aggressor although failing sessions alias to a pass', async () => {
    const { defects } = await diagnosed(['dominant-and:u2,v5'], { reference: { scheme: 'shadow', bits: 4 } });
    expect(defects[0].suspects[0]).to.deep.include({ model: 'dominant-and', aggressors: [{ net: 'v5' }] });
  });

  it('reports a wired bridge as one defect on both nets', async () => {
    const { defects } = await diagnosed(['wired-and:u2,u5']);
    expect(defects).to.have.length(1);
    expect(defects[0].suspects[0].model).to.equal('wired-and');
    expect(defects[0].suspects[0].sites.map(formatSite)).to.have.members(['u2', 'u5']);
  });

  for (const [rate, keyCycles] of [
    [0.3, 1],
    [0.02, 1],
    [0.02, 30],
  ]) {
    it(`estimates an activation of ${rate} after ${keyCycles} key cycles`, async () => {
      const diagnosis = await diagnosed([`stuck-at-0:u2@${rate}`], {}, { keyCycles });
      expectLocated(diagnosis, ['u2']);
      expect(diagnosis.verdict).to.equal('intermittent');
      expect(diagnosis.defects[0].suspects[0].activation).to.be.closeTo(rate, 0.3 * rate);
    });
  }

  const PLANS = {
    'a carried MISR': { reference: { scheme: 'parity', bits: 8 } },
    'a shadow MISR': { reference: { scheme: 'shadow', bits: 4 } },
    'a 12-bit MISR': { misrWidth: 12 },
    'a 64-bit MISR': { misrWidth: 64, sessionLength: 48 },
    '32 patterns a session': { sessionLength: 32 },
    'sessions longer than a block': { sessionLength: 1000 },
    'an odd session length': { sessionLength: 7, patterns: 1000 },
    'a single attempt': { attempts: 1 },
  };
  for (const [name, choices] of Object.entries(PLANS)) {
    it(`locates a defect under ${name}`, async () => {
      const diagnosis = await diagnosed(['stuck-at-0:u6'], choices);
      expectLocated(diagnosis, ['u6']);
      expect(diagnosis.signatures.explained).to.equal(diagnosis.signatures.recorded);
    });
  }

  it('separates defects of which none ever fails a session alone', async () => {
    expectLocated(await diagnosed(['stuck-at-0:u1', 'stuck-at-1:v4'], { sessionLength: 32 }), ['u1', 'v4']);
  });

  it('separates five defects that each fail most sessions', async () => {
    const sites = ['u0', 'u1', 'u2', 'u3', 'u4'];
    const plan = makePlan(slices, { sessionLength: 5 });
    const dump = dumpOf(
      plan,
      sites.map((site) => `stuck-at-1:${site}`),
    );
    expectLocated(await diagnose(plan, dump), sites);
  });

  it('tells two defects that meet in one gate from a conditional defect on that gate', async () => {
    expectLocated(await diagnosed(['stuck-at-1:u1>x1', 'slow-to-rise:v1']), ['u1>x1', 'v1']);
  });

  it('tells intermittent defects that meet in one gate apart, but is less sure of two in one region', async () => {
    const surest = async (sites) => {
      const injections = sites.map((site) => `stuck-at-1:${site}@0.4`);
      const diagnosis = await diagnosed(injections, { patterns: 1536, sessionLength: 1, failMemory: 1536 });
      expectLocated(diagnosis, sites);
      return diagnosis.defects[0].suspects[0].probability;
    };
    expect(await surest(['u1', 'v5'])).to.be.above(0.95);
    await surest(['a1', 'b1']);
    expect(await surest(['a1>u1', 'b1>u1'])).to.be.below(0.9);
  });

  it('finds a rare defect that only the overflow signatures hold', async () => {
    const injections = ['stuck-at-0:u1', 'stuck-at-0:rare5'];
    const diagnosis = await diagnosed(injections, { failMemory: 2 });
    expectLocated(diagnosis, ['u1', 'rare5']);
    expect(diagnosis.defects.map(({ records }) => records.length)).to.have.members([2, 0]);
    expectLocated(await diagnosed(injections, { failMemory: 2, overflowSignatures: 0 }), ['u1']);
  });

  it('puts upsets down as transient, with or without a defect beside them', async () => {
    const plan = makePlan(await readNetlist(EXAMPLE_CIRCUIT));
    const faultFree = await diagnose(plan, dumpOf(plan, [], { upsetRate: 2 }));
    expect(faultFree).to.deep.include({ verdict: 'transient', defects: [] });
    expect(faultFree.signatures.transient).to.be.above(5).and.equal(faultFree.signatures.recorded);

    const mixed = await diagnosed(['stuck-at-0:rare5'], { patterns: 1024 }, { upsetRate: 4 });
    expectLocated(mixed, ['rare5']);
    expect(mixed.signatures.transient).to.be.above(2);
  });

  it('invents no defect from upsets under an 8-bit MISR, where any few signatures fit some site', async () => {
    const plan = makePlan(await readNetlist(EXAMPLE_CIRCUIT), { misrWidth: 8 });
    for (const seed of [1, 2, 3])
      expect((await diagnose(plan, dumpOf(plan, [], { upsetRate: 0.3, keyCycles: 20, seed }))).defects).to.be.empty;
  });

  it('says that signatures are unexplained, and then only says where to look', async () => {
    const plan = makePlan(slices, { windowPatterns: 0 });
    const dump = dumpOf(plan, ['stuck-at-0:rare5']);
    const random = new Random(1);
    const garbled = (count) => {
      const records = dump.memory.records.map((record, at) =>
        at < count ? { ...record, signature: random.bits(32) } : record,
      );
      return diagnose(plan, { ...dump, memory: { ...dump.memory, records } });
    };
    expectLocated(await garbled(3), ['rare5']);
    expect((await garbled(3)).unexplainedRecords).to.deep.equal(dump.memory.records.slice(0, 3).map(({ id }) => id));
    const { verdict, signatures, defects, notes } = await garbled(Infinity);
    expect({ verdict, ...signatures }).to.include({ verdict: 'permanent', explained: 0 });
    expectLocated({ defects }, ['rare5']);
    expect(defects[0].suspects[0]).to.include({ explains: 0 });
    expect(defects[0].suspects[0].probability).to.be.below(0.8);
    expect(notes.join()).to.include('No candidate gives the wrong signatures');
  });

  it('finds most of eight defects that each fail most sessions, but only with the signature window', async () => {
    const sites = [...'01234567'].map((slice) => `v${slice}`);
    const injections = sites.map((site) => `stuck-at-0:${site}`);
    const found = async (choices) => {
      const { defects } = await diagnosed(injections, choices);
      const exact = defects
        .filter(({ suspects }) => suspects[0].explains > 0)
        .flatMap(({ suspects }) => suspects[0].sites.map(formatSite));
      return sites.filter((site) => exact.includes(site)).length;
    };
    expect(await found({ windowPatterns: 0 })).to.be.below(4);
    expect(await found({})).to.be.at.least(7);
  });

  it('takes no upset in the signature window for a defect', async () => {
    const plan = makePlan(await readNetlist(EXAMPLE_CIRCUIT));
    const dump = dumpOf(plan, ['stuck-at-1:rear_wheel_speed/meter/n44'], { upsetRate: 11.5, seed: 4 });
    expectLocated(await diagnose(plan, dump), ['rear_wheel_speed/meter/n44']);
  });

  it('names a wired bridge that comes and goes, and does not call it permanent', async () => {
    const { verdict, defects } = await diagnosed(['wired-and:u2,u5@0.4']);
    expect(verdict).to.equal('intermittent');
    expect(defects).to.have.length(1);
    expect(defects[0].suspects[0].model).to.equal('wired-and');
    expect(defects[0].suspects[0].activation).to.be.closeTo(0.4, 0.15);
    expect(defects[0].suspects[0].sites.map(formatSite)).to.have.members(['u2', 'u5']);
  });

  it('gives the best answer so far at its time limit, and says so', async () => {
    const injections = ['stuck-at-0:u1', 'stuck-at-0:rare5', 'stuck-at-1:v4'];
    const hurried = await diagnosed(injections, {}, {}, { timeLimitMs: 0 });
    expect(hurried).to.include({ verdict: 'permanent', cutShort: true });
    expect(hurried.defects).to.have.length(1);
    expect(hurried.notes.join()).to.include('cut short');
    const whole = await diagnosed(injections, {}, {}, { timeLimitMs: 600_000 });
    expect(whole).not.to.have.property('cutShort');
    expect(whole.defects).to.have.length(3);
  });

  describe('of an open', () => {
    const readers = [0, 1, 2, 3, 4, 5].map((n) => `INPUT(i${n})\nr${n} = XOR(wire, i${n})\nOUTPUT(r${n})`);
    const fanOut = ['INPUT(p)', 'INPUT(q)', 'wire = XOR(p, q)', ...readers, SLICES].join('\n');

    for (const injection of ['open-at-0:wire>r1+r2+r4', 'open-at-1:wire>r1+r2+r4', 'open-coupled:wire>r1+r2+r4,x5']) {
      it(`names the net and the readers of ${injection} as one defect`, async () => {
        const plan = makePlan(parseBench('fan-out', fanOut, 'fan-out'));
        const diagnosis = await diagnose(plan, dumpOf(plan, [injection]));
        expectLocated(diagnosis, ['wire']);
        const [{ model, sites }] = diagnosis.defects[0].suspects;
        expect(model).to.equal(injection.split(':')[0]);
        expect(sites[0].readers.map(({ gate }) => gate)).to.deep.equal(['r1', 'r2', 'r4']);
      });
    }
  });

  describe('by the published methods', () => {
    it('breaks a tie in explained sessions by the passing ones', async () => {
      const { defects } = await diagnosed(['stuck-at-0:rare5'], {}, {}, { method: 'published' });
      expectLocated({ defects }, ['rare5']);
      const [first] = defects[0].suspects;
      expect(first.sites.map(formatSite)).not.to.include('y5');
    });

    it('finds by joint solves a defect that SLAT misses, because it is never detected alone', async () => {
      const injections = ['inverted:x3', 'stuck-at-0:rare2'];
      const perPattern = { patterns: 2000, sessionLength: 1, failMemory: 2000, attempts: 1 };
      const [slat, joint] = await Promise.all(
        ['slat', 'published-multiple'].map((method) => diagnosed(injections, perPattern, {}, { method })),
      );
      const nets = ({ defects }) =>
        defects.flatMap(({ suspects }) => suspects.flatMap(({ sites }) => sites.map(({ net }) => net)));
      expect(nets(slat)).to.include('x3').and.not.include('y2');
      expect(nets(joint)).to.include.members(['x3', 'y2']);
      expect(slat.signatures.explained).to.be.below(joint.signatures.explained);
      expect(joint.signatures.explained).to.equal(joint.signatures.recorded);
    });

    it('refuses the per-pattern methods on longer sessions', async () => {
      await rejects(diagnosed(['stuck-at-0:u1'], {}, {}, { method: 'slat' }), /--session-length 1/);
    });
  });
});
