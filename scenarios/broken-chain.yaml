# yaml-language-server: $schema=scenario.schema.json
title: A broken scan chain
description: |
  A scan cell of an engine controller begins to violate its hold time, at first only now and then.
  The flush test names its chain at once. When the fault has come to stay, the signatures name the cell.

circuit: circuits/ecu.bench

drive:
  - key-cycles: 30

environment:
  upset-rate: 0.02/ms

defects:
  - inject: chain-fast:knock/energy[10]@0.3
    onset: 11
    until: 12
  - inject: chain-fast:knock/energy[10]
    onset: 21

visits:
  - after: 10
    expect: { defects: 0 }
  - after: 20
    clear: true
    expect: { verdict: intermittent, defects: 1 }

expect:
  verdict: permanent
  defects: 1
  located: true
