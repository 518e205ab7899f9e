title: Partitions round a shortlist, for signatures
study: shortlist-partitions
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s38417.bench
  - ../../../shared/circuits/iscas89/s38584.bench
  - ../../../shared/circuits/itc99/b17.bench
plan: { patterns: 1024, session-length: 32 }
methods: [none, static, dynamic]
trials: 200
seed: 2026
experiments:
  - name: wrong rows
    defects: { kinds: wrong-gate, tables: any }
