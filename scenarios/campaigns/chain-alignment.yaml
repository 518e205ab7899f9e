title: Run and scan
description: Hold faults, located by laying 500 unloaded states against the expected ones.
study: scan-path
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s5378.bench
  - ../../../shared/circuits/iscas89/s9234.bench
  - ../../../shared/circuits/itc99/b12.bench
  - ../../../shared/circuits/itc99/b14.bench
seed: 2026
plan: { patterns: 512 }
methods: chain-alignment
experiments:
  - { name: one fault, flop-chains: 2, faults: { kinds: chain-fast } }
  - { name: two faults, flop-chains: 2, faults: { kinds: chain-fast, count: 2 } }
  - { name: adjacent pair, flop-chains: 2, faults: { kinds: chain-fast, count: 2, adjacent: true } }
  - { name: active 20%, flop-chains: 2, faults: { kinds: chain-fast, activation: 0.2 } }
  - { name: defective logic, flop-chains: 2, faults: { kinds: chain-fast }, logic: { kinds: stuck-at } }
