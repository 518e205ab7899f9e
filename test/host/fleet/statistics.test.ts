import { expect } from 'chai';
import { parseBench } from '../../../bist/netlist/bench.js';
import { makePlan } from '../../../bist/plan/plan.js';
import { Random } from '../../../bist/random.js';
import { Census } from '../../../host/fleet/census.js';
import { logEvidence } from '../../../host/fleet/statistics/excess.js';
import { bandsOf } from '../../../host/fleet/statistics/onsets.js';
import { LogicPlaces, placeOfSite } from '../../../host/fleet/statistics/places.js';
import { findRecurrences } from '../../../host/fleet/statistics/recurrence.js';
import { slicedPlan } from '../../support/fleet.js';
import { randomBench } from '../../support/random-circuit.js';

const range = (from, until) => Array.from({ length: until - from }, (_, offset) => from + offset);

/** 1,000 places in ten modules. The first 100 are one suspect, and place 100 is twenty times as detectable as any other. */
const PLACES = {
  weights: new Float64Array(1000).fill(1).fill(20, 100, 101),
  moduleCount: 10,
  modulesOf: (place) => [Math.floor(place / 100)],
};
const WIDE = { places: range(0, 100) };
const GROUPS = range(0, 1000).map((place) => (place < 100 ? WIDE : { places: [place] }));
const BY_WEIGHT = [...range(0, 1000), ...new Array(19).fill(100)];

const sure = (place) => [{ group: GROUPS[place], probability: 1 }];
const scattered = (count, seed = 1, among = BY_WEIGHT) => {
  const random = new Random(seed);
  return range(0, count).map(() => sure(random.pick(among)));
};
const repeated = (count, suspects) => new Array(count).fill(suspects);

/** Each unit has one defect, unless `unitOf` says otherwise. */
function systematicIn(defects, unitOf = (index) => index) {
  const unitDefects = defects.map((suspects, index) => ({ unit: unitOf(index), suspects }));
  return findRecurrences(PLACES, unitDefects)
    .filter(({ isSystematic }) => isSystematic)
    .map((found) => found.group?.places[0] ?? `module ${found.module}`);
}

describe('the evidence for an excess', () => {
  it('averages exactly 1 over all that chance can do', () => {
    const [units, chance] = [40, 0.03];
    let [mean, ways] = [0, 1];
    for (let hits = 0; hits <= units; ways = (ways * (units - hits)) / ++hits) {
      const probability = ways * chance ** hits * (1 - chance) ** (units - hits);
      mean += probability * Math.exp(logEvidence(repeated(hits, 1 / chance), units));
    }
    expect(mean).to.be.closeTo(1, 1e-9);
  });
});

describe('the search for what recurs', () => {
  it('finds nothing in 20 random fleets, though a wide suspect and a detectable site recur in each', () => {
    for (let seed = 0; seed < 20; seed++) expect(systematicIn(scattered(400, seed))).to.deep.equal([]);
  });

  it('ranks 20 units at one site above 100 in a wide suspect, and does not blame their module', () => {
    expect(systematicIn([...scattered(980), ...repeated(20, sure(555))])).to.deep.equal([555]);
    expect(systematicIn([...scattered(500), ...repeated(500, sure(555))])).to.deep.equal([555]);
  });

  it('finds a small systematic defect beside a large one', () => {
    expect(systematicIn([...scattered(300), ...repeated(12, sure(556)), ...repeated(700, sure(555))])).to.deep.equal([
      555, 556,
    ]);
  });

  it('blames a bad module and not its sites, unless one stands out even there', () => {
    const bad = [...scattered(500), ...scattered(500, 2, range(300, 400))];
    expect(systematicIn(bad)).to.deep.equal(['module 3']);
    expect(systematicIn([...bad, ...repeated(50, sure(333))])).to.deep.equal(['module 3', 333]);
  });

  it('gives less weight to a less probable suspect', () => {
    const doubtful = [
      { group: GROUPS[555], probability: 0.5 },
      { group: WIDE, probability: 0.5 },
    ];
    expect(systematicIn([...scattered(990), ...repeated(12, sure(555))])).to.deep.equal([555]);
    expect(systematicIn([...scattered(990), ...repeated(12, doubtful)])).to.deep.equal([]);
  });

  it('gives a site its full weight in units that have another defect too', () => {
    const pairs = scattered(12, 3).flatMap((other) => [other, sure(555)]);
    expect(systematicIn([...pairs, ...scattered(978)], (index) => (index < 24 ? index >> 1 : index))).to.deep.equal([
      555,
    ]);
  });

  it('counts a unit once, however many defects it has in a module', () => {
    const defects = [...scattered(10), ...scattered(24, 2, range(300, 400))];
    expect(systematicIn(defects)).to.deep.equal(['module 3']);
    expect(systematicIn(defects, (index) => Math.min(index, 10 + (index > 21)))).to.deep.equal([]);
  });
});

describe('the places of a circuit', () => {
  const bench = 'INPUT(a)\nINPUT(b)\nOUTPUT(m/k/y)\nm/n = NOT(a)\nm/never = AND(a, m/n)\nm/k/y = OR(m/never, b)';
  const plan = makePlan(parseBench('c', bench, 'c'), { patterns: 64 });
  const places = new LogicPlaces(plan);
  const placeOf = (net, gate) => placeOfSite(plan.circuit, { net, gate });

  it('weigh as many faults as the test detects there', () => {
    expect(['b', 'm/never', 'a'].map((net) => places.weights[placeOf(net)])).to.deep.equal([4, 1, 0.1]);
  });

  it('are one for a net and its only branch, and lie in the modules of their gate', () => {
    const modulesAt = (...site) => places.modulesOf(placeOf(...site)).map((module) => places.modules[module]);
    expect(placeOf('b', 'm/k/y')).to.equal(placeOf('b'));
    expect([modulesAt('a'), modulesAt('a', 'm/n'), modulesAt('m/k/y')]).to.deep.equal([[], ['m'], ['m/k', 'm']]);
  });
});

describe('the modules of a flat netlist', () => {
  it('are sixteen clusters of its gates', () => {
    const { modules } = new LogicPlaces(makePlan(parseBench('flat', randomBench(1, 400), 'flat'), { patterns: 8 }));
    expect(modules.filter((name) => /^cluster round n\d+$/.test(name))).to.have.length(16);
  });
});

describe('a census', () => {
  it('reports a scan cell that recurs', () => {
    const [plan, census] = [slicedPlan(), new Census()];
    const cellAt = (position) => ({ cell: `q${position}`, chain: 1, position });
    [0, 1, 2, 4, ...repeated(6, 3)].forEach((position, unit) => {
      const defects = [
        { scanPath: {}, suspects: [{ model: 'chain-slow', probability: 1, sites: [cellAt(position)] }] },
      ];
      census.add({ file: `${unit}.dump`, plan, diagnosis: { verdict: 'permanent', unit: 'same', defects } });
    });
    const { systematic, notes } = census.summary();
    expect(systematic.map(({ sites, units }) => ({ sites, units }))).to.deep.equal([{ sites: [cellAt(3)], units: 6 }]);
    expect(notes[0]).to.include('comes again in 9 dumps');
  });

  it('counts a unit of a folder of visits once, by its latest visit with a defect', () => {
    const [plan, census] = [slicedPlan(), new Census()];
    const suspects = [{ model: 'chain-slow', probability: 1, sites: [{ cell: 'q3', chain: 1, position: 3 }] }];
    const visits = [
      ...['A.dump', 'A.2.dump', 'A.3.dump', 'A.4.dump', 'A.9.dump', 'A.10.dump'].map((file) => [
        file,
        'A',
        'permanent',
      ]),
      ['A.11.dump', 'A', 'incomplete'],
      ['B_1.dump', 'B/1', 'incomplete'],
      ['B_1.2.dump', 'B 1', 'transient'],
      ['B_1.3.dump', 'B/1', 'pass'],
      ['C.dump', 'SIM-1', 'pass'],
      ['C.2.dump', 'SIM-1', 'pass'],
    ];
    for (const [file, unit, verdict] of visits.sort(([a], [b]) => (a < b ? -1 : 1))) {
      const defects = verdict === 'permanent' ? [{ scanPath: {}, suspects }] : [];
      census.add({ file, plan, diagnosis: { verdict, unit, defects } });
    }
    const { systematic, diagnosed, verdicts, repeatVisits, notes } = census.summary();
    expect([systematic, diagnosed]).to.deep.equal([[], 5]);
    expect(verdicts).to.include({ permanent: 1, transient: 1, pass: 3, incomplete: 0 });
    expect(repeatVisits.join(' ')).to.equal('A.11.dump A.2.dump A.3.dump A.4.dump A.9.dump A.dump B_1.dump');
    expect(notes[0]).to.include('leave out 7 repeat visits');
  });

  it('counts verdicts in round bands of key cycles', () => {
    const bands = bandsOf(
      ['permanent', 'permanent', 'transient', 'pass', 'permanent'],
      [801, 900, 901, undefined, 1750],
    );
    const counts = bands.map(({ from, until, verdicts }) => [from, until, verdicts.permanent, verdicts.transient]);
    expect([...counts.slice(0, 2), counts.at(-1)]).to.deep.equal([
      [801, 900, 2, 0],
      [901, 1000, 0, 1],
      [1701, 1800, 1, 0],
    ]);
  });
});
