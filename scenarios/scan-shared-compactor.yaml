# yaml-language-server: $schema=scenario.schema.json
title: Three broken chains behind one compactor
description: |
  All 13 chains of an engine controller reach the workshop through one XOR output, where their errors mix and cancel.
  Three of them break, one in two places. The fail memory names only the chains. A retest masks all but one of
  them at a time, and finds all four cells.

circuit: circuits/ecu.bench
plan: { patterns: 512, shared-compactor: 13 }

drive:
  - key-cycles: 6

defects:
  - inject: chain-slow:cooling/driver/count[9]
    onset: 3
  - inject: chain-stuck-at-1:injection/timer2/elapsed[8]
    onset: 3
  - inject: chain-stuck-at-1:knock/knocking
    onset: 3
  - inject: chain-stuck-at-0:tachometer/difference[0]
    onset: 3

visits:
  - after: 5
    expect: { verdict: permanent, defects: 3 }
  - after: 6
    retest: true

expect:
  verdict: permanent
  defects: 4
  located: true
