title: Two slowing gates at once
description: >
  After Beckler, "On-Chip Diagnosis of Generalized Delay Failures using Compact Fault Dictionaries". Each gate has the
  least delay at which it alone would fail a test. Ten modules of equal size, and 256 random pairs.
study: slow-gates
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas85/c432.bench
  - ../../../shared/circuits/iscas85/c7552.bench
methods: trax
trials: 200
seed: 2026
experiments:
  - { name: random sites, defects: 2, partition: slices, trials: 1000 }
  - { name: 'random sites, in the workshop', defects: 2, partition: slices, methods: likelihood }
  - { name: local sites, defects: 2, sites: local, partition: slices }
  - { name: usage-based sites, defects: 2, sites: usage, partition: slices }
  - { name: 'random sites, five modules, 37 ATPG pairs', defects: 2, modules: 5, tests: atpg, pairs: 37 }
