title: Reconfigurable scan paths among 720 cells
description: Suspects for each of many stuck-at and transition faults, in the layouts of Jang, Kim and Kang's Table 2.
study: reconfigurable
circuits: ../circuits/cells-720.v
seed: 2026
trials: 1000
plan: { patterns: 1 }
experiments:
  - name: 60 chains, 60 faults, P=4
    plan: { chains: 60, reconfigurable: 4 }
    faults: &sixty { kinds: [chain-stuck-at, chain-slow-to-rise, chain-slow-to-fall], count: 60 }
  - { name: '60 chains, 60 faults, P=3', plan: { chains: 60, reconfigurable: 3 }, faults: *sixty }
  - { name: '60 chains, 60 faults, P=2', plan: { chains: 60, reconfigurable: 2 }, faults: *sixty }
