title: Several failing chains behind one compactor
description: >
  The flip-flops lie in 10 to 25 chains that share one output. The testers apply a fifth of a masked stuck-at test, in
  which 1% of the captured bits count as unknown. likelihood is the planner, which picks its own masks and meets no unknowns.
study: shared-compactor
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s5378.bench
  - ../../../shared/circuits/iscas89/s9234.bench
  - ../../../shared/circuits/iscas89/s13207.bench
  - ../../../shared/circuits/itc99/b14.bench
seed: 2026
plan: { patterns: 16, shared-compactor: 20 }
methods: [ordinary-masks, new-masks, t1, t2]
trials: 30
experiments:
  - name: two chains
    faults: { kinds: chain-stuck-at, chains: 2 }
    unknowns: 1%
    ratios: &published { s5378: 20, s9234: 24, s13207: 25, s15850: 25, b14: 10 }
  - name: three chains
    faults: { kinds: chain-stuck-at, chains: 3 }
    unknowns: 1%
    ratios: *published
  - name: four chains
    faults: { kinds: chain-stuck-at, chains: 4 }
    unknowns: 1%
    ratios: *published
    methods: [ordinary-masks, new-masks, t1, t2, t2-joint, likelihood]
  - name: two chains, two faults in each
    faults: { kinds: chain-stuck-at, chains: 2, count: 2 }
    unknowns: 1%
    ratios: *published
    methods: [t2, t2-joint]
  - name: three chains, two faults in each
    faults: { kinds: chain-stuck-at, chains: 3, count: 2 }
    unknowns: 1%
    ratios: *published
    methods: [t2, t2-joint]
  - name: four chains, two faults in each
    faults: { kinds: chain-stuck-at, chains: 4, count: 2 }
    unknowns: 1%
    ratios: *published
    methods: [t2, t2-joint, likelihood]
