# yaml-language-server: $schema=scenario.schema.json
title: A branch of the scan-enable tree is shorted to ground
description: |
  Sixteen scan cells of an engine controller take the logic's answer while their chain shifts.
  The flush comes back as no single faulty cell would give it, and the signatures name the node above those cells.

circuit: circuits/ecu.bench

drive:
  - key-cycles: 20

environment:
  upset-rate: 0.02/ms

defects:
  - inject: scan-enable-stuck-at-0:bist_se.1.0.2 # "bisd show PLAN --trees" lists the nodes.
    onset: 11

visits:
  - after: 10
    expect: { defects: 0 }

expect:
  verdict: permanent
  defects: 1
  located: true
