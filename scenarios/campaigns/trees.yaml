title: A fault at every node of the scan-enable tree
description: >
  Each node of the generated tree in turn has its scan enable stuck at 0, and the chip runs one key cycle with the default plan.
  The diagnosis is never told the class of the defect, except by the method chain-tree.
study: trees
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s5378.bench
  - ../../../shared/circuits/iscas89/s9234.bench
  - ../../../shared/circuits/iscas89/s13207.bench
  - ../../../shared/circuits/iscas89/s38417.bench
  - ../../../shared/circuits/itc99/b12.bench
  - ../../../shared/circuits/itc99/b14.bench
seed: 2026
methods: [chain-tree, likelihood, dump-alone]
experiments:
  - name: enable stuck at 0
    tree: scan-enable-stuck-at-0
