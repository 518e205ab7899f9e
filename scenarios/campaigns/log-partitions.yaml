title: Partitions round raw failing bits
study: log-partitions
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s38417.bench
  - ../../../shared/circuits/iscas89/s38584.bench
  - ../../../shared/circuits/itc99/b17.bench
plan: { patterns: 512 }
methods: [none, static, dynamic]
trials: 200
seed: 2026
experiments:
  - name: 1 stuck-at
    defects: { kinds: stuck-at, branches: false }
  - name: 3 stuck-ats
    defects: { kinds: stuck-at, branches: false, count: 3 }
  - name: open # A floating net, wrong in half the patterns.
    defects: { kinds: stuck-at, branches: false, activation: 0.5 }
  - name: wired bridge
    defects: { kinds: wired }
    limit: 20%
  - name: wrong rows, two captures
    defects: { kinds: wrong-gate, tables: any }
    diagnoser: cell-internal
    captures: 2
    trials: 50
