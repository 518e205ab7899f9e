title: Five defects from one signature a pattern
description: >
  The experiment of Cook and Wunderlich, "Diagnosis of Multiple Faults with Highly Compacted Test Responses".
  Every failing pattern is recorded, and none is retried.
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s38417.bench
  - ../../../shared/circuits/iscas89/s38584.bench
  - ../../../shared/circuits/itc99/b17.bench
  - ../../../shared/circuits/itc99/b22.bench
plan: { patterns: 10000, session-length: 1, fail-memory: 10000, attempts: 1 }
methods: [likelihood, published-multiple, slat]
seed: 2026
experiments:
  - name: uniform
    defects: { kinds: stuck-at, count: 5, activation: &activations [0.05, 0.1, 0.25, 0.5, 0.75, 1] }
  - name: within one cone
    defects: { kinds: stuck-at, count: 5, activation: *activations, placement: cone }
