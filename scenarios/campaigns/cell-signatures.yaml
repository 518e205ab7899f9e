title: Defects inside cells, from 32-pattern signatures
study: cell-signatures
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s9234.bench
  - ../../../shared/circuits/iscas89/s38417.bench
  - ../../../shared/circuits/itc99/b14.bench
plan: { patterns: 1024, session-length: 32 }
methods: [cell-internal, likelihood]
trials: 200
seed: 2026
experiments:
  - name: wrong rows
    defects: { kinds: wrong-gate, tables: any }
