title: Faults inside scan cells
description: Each fault in a cell of a chip, through the firmware and the link, with and without the cell tests.
study: scan-cell
circuits: ../circuits/ecu.bench
seed: 2026
plan: { cell-tests: full }
trials: 10
experiments:
  - { group: CP1 stuck at 0, name: first cell, fault: 'scan-cell-stuck-at-0:CP1', place: first }
  - { group: CP1 stuck at 0, name: middle cell, fault: 'scan-cell-stuck-at-0:CP1', place: middle }
  - { group: CP1 stuck at 0, name: last cell, fault: 'scan-cell-stuck-at-0:CP1', place: last }
  - { group: MP08 drain open, name: first cell, fault: 'scan-cell-open:MP08.drain', place: first }
  - { group: MP08 drain open, name: middle cell, fault: 'scan-cell-open:MP08.drain', place: middle }
  - { group: MP08 drain open, name: last cell, fault: 'scan-cell-open:MP08.drain', place: last }
  - { name: opens, faults: open }
  - { name: opens at low power, faults: open, plan: { cell-tests: low-power } }
  - { name: stuck-at, faults: stuck-at }
  - { name: stuck-on, faults: stuck-on }
  - { name: bridges, faults: bridge }
  - { name: opens in long chains, faults: open, plan: { chains: 4 } }
