title: Other faults in the trees, and defects that are none
description: >
  Each kind of fault at every node of generated trees and of a netlist's own, and chips with sound trees whose defects lie in a
  chain or in the logic. The diagnosis is never told which.
study: trees
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s5378.bench
  - ../../../shared/circuits/verilog/b14_saed32_scan.v
seed: 2026
methods: [likelihood, dump-alone]
experiments:
  - name: enable stuck at 0
    tree: scan-enable-stuck-at-0
  - name: enable stuck at 1
    tree: scan-enable-stuck-at-1
  - name: dead clock
    tree: clock-dead
  - name: one chain fault
    faults: { kinds: chain-any }
    trials: 30
  - name: two cells stuck at 0
    faults: { kinds: chain-stuck-at-0, count: 2 }
    trials: 10
  - name: logic defects
    logic: { kinds: [stuck-at, slow-edge, wired, wrong-gate], count: 2 }
    trials: 10
