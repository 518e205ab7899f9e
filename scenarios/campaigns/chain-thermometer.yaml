title: Thermometer patterns
description: Several hold faults, or several setup faults, in one of two chains.
study: scan-path
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s838.1.bench
  - ../../../shared/circuits/iscas89/s5378.bench
  - ../../../shared/circuits/iscas89/s9234.1.bench
  - ../../../shared/circuits/iscas89/s38584.bench
seed: 2026
plan: { patterns: 8 } # The method does not read the fail memory.
methods: chain-thermometer
experiments:
  - { name: 1 fast, flop-chains: 2, faults: { kinds: chain-fast, count: 1 } }
  - { name: 1 slow, flop-chains: 2, faults: { kinds: chain-slow, count: 1 } }
  - { name: 2 fast, flop-chains: 2, faults: { kinds: chain-fast, count: 2 } }
  - { name: 2 slow, flop-chains: 2, faults: { kinds: chain-slow, count: 2 } }
  - { name: 5 fast, flop-chains: 2, faults: { kinds: chain-fast, count: 5 } }
  - { name: 5 slow, flop-chains: 2, faults: { kinds: chain-slow, count: 5 } }
  - { name: 10 fast, flop-chains: 2, faults: { kinds: chain-fast, count: 10 } }
  - { name: 10 slow, flop-chains: 2, faults: { kinds: chain-slow, count: 10 } }
