# yaml-language-server: $schema=scenario.schema.json
title: A rare defect behind a common one
description: |
  One defect fails most sessions and fills the memory long before the first session that the other one fails.
  The test runs on and sums the rest up in its overflow signatures, and those give the second defect away.

circuit: circuits/ecu.bench

defects:
  - inject: stuck-at-1:cooling/n171
  - inject: stuck-at-1:crank/n166

expect:
  verdict: permanent
  overflow: { min: 300 }
  defects: 2
  located: true
