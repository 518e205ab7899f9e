title: Broken chains among sound ones
description: >
  Each chip has one permanent fault of any kind on any scan cell, or one defect in its logic, and runs one key cycle with the
  default plan. The diagnosis is never told which.
study: scan-path
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s5378.bench
  - ../../../shared/circuits/iscas89/s9234.bench
  - ../../../shared/circuits/iscas89/s38417.bench
  - ../../../shared/circuits/itc99/b14.bench
seed: 2026
methods: [likelihood, dump-alone]
experiments:
  - name: chain fault
    trials: 100
    faults: { kinds: chain-any }
  - name: logic defect
    trials: 25
    logic: { kinds: [stuck-at, slow-edge, wired, wrong-gate] }
