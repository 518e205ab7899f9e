import { expect } from 'chai';
import { makePlan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { FLUSH_PATTERN, flushCycles, MOST_CHAIN_RECORDS } from '../../../bist/scan/flush.js';
import { shiftCount } from '../../../bist/stumps/stumps.js';
import { USUAL_TRIP } from '../../../ecu/unit.js';
import { pullInProcess } from '../../../host/simulation/in-process-link.js';
import { buildUnit, runKeyCycles } from '../../../host/simulation/simulated-unit.js';
import { StatusBit } from '../../../proto/unit-memory.js';
import { randomCircuit } from '../../support/random-circuit.js';
import { scriptedUnit } from '../../support/scripted-unit.js';

describe('the flush test', () => {
  const plan = makePlan(randomCircuit(3, 120), { patterns: 64, chains: 3, ageingCycles: 3 });
  const defectAt = (kind, chain, position, activation = 1) => ({
    kind,
    cell: plan.stumps.chains[chain][position],
    activation,
  });
  const slowCell = defectAt('chain-slow', 1, 2);

  it('costs a sound unit one flush a slot, counted apart from its test', () => {
    const unit = runKeyCycles(buildUnit(plan), 5);
    expect(unit.flushCycles).to.equal(5 * flushCycles(shiftCount(plan.stumps)));
    expect(unit.memory()).to.not.have.property('chainRecords');
  });

  it('records each broken chain with its kind of fault, and serves that over the link', async () => {
    const defects = [slowCell, defectAt('chain-slow', 1, 4), defectAt('chain-stuck-at-1', 2, 0, 0.25)];
    const unit = buildUnit(plan, { defects });
    const announced = [];
    unit.events.subscribe((event) => event.kind === 'chain-failed' && announced.push(event.chain));
    const { memory } = await pullInProcess(runKeyCycles(unit, 3));
    expect(memory).to.deep.equal(unit.memory());
    expect(announced).to.deep.equal([1, 2]);
    const [steady, fitful] = memory.chainRecords;
    expect(steady).to.include({
      chain: 1,
      fault: 'chain-slow',
      faultCount: 2,
      classification: 'permanent',
      occurrences: 3,
    });
    expect(steady.status & StatusBit.confirmed).to.not.equal(0);
    expect(fitful).to.include({ chain: 2, fault: 'chain-stuck-at-1', classification: 'intermittent' });
    expect(fitful.activationPercent).to.be.within(18, 32);
  });

  it('names no kind for a chain whose faults are of different kinds', () => {
    const defects = [slowCell, defectAt('chain-slow-to-rise', 1, 4)];
    const [record] = runKeyCycles(buildUnit(plan, { defects }), 1).memory().chainRecords;
    expect(record).to.include({ chain: 1, classification: 'permanent' }).and.not.have.property('fault');
  });

  it('never calls a chain broken for upsets, however many', () => {
    const oneFlush = flushCycles(shiftCount(plan.stumps));
    for (const upsetRate of [100, 1000, 10_000]) {
      const unit = runKeyCycles(buildUnit(plan, { upsetRate, upsetTargets: ['scan-cells'] }), 15);
      expect(unit.flushCycles).to.be.above(30 * oneFlush);
      expect(unit.memory()).to.not.have.property('chainRecords');
    }
  });

  it('still finds a permanent fault when an upset strikes one flush in ten', () => {
    const random = new Random(1);
    const unit = scriptedUnit({}, () => 0);
    unit.core.flush = () => new Map([[0, random.chance(0.1) ? 1n << BigInt(random.below(64)) : 0n]]);
    const seen = Array.from({ length: 20 }, () => runKeyCycles(unit, 1).memory().chainRecords[0]);
    expect(seen.map(({ fault }) => fault)).to.deep.equal(new Array(20).fill('chain-stuck-at-0'));
    expect(seen.map(({ classification }) => classification)).to.deep.equal(new Array(20).fill('permanent'));
    expect(unit.latestSlice.result).to.equal('failed');
  });

  it('keeps its records through a power cut at any byte', () => {
    for (let afterFlashBytes = 0; afterFlashBytes < 300; afterFlashBytes += 11) {
      const unit = runKeyCycles(buildUnit(plan, { defects: [slowCell] }), 1);
      expect(unit.runKeyCycle({ ...USUAL_TRIP, powerCut: { afterFlashBytes } })).to.equal(false);
      expect(unit.memory().chainRecords).to.have.length(1);
      expect(unit.memory().chainRecords[0]).to.include({ fault: 'chain-slow', firstKeyCycle: 1 });
    }
  });

  it('ages a record out once its chain passes again, and forgets it in a clear', () => {
    const [healed, cleared] = [0, 1].map(() => runKeyCycles(buildUnit(plan, { defects: [slowCell] }), 1));
    healed.core.setDefects([]);
    expect(runKeyCycles(healed, 2).memory().chainRecords[0].classification).to.equal('intermittent');
    expect(runKeyCycles(healed, 2).memory()).to.not.have.property('chainRecords');
    cleared.clear(cleared.revision());
    expect(cleared.memory()).to.not.have.property('chainRecords');
  });

  it('remembers a bounded number of chains', () => {
    const unit = scriptedUnit({}, () => 0);
    unit.core.flush = () => new Map(Array.from({ length: 40 }, (_, chain) => [chain, FLUSH_PATTERN >> 1n]));
    expect(runKeyCycles(unit, 200).memory().chainRecords).to.have.length(MOST_CHAIN_RECORDS);
  });

  it('makes room for a newly broken chain among those that have passed since', () => {
    const unit = scriptedUnit({}, () => 0);
    const breakChains = (chains) => (unit.core.flush = () => new Map(chains.map((chain) => [chain, 0n])));
    breakChains([...new Array(MOST_CHAIN_RECORDS).keys()]);
    runKeyCycles(unit, 1);
    breakChains([99]);
    const { chainRecords } = runKeyCycles(unit, 1).memory();
    expect(chainRecords).to.have.length(MOST_CHAIN_RECORDS);
    expect(chainRecords.at(-1)).to.include({ chain: 99, classification: 'permanent' });
  });
});
