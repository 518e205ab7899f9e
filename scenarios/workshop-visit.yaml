# yaml-language-server: $schema=scenario.schema.json
title: A cleared memory does not cure a defect
description: |
  The workshop reads a unit, clears it and sends it back. The next visit finds the same bridge again.

circuit: circuits/ecu.bench

drive:
  - key-cycles: 12
    supply: 14.2V

defects:
  - inject: wired-and:registers/n216,tachometer/n102
    onset: 5

visits:
  - after: 4
    test: true
    expect: { verdict: pass, completed-tests: 5 }
  - after: 8
    clear: true
    expect: { verdict: permanent, located: true }

expect:
  verdict: permanent
  located: true
  completed-tests: 1
