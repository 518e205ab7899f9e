import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { netCount } from '../../../bist/netlist/circuit.js';
import { insertTestPoints } from '../../../bist/netlist/insert-test-points.js';
import { readNetlist } from '../../../bist/netlist/readers/read-netlist.js';
import { goldenReadings } from '../../../bist/plan/golden-log.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { makeSeededPlan } from '../../../bist/plan/seeded-plan.js';
import { testCycles, timingOf } from '../../../bist/stumps/cost.js';
import { buildUnit, runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { needTool, ROOT, sharedCircuit } from '../../support/environment.js';
import { lbistPlan } from '../../support/logs.js';
import { scratchFile } from '../../support/netlists.js';
import { randomBench } from '../../support/random-circuit.js';
import { randomLbist } from '../../support/random-lbist.js';
import { randomTestPoints } from '../../support/random-test-points.js';
import * as rtl from '../../support/rtl.js';
import { scriptUpsets } from '../../support/scripted-unit.js';

const CLOCKING = join(ROOT, 'test/samples/clocking.v');
const [PARITY, SHADOW] = [{ reference: { scheme: 'parity', bits: 5 } }, { reference: { scheme: 'shadow', bits: 12 } }];

describe('the exported RTL', () => {
  let netlist, circuit, seeded;

  beforeEach(async function () {
    needTool(this, 'iverilog');
    netlist = sharedCircuit(this, 'iscas89/s298.bench');
    circuit ??= await readNetlist(netlist);
    seeded ??= (choices) =>
      makeSeededPlan(
        circuit,
        { patterns: 6, sessionLength: 4, chains: 3, ...choices },
        { topUp: { lfsrWidth: 128, maxSeeds: 9 } },
      ).plan;
  });

  const planOf = (choices) =>
    makePlan(circuit, { patterns: 45, sessionLength: 4, chains: 4, windowPatterns: 18, ...choices });

  async function expectGolden(plan, file = netlist, options = {}) {
    const output = rtl.runTestbench(await rtl.exportTo(plan, file, options));
    expect(rtl.signaturesIn(output)).to.deep.equal(goldenReadings(plan));
    expect(rtl.linesOf(output, 'cycles')[0].test).to.equal(testCycles(plan.settings, timingOf(plan.stumps)));
    expect(output).to.match(/^session,signature\n(\d+,0x\w+\n)+(#.*\n)+# result passed\n$/);
  }

  it("gives the plan's golden signatures in the plan's cycles", async () => {
    const plan = planOf();
    expect(goldenReadings(plan)).to.deep.equal([...plan.signatures]);
    for (const own of [
      plan,
      planOf({ ...PARITY, misrWidth: 64 }),
      planOf({ ...SHADOW, misrWidth: 13, sessionLength: 1 }),
      seeded(),
    ])
      await expectGolden(own);
    await expectGolden(
      planOf({ patterns: 1, chains: 23, failMemory: 1, attempts: 1, overflowSignatures: 0 }),
      netlist,
      { prefix: 'brake' },
    );
  });

  it('does so with test points, and for an LBIST that somebody else designed', async () => {
    await expectGolden(makePlan(insertTestPoints(circuit, randomTestPoints(circuit, 1)), { patterns: 24 }));
    for (const seed of [1, 2, 3]) await expectGolden(lbistPlan(circuit, randomLbist(circuit, seed), { patterns: 24 }));
    await expectGolden(lbistPlan(circuit, randomLbist(circuit, 4, { chains: 14, spareShifts: 0 }), { patterns: 24 }));
  });

  it('does so for any gates, and for names that Verilog has other uses for', async () => {
    const names = { n1: 'wire', n2: '22', n3: 'a//b`c', n4: 'lbist_clock', n5: 'i0_in', i0: 'core', q0: 'q[0]' };
    const text = `${randomBench(4)}\nOUTPUT(i0)`.replace(/\b[niq]\d+\b/g, (name) => names[name] ?? name);
    const file = scratchFile('odd.bench', text);
    await expectGolden(makePlan(await readNetlist(file), { patterns: 16 }), file);
  });

  it('does so for netlists with chains, clocks, resets and latches of their own', async function () {
    for (const file of [
      CLOCKING,
      join(ROOT, 'test/samples/counter-scan.v'),
      sharedCircuit(this, 'verilog/b13_saed90_scan.v'),
      sharedCircuit(this, 'blif/b01.blif'),
    ]) {
      const own = await readNetlist(file);
      await expectGolden(makePlan(insertTestPoints(own, randomTestPoints(own, 2, 4)), { patterns: 16 }), file);
    }
  });

  /** Holds all that the RTL leaves behind to what the statechart leaves in a new unit. */
  async function expectAsStatechart(plan, { stuck = [], upsets = [] }) {
    const siteOf = (net) => circuit.names.indexOf(net);
    const defects = stuck.map(([net, value]) => ({ kind: `stuck-at-${value}`, site: siteOf(net), activation: 1 }));
    const unit = buildUnit(plan, { defects });
    scriptUpsets(
      unit,
      upsets.map(([net, cycle]) => ({ cycle, target: 'logic', place: (siteOf(net) + 0.5) / netCount(circuit) })),
    );
    const memory = runKeyCycles(unit, 1).memory();
    const forces = [
      ...stuck.map(([net, value]) => rtl.stuck(net, value)),
      ...upsets.map(([net, cycle]) => rtl.flipped(rtl.netPath(net), cycle)),
    ];
    const output = rtl.runTestbench(await rtl.exportTo(plan, netlist), forces, ['+policy']);
    const [{ test, window, flush }] = rtl.linesOf(output, 'cycles');
    const signaturesOf = (kind) => rtl.linesOf(output, kind).map(({ signature }) => signature);
    expect({
      records: rtl.linesOf(output, 'record'),
      outcomes: rtl.linesOf(output, 'outcome'),
      overflow: signaturesOf('overflow'),
      window: signaturesOf('window'),
      cycles: [test + window, flush],
    }).to.deep.equal({
      records: memory.records.map(({ session, signature, occurrences, classification }) => ({
        session,
        signature,
        occurrences,
        class: classification,
      })),
      outcomes: memory.sessions.flatMap((outcome, session) =>
        ['failed', 'retried'].includes(outcome) ? { session, outcome } : [],
      ),
      overflow: memory.overflowSignatures.map(({ signature }) => signature),
      window: memory.window?.ranges.flatMap(({ signatures }) => signatures) ?? [],
      cycles: [unit.testCycles, unit.flushCycles],
    });
    return memory;
  }

  /** With 7 shifts a pattern: the cycle of a capture, after so many rollbacks. */
  const captureOf = (pattern, rollbacks = 0) => 7 + 8 * pattern + rollbacks * (7 + 4 * 8);

  it('rolls an upset back, and records it as the statechart does', async () => {
    for (const choices of [{}, PARITY, SHADOW]) {
      const { records, sessions } = await expectAsStatechart(planOf(choices), { upsets: [['G29', captureOf(2)]] });
      expect([records.length, records[0].classification, sessions[0]]).to.deep.equal([1, 'transient', 'retried']);
    }
    const twice = await expectAsStatechart(planOf(), {
      upsets: [
        ['G29', captureOf(9)],
        ['G34', captureOf(10, 1)],
      ],
    });
    expect(twice.records.map(({ classification }) => classification)).to.deep.equal(['intermittent', 'intermittent']);
    const alike = await expectAsStatechart(planOf(), { upsets: [0, 1, 2].map((run) => ['G29', captureOf(9, run)]) });
    expect(alike.records[0]).to.include({ occurrences: 3, classification: 'intermittent' });
  });

  it('confirms and records a defect, and takes its window, as the statechart does', async () => {
    const stuck = [['G29', 1]];
    const full = await expectAsStatechart(planOf({ failMemory: 3, overflowSignatures: 3 }), { stuck });
    expect([full.overflowSignatures.length, full.window.ranges.length]).to.deep.equal([3, 5]);
    const settings = [
      { attempts: 1, failMemory: 2 },
      { attempts: 3, rule: 'attempts' },
      { policy: 'stop' },
      { failMemory: 2, overflowSignatures: 0 },
      PARITY,
    ];
    for (const choices of settings) await expectAsStatechart(planOf(choices), { stuck });
    await expectAsStatechart(seeded(), { stuck: [['G10', 0]] });
    await expectAsStatechart(planOf(), { stuck, upsets: [['G34', captureOf(1, 2)]] });
  });

  it('never carries an upset of the PRPG into a later session', async () => {
    const plan = planOf({ patterns: 12 });
    const folder = await rtl.exportTo(plan, netlist);
    for (let cycle = captureOf(2); cycle <= captureOf(4); cycle += 2) {
      const upset = `initial begin wait (testbench.dut.engine.cycles == ${cycle}); @(negedge testbench.clock)
        testbench.dut.engine.prpg.state = testbench.dut.engine.prpg.state ^ 1; end`;
      expect(rtl.signaturesIn(rtl.runTestbench(folder, [upset])), `cycle ${cycle}`).to.deep.equal([...plan.signatures]);
    }
  });

  it('stops at its budget where the statechart does, and resumes from what firmware has saved', async () => {
    const plan = seeded({ ...PARITY, clockHz: 1000, keyOnBudgetMs: 120 });
    const output = rtl.runTestbench(await rtl.exportTo(plan, netlist), [], ['+budget=120']);
    const [unit, slots] = [buildUnit(plan), []];
    for (let before = 0; unit.memory().completedTests === 0; before = unit.testCycles)
      slots.push({ cycles: runKeyCycles(unit, 1).testCycles - before });
    expect(slots.length).to.be.above(1);
    expect(rtl.linesOf(output, 'slot')).to.deep.equal(slots);
    expect(rtl.signaturesIn(output)).to.deep.equal(goldenReadings(plan));
  });

  it('names a chain that fails the flush', async () => {
    const plan = planOf({ patterns: 8 });
    const output = rtl.runTestbench(await rtl.exportTo(plan, netlist), [
      rtl.stuck(`${circuit.names[plan.stumps.chains[2][1]]}_cell`, 0),
    ]);
    expect([rtl.linesOf(output, 'flush'), rtl.linesOf(output, 'window')]).to.deep.equal([[{ chain: 2 }], []]);
  });

  it("passes Verilator's lint with every warning on", async function () {
    needTool(this, 'verilator');
    const plans = [
      planOf(),
      seeded(PARITY),
      planOf({
        ...SHADOW,
        misrWidth: 64,
        attempts: 1,
        windowPatterns: 0,
        overflowSignatures: 0,
        failMemory: 1,
        patterns: 1,
      }),
    ];
    const folders = [...plans, lbistPlan(circuit, randomLbist(circuit, 1))].map((plan) => rtl.exportTo(plan, netlist));
    for (const folder of await Promise.all([
      ...folders,
      rtl.exportTo(makePlan(await readNetlist(CLOCKING)), CLOCKING),
    ])) {
      const lint = spawnSync(
        'verilator',
        ['--lint-only', '-Wall', ...rtl.verilogIn(folder, { withTestbench: false })],
        { encoding: 'utf8' },
      );
      expect([lint.stderr, lint.status]).to.deep.equal(['', 0]);
    }
  });

  it('is synthesised by Yosys without a latch or a loop', async function () {
    needTool(this, 'yosys');
    const cells = rtl.synthesise(await rtl.exportTo(planOf({ attempts: 1, misrWidth: 8 }), netlist), 'lbist_top');
    expect(Object.keys(cells).join()).to.include('DFF').and.not.include('LATCH');
  });

  it('is the unchanged design outside test mode, as Yosys proves', async function () {
    needTool(this, 'yosys');
    const withPoints = (own) => makePlan(insertTestPoints(own, randomTestPoints(own, 1)), { patterns: 8 });
    const text = readFileSync(netlist, 'utf8');
    const folder = await rtl.exportTo(withPoints(circuit), netlist);
    const proves = (bench) =>
      rtl.provesEqual(folder, `read_verilog ${scratchFile('gold.v', rtl.benchAsVerilog(bench, 's298'))}`, 's298', {
        hasTestClock: true,
      });
    expect([proves(text), proves(text.replace('NOR(', 'NAND('))]).to.deep.equal([true, false]);
    const clocking = await rtl.exportTo(withPoints(await readNetlist(CLOCKING)), CLOCKING);
    const otherEdge = scratchFile('edge.v', readFileSync(CLOCKING, 'utf8').replace('negedge clk', 'posedge clk'));
    expect(
      [CLOCKING, otherEdge].map((file) => rtl.provesEqual(clocking, `read_verilog ${file}`, 'clocking')),
    ).to.deep.equal([true, false]);
  });

  it('comes with a C header that holds what the JSON holds', async function () {
    needTool(this, 'cc');
    const folder = await rtl.exportTo(seeded({ misrWidth: 40 }), netlist);
    const program = scratchFile(
      'main.c',
      `#include <stdio.h>\n#include "lbist.h"
      int main(void) {
        printf("0x%010llx %08x %u", (unsigned long long)lbist_golden_signatures()[LBIST_SESSIONS - 1],
               lbist_stored_seeds()[LBIST_SEED_WORDS * LBIST_STORED_SEEDS - 1], LBIST_REG_RECORDS);
        return 0;
      }`,
    );
    const strictly = ['-Wall', '-Wextra', '-Werror', '-pedantic', '-std=c99'];
    execFileSync('cc', [...strictly, '-c', '-x', 'c', '-o', `${program}.o`, join(folder, 'lbist.h')]);
    execFileSync('cc', [...strictly, `-I${folder}`, '-o', `${program}.out`, program]);
    const { goldenSignatures, storedSeeds, registers } = JSON.parse(readFileSync(join(folder, 'lbist.json'), 'utf8'));
    const { offset } = registers.find(({ name }) => name === 'RECORDS');
    expect(execFileSync(`${program}.out`, { encoding: 'utf8' })).to.equal(
      `${goldenSignatures.at(-1)} ${storedSeeds.at(-1).slice(2, 10)} ${offset}`,
    );
  });
});
