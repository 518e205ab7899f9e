title: Tests of one scan cell
description: Every fault inside the cell, against each family of tests. The trials are as many as the faults.
study: scan-cell-grading
circuits: ../circuits/blocks/tachometer.bench # The study looks at no circuit.
plan: { patterns: 8 }
experiments:
  - { name: stuck-at, faults: stuck-at, trials: 44 }
  - { name: stuck-on, faults: stuck-on, trials: 34 }
  - { name: bridges, faults: bridge, trials: 231 }
  - { name: opens, faults: open, trials: 102 }
  - { name: opens with a reset, faults: open, resettable: true, trials: 114 }
  - { name: opens at lag 6 and retention 30, faults: open, gate-lag: 6, retention: 30, trials: 102 }
  - { name: opens at lag 20, faults: open, gate-lag: 20, trials: 102 }
  - { name: opens at lag 30, faults: open, gate-lag: 30, trials: 102 }
  - { name: opens at lag 60, faults: open, gate-lag: 60, trials: 102 }
  - { name: opens at lag 80, faults: open, gate-lag: 80, trials: 102 }
