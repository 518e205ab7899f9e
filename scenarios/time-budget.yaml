# yaml-language-server: $schema=scenario.schema.json
title: A test that is longer than its slots
description: |
  The test takes 12.9 ms, but may use only 1 ms at key-on and 4 ms at key-off, so it goes on from slot to slot.
  Until its last session has run, the unit is "incomplete", and never a pass.

circuit: circuits/ecu.bench
plan:
  key-on-budget: 1ms
  key-off-budget: 4ms

drive:
  - key-cycles: 3

visits:
  - after: 2
    expect: { verdict: incomplete, last-test: incomplete, completed-tests: 0 }

expect:
  verdict: pass
  completed-tests: 1
