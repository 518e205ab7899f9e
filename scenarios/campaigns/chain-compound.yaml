title: A chain fault and a logic fault in one chip
description: >
  Both are stuck-at-0, and the logic fault is one that the plan's 512 patterns detect. chain-sweep knows nothing of the logic.
study: scan-path
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s5378.bench
  - ../../../shared/circuits/iscas89/s9234.bench
  - ../../../shared/circuits/itc99/b14.bench
seed: 2026
plan: { patterns: 512 }
trials: 200
experiments:
  - name: compound
    flop-chains: 8
    faults: { kinds: chain-stuck-at-0 }
    logic: { kinds: stuck-at-0 }
    methods: [chain-compound, chain-sweep, dump-alone]
  - name: behind a compactor
    plan: { shared-compactor: 16 }
    flop-chains: 16
    faults: { kinds: chain-stuck-at-0 }
    logic: { kinds: stuck-at-0 }
    methods: [chain-compound, chain-sweep]
