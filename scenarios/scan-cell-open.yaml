# yaml-language-server: $schema=scenario.schema.json
title: An open inside a scan cell
description: |
  A transistor that holds a flip-flop's value comes loose. The cell shifts and captures as before, and forgets its value
  when its clock is gated. Every flush and every session of the ordinary test still passes.
  The slow clock of the cell tests records it, and the time of the wrong bit names the cell.
  Without `cell-tests`, the same unit passes.

circuit: circuits/ecu.bench
plan:
  cell-tests: full

drive:
  - key-cycles: 20

environment:
  upset-rate: 0.02/ms

defects:
  - inject: scan-cell-open:knock/energy[10],MP08.drain
    onset: 11

visits:
  - after: 10
    expect: { defects: 0 }

expect:
  verdict: permanent
  defects: 1
  located: true
  permanent-records: 0 # No signature of the logic test shows it.
