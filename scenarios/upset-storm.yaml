# yaml-language-server: $schema=scenario.schema.json
title: A healthy unit in a storm of upsets
description: |
  For three trips, upsets hit one session in five, so some sessions fail both their attempts.
  Their two signatures differ, which a hard defect's never do, and the unit stays in service.
  Compare attempts-rule.yaml.

circuit: circuits/ecu.bench

drive:
  - key-cycles: 10

environment:
  bursts:
    - { from: 4, until: 6, upset-rate: 9/ms }

visits:
  - after: 6
    expect: { verdict: transient, last-test: failed, permanent-records: 0, defects: 0 }

expect:
  verdict: transient
  last-test: passed
  intermittent-records: 0
  permanent-records: 0
