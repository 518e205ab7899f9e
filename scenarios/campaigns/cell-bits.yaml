title: Defects inside cells, from raw responses
study: cell-bits
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s9234.bench
  - ../../../shared/circuits/iscas89/s38417.bench
  - ../../../shared/circuits/itc99/b14.bench
plan: { patterns: 1024 }
methods: [cell-internal, stuck-at-cover]
trials: 200
seed: 2026
experiments:
  - name: wrong rows, two captures
    defects: { kinds: wrong-gate, tables: any }
    captures: 2
  - name: wrong sequences, three captures
    defects: { kinds: wrong-sequence }
    captures: 3
    methods: cell-internal
