# yaml-language-server: $schema=scenario.schema.json
title: Urgent work pre-empts the tests, and intervals are missed
description: |
  At first urgent jobs only cut into a round now and then, and it goes on later. On an icy road the brake
  block gets so many that its availability budget goes on isolating it again and again. The unit records
  the missed intervals, and catches up when the road is dry.

circuit: circuits/ecu.bench
plan: { patterns: 512, key-off-budget: unlimited }
casp: circuits/blocks/busy-blocks.yaml

drive:
  - { key-cycles: 12, duration: 5s }

blocks:
  - name: brake
    load: 60%
    urgent:
      - { rate: 20/s, length: 3ms }
      - { rate: 3000/s, length: 3ms, from: 5, until: 8 }
  - name: knock
    load: 90%
    urgent: { rate: 50/s, length: 2ms }
  - name: tachometer
    load: 20%

visits:
  - after: 4
    expect: { preemptions: { min: 5 }, missed-intervals: 0 }

expect:
  verdict: pass
  missed-intervals: { min: 10 }
  block-findings: 0
