# yaml-language-server: $schema=scenario.schema.json
title: The published rule condemns a healthy unit
description: |
  The storm of upset-storm.yaml, on firmware that calls a session permanent once it fails all its attempts.
  The unit records permanent failures and asks for the warning lamp, though nothing is wrong with it.

circuit: circuits/ecu.bench
plan:
  rule: attempts
  policy: stop

drive:
  - key-cycles: 10

environment:
  bursts:
    - { from: 4, until: 6, upset-rate: 9/ms }

expect:
  last-test: passed
  permanent-records: { min: 1 }
  defects: 0
