title: Intermittent hold faults
description: The likelihood ranking beside the published score.
study: scan-path
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/itc99/b12.bench
  - ../../../shared/circuits/itc99/b14.bench
seed: 2026
plan: { patterns: 8 } # These methods do not read the fail memory.
trials: 60
methods: [chain-probability, chain-probability-published]
experiments:
  - { name: 80%, flop-chains: 4, faults: { kinds: chain-fast, activation: 0.8 } }
  - { name: 50%, flop-chains: 4, faults: { kinds: chain-fast, activation: 0.5 } }
  - { name: 20%, flop-chains: 4, faults: { kinds: chain-fast, activation: 0.2 } }
  - name: two faults, 50%
    trials: 30
    flop-chains: 4
    faults: { kinds: chain-fast, activation: 0.5, count: 2 }
  - name: two chains, 50%
    trials: 30
    flop-chains: 4
    faults: { kinds: chain-fast, activation: 0.5, chains: 2 }
