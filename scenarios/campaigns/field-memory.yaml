title: Several defects from a field memory
description: >
  8 patterns a signature and 50 entries. The default plan adds 8 overflow signatures to those entries; without them the
  unit stops testing when its memory is full.
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s38417.bench
  - ../../../shared/circuits/iscas89/s38584.bench
  - ../../../shared/circuits/itc99/b17.bench
  - ../../../shared/circuits/itc99/b22.bench
seed: 2026
experiments:
  - name: two
    defects: { kinds: stuck-at, count: 2 }
  - name: three
    defects: { kinds: stuck-at, count: 3 }
  - name: five
    defects: { kinds: stuck-at, count: 5 }
  - name: two, with upsets in 5% of the sessions
    defects: { kinds: stuck-at, count: 2 }
    upsets: 5%
  - name: two, without overflow signatures
    plan: { overflow-signatures: 0 }
    defects: { kinds: stuck-at, count: 2 }
  - name: three, without overflow signatures
    plan: { overflow-signatures: 0 }
    defects: { kinds: stuck-at, count: 3 }
