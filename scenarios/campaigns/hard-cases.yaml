title: Many defects, opens and intermittent bridges
description: >
  Each chip runs one key cycle with the default plan, and so takes a signature window once its defect is confirmed.
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s13207.bench
  - ../../../shared/circuits/iscas89/s38417.bench
  - ../../../shared/circuits/itc99/b14.bench
  - ../../../shared/circuits/itc99/b17.bench
seed: 2026
experiments:
  - name: five stuck-at
    defects: { kinds: stuck-at, count: 5, visible-within: 256 }
  - name: ten stuck-at
    defects: { kinds: stuck-at, count: 10, visible-within: 256 }
  - name: five stuck-at in one cone
    defects: { kinds: stuck-at, count: 5, placement: cone }
  - name: open
    defects: { kinds: opens }
  - name: wired bridge, active in 40% of the patterns
    defects: { kinds: wired, activation: 0.4 }
