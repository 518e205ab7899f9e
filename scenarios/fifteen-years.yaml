# yaml-language-server: $schema=scenario.schema.json
title: Fifteen years in the field
description: |
  Every unit gets one stuck-at defect, at any site and at any time of its life. The test has 5 ms at each key-on.
  Upsets come at a rate that a real chip could have.

circuit: circuits/ecu.bench
plan: { key-on-budget: 5ms }

drive:
  - { years: 15, key-cycles-per-day: 4, duration: 25min }

environment:
  upset-rate: 1000FIT

defects:
  - { random: { kinds: stuck-at }, onset: random }

runs: 200

expect:
  detected: { min: 90% }
  latency-key-cycles: { max: 3 }
  modelled-condemned: { max: 1ppm }
