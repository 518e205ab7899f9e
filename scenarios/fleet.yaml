# yaml-language-server: $schema=scenario.schema.json
title: A weak spot in a fleet
description: |
  A thousand engine controllers come back. Many have a defect of their own, anywhere on the chip.
  Twenty share a weak spot in the injection timer, which fails late, unless another defect has
  brought the unit back by then. The dumps alone give it away.

circuit: circuits/ecu.bench
plan: { patterns: 1024 }

drive:
  - key-cycles: 40

environment:
  upset-rate: 0.002/ms

fleet:
  units: 1000
  returned-after: 1
  random:
    - rate: 50%
      defects: { kinds: [stuck-at, slow-edge] }
      onset: { from: 1, until: 38 }
    - rate: 5%
      defects: { kinds: stuck-at, activation: 0.2 }
      onset: { from: 1, until: 38 }
  systematic:
    - inject: stuck-at-0:injection/timer3/n14
      share: 2%
      onset: { from: 29, until: 36 }
  expect:
    systematic: 1
    located: true
