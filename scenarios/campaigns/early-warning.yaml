title: Does a test fail before the work does?
description: >
  One edge of one gate is slowed until the block's work, 512 random pairs, misses the functional clock. Its stored tests
  are other pairs, from transition-fault ATPG, and should have failed at their faster clock by then.
study: early-warning
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas85/c432.bench
  - ../../../shared/circuits/iscas85/c880.bench
  - ../../../shared/circuits/iscas85/c1908.bench
  - ../../../shared/circuits/iscas89/s1423.bench
  - ../../../shared/circuits/iscas89/s5378.bench
  - ../../../shared/circuits/itc99/b12.bench
trials: 100
seed: 2026
experiments:
  - { name: the defaults }
  - { name: 512 pairs, pairs: 512 }
