title: One slowing gate, from one verdict bit a test
description: >
  After Beckler, "On-Chip Diagnosis of Generalized Delay Failures using Compact Fault Dictionaries". One edge of one gate
  is slowed until a test fails in timed simulation. Ten modules of equal size, and 256 random pairs.
study: slow-gates
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas85/c432.bench
  - ../../../shared/circuits/iscas85/c880.bench
  - ../../../shared/circuits/iscas85/c1908.bench
  - ../../../shared/circuits/iscas85/c7552.bench
  - ../../../shared/circuits/iscas89/s1423.bench
  - ../../../shared/circuits/iscas89/s5378.bench
  - ../../../shared/circuits/iscas89/s9234.bench
  - ../../../shared/circuits/itc99/b12.bench
  - ../../../shared/circuits/itc99/b14.bench
methods: [likelihood, trax, trax-normalised, utf, utf-normalised, tf]
trials: 500
seed: 2026
experiments:
  - name: one slow gate
    modules: 10
    partition: slices
    pairs: 256
  - name: both of its edges
    edges: both
    partition: slices
    methods: [likelihood, trax]
    trials: 100
