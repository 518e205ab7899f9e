title: Reconfigurable scan paths among 2,160 cells
description: Suspects for each of many stuck-at and transition faults, in the layouts of Jang, Kim and Kang's Table 2.
study: reconfigurable
circuits: ../circuits/cells-2160.v
seed: 2026
trials: 1000
plan: { patterns: 1 }
experiments:
  - name: 60 chains, 12 faults, P=4
    plan: { chains: 60, reconfigurable: 4 }
    faults: &twelve { kinds: &published [chain-stuck-at, chain-slow-to-rise, chain-slow-to-fall], count: 12 }
  - { name: '60 chains, 12 faults, P=3', plan: { chains: 60, reconfigurable: 3 }, faults: *twelve }
  - { name: '60 chains, 12 faults, P=2', plan: { chains: 60, reconfigurable: 2 }, faults: *twelve }

  - name: 60 chains, 60 faults, P=4
    plan: { chains: 60, reconfigurable: 4 }
    faults: &sixty { kinds: *published, count: 60 }
  - { name: '60 chains, 60 faults, P=3', plan: { chains: 60, reconfigurable: 3 }, faults: *sixty }
  - { name: '60 chains, 60 faults, P=2', plan: { chains: 60, reconfigurable: 2 }, faults: *sixty }

  - name: 12 chains, 60 faults, P=4
    plan: { chains: 12, reconfigurable: 4 }
    faults: *sixty
  - { name: '12 chains, 60 faults, P=3', plan: { chains: 12, reconfigurable: 3 }, faults: *sixty }
  - { name: '12 chains, 60 faults, P=2', plan: { chains: 12, reconfigurable: 2 }, faults: *sixty }
