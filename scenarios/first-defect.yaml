# yaml-language-server: $schema=scenario.schema.json
title: A first defect
description: |
  An engine controller tests its logic at every key-on. For 80 trips it rides out transient upsets.
  Then a net in the injection timer sticks, and the workshop names it from the fail memory alone.

circuit: circuits/ecu.bench

drive:
  - key-cycles: 60
  - key-cycles: 40
    duration: 45min
    temperature: 105

environment:
  upset-rate: 0.02/ms

defects:
  - inject: stuck-at-0:injection/timer3/n14
    onset: 81

visits:
  - after: 60
    expect: { verdict: transient, defects: 0 }

expect:
  verdict: permanent
  defects: 1
  located: true
