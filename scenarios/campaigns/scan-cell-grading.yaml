title: Tests of one scan cell
description: Every fault inside the cell, against each family of tests.
study: scan-cell-grading
circuits: ../circuits/blocks/tachometer.bench # The study looks at no circuit.
plan: { patterns: 8 }
experiments:
  - { name: stuck-at, faults: stuck-at }
  - { name: stuck-on, faults: stuck-on }
  - { name: bridges, faults: bridge }
  - { name: opens, faults: open }
  - { name: opens with a reset, faults: open, resettable: true }
  - { name: opens at lag 6 and retention 30, faults: open, gate-lag: 6, retention: 30 }
  - { name: opens at lag 20, faults: open, gate-lag: 20 }
  - { name: opens at lag 30, faults: open, gate-lag: 30 }
  - { name: opens at lag 60, faults: open, gate-lag: 60 }
  - { name: opens at lag 80, faults: open, gate-lag: 80 }
  - { name: opens at retention 10, faults: open, retention: 10 }
  - { name: opens at retention 45, faults: open, retention: 45 }
  - { name: opens at retention 120, faults: open, retention: 120 }
