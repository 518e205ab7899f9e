title: Published methods for permanent chain faults
description: >
  Dynamic learning, the differential dictionary and symbolic simulation on 64 random patterns, beside the simulation of every cell.
study: scan-path
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s5378.bench
  - ../../../shared/circuits/iscas89/s9234.bench
  - ../../../shared/circuits/iscas89/s13207.bench
  - ../../../shared/circuits/iscas89/s38417.bench
  - ../../../shared/circuits/iscas89/s38584.bench
  - ../../../shared/circuits/itc99/b12.bench
  - ../../../shared/circuits/itc99/b14.bench
seed: 2026
plan: { patterns: 8 } # These methods do not read the fail memory.
experiments:
  - name: dynamic learning
    flop-chains: 2
    faults: { kinds: chain-stuck-at }
    methods: [chain-learning, chain-sweep]
  - name: dictionary, any kind
    flop-chains: 4
    faults: { kinds: chain-any }
    methods: [chain-dictionary, chain-sweep]
  - name: dictionary, stuck-at
    flop-chains: 4
    faults: { kinds: chain-stuck-at }
    methods: chain-dictionary
  - name: dictionary, two stuck cells
    flop-chains: 4
    faults: { kinds: chain-stuck-at, count: 2 }
    methods: chain-dictionary
  - name: symbolic simulation
    flop-chains: 10
    faults: { kinds: chain-stuck-at }
    methods: chain-symbolic
