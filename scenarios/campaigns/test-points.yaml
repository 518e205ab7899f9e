title: One stuck gate, with test points
description: >
  4,096 pseudo-random patterns, no seeds, and test points on 1% of the gates. The stuck net is drawn from all nets, those
  of the points included. Chips in which it changes no response are counted apart, so add them to get a share of all chips.
circuits: # Public designs, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/verilog/ibex_sky130hd.v
  - ../../../shared/circuits/itc99/b17.bench
  - ../../../shared/circuits/verilog/ri5cy_nangate45_scan_hier.v.gz
plan:
  test-points: 1%
methods: [likelihood]
seed: 2026
trials: 200
experiments:
  - name: stuck-at
    defects: { kinds: stuck-at, branches: false }
