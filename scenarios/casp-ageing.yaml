# yaml-language-server: $schema=scenario.schema.json
title: Ageing is found while driving, and repaired before it does harm
description: |
  Gates slow down in two blocks, slowly in a mild season and fast in a hot one. Each block fails its
  faster test clock first, and the unit tries spares until the test passes again. No work ever fails.

circuit: circuits/ecu.bench
plan: { patterns: 512 }
casp: circuits/blocks/blocks.yaml

drive:
  - { key-cycles: 60, duration: 1h, temperature: 50 }
  - { key-cycles: 180, duration: 1h, temperature: 95 }

blocks:
  - name: brake
    load: 80%
    ageing: { sites: local, count: 3, by: 3ns, after: 200h, exponent: 1 }
  - name: knock
    load: 50%
    ageing: { sites: usage, by: 5ns, after: 100h }
  - name: tachometer
    load: 20%

visits:
  - after: 60
    expect: { block-findings: 0 }

expect:
  verdict: pass
  block-findings: 2
  spares-in-use: 2
  degraded-blocks: 0
  functional-failures: 0
  missed-intervals: 0
