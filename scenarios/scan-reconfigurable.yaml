# yaml-language-server: $schema=scenario.schema.json
title: Scan paths that locate their own faults
description: |
  An engine controller has multiplexers between each two of its scan chains. One cell is slow for a few trips, and
  later three break for good, two of them in one chain. No signature could tell where they are, but the unit flushes
  along crossing paths, and its fail memory names every cell.

circuit: circuits/ecu.bench

plan:
  reconfigurable: 2

drive:
  - key-cycles: 20

environment:
  upset-rate: 0.02/ms

defects:
  - inject: chain-slow:knock/energy[10]@0.2
    onset: 6
    until: 7
  - inject: chain-slow:knock/energy[10]
    onset: 15
  - inject: chain-stuck-at-0:knock/energy[2]
    onset: 15
  - inject: chain-slow-to-rise:tachometer/divisor[3]
    onset: 15

visits:
  - after: 5
    expect: { defects: 0 }
  - after: 10
    clear: true
    expect: { verdict: intermittent, defects: 1, located: true }

expect:
  verdict: permanent
  defects: 3
  located: true
