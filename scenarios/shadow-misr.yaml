# yaml-language-server: $schema=scenario.schema.json
title: Eight reference bits are enough to locate a bridge
description: |
  A shadow MISR lets the chip store 8 bits for each session of 32 patterns: 128 bytes in place of 2 KiB.
  The fail memory still gets whole signatures, so the workshop loses nothing.

circuit: circuits/ecu.bench
plan:
  reference: shadow:8
  session-length: 32

defects:
  - inject: dominant:knock/filter/n155,knock/filter/n285

expect:
  verdict: permanent
  defects: 1
  located: true
