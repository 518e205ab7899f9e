# yaml-language-server: $schema=scenario.schema.json
title: An intermittent defect wears into a permanent one
description: |
  At first the defect acts in one pattern in fifty, and each failure passes on its retry like an upset.
  But the same signatures keep coming back, and they share a site. The workshop only clears the memory,
  and from then on the net is stuck for good.

circuit: circuits/ecu.bench

drive:
  - key-cycles: 200
    duration: 30min
    temperature: 95

defects:
  - inject: stuck-at-1:throttle/n59
    activation: 2%
    onset: 10h
    until: 60h
  - inject: stuck-at-1:throttle/n59
    onset: 60h

visits:
  - after: 60h
    clear: true
    expect: { verdict: intermittent, located: true, permanent-records: 0 }

expect:
  verdict: permanent
  located: true
