# yaml-language-server: $schema=scenario.schema.json
title: The power fails while records are being written
description: |
  One cut falls in the middle of a test, and leaves it incomplete. The next tears a record as it goes to flash.
  The records before it survive, and the test goes on from the last of them.

circuit: circuits/ecu.bench

drive:
  - key-cycles: 4

defects:
  - inject: slow-to-rise:wheel_speed/n171
    onset: 3

power-cuts:
  - { in: 1, after: 5ms }
  - { in: 3, after-flash-bytes: 2000 }

visits:
  - after: 1
    expect: { verdict: incomplete, last-test: incomplete }
  - after: 3
    expect: { last-test: failed, permanent-records: { min: 5, max: 49 }, located: true }

expect:
  verdict: permanent
  permanent-records: 50
  located: true
