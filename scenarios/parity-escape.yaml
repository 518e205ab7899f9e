# yaml-language-server: $schema=scenario.schema.json
title: An upset slips past a short parity window
description: |
  With a carried MISR and one parity bit a session, half of all upsets pass unseen and enter the backup register.
  No rollback can undo that, so a healthy unit fails its test. Each further parity bit halves the risk.
  The workshop subtracts the carried error, and finds the sessions themselves right. It asks for another test,
  since this one stopped early, and the unit passes that.

circuit: circuits/ecu.bench
plan:
  reference: parity:1
  session-length: 256
  policy: stop

drive:
  - key-cycles: 3

environment:
  bursts:
    - { from: 2, start: 1ms, duration: 3ms, upset-rate: 2/ms, upsets-in: [misr] }

visits:
  - after: 2
    expect: { verdict: incomplete, last-test: failed, permanent-records: 1, defects: 0 }

expect:
  last-test: passed
  verdict: transient
  defects: 0
