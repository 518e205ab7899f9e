# yaml-language-server: $schema=scenario.schema.json
title: The memory forgets upsets, and makes room for a defect
description: |
  A burst fills a small memory with transients. After 10 clean key cycles they have aged out.
  A second burst fills it again, and then a defect's records push every transient out.

circuit: circuits/ecu.bench
plan:
  fail-memory: 12
  ageing-cycles: 10

drive:
  - key-cycles: 20

environment:
  bursts:
    - { from: 1, upset-rate: 2/ms }
    - { from: 18, until: 20, upset-rate: 2/ms }

defects:
  - inject: stuck-at-1:rear_anti_lock/n60
    onset: 19

visits:
  - after: 10
    expect: { transient-records: 12, overflow: { min: 1 } }
  - after: 12
    expect: { records: 0, verdict: pass }
  - after: 18
    expect: { verdict: transient, records: 12 }

expect:
  permanent-records: 12
  located: true
