title: Reconfigurable scan paths on benchmark circuits
description: >
  Every cell faulty in turn, several faults at once, stuck controls, and sound chips, located from the verdicts in flash alone.
study: reconfigurable
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s9234.bench
  - ../../../shared/circuits/iscas89/s13207.bench
  - ../../../shared/circuits/iscas89/s38584.bench
seed: 2026
plan: { chains: 12, patterns: 512 }
experiments:
  - &one
    group: one fault
    name: P=2
    plan: { reconfigurable: 2 }
    faults: { kinds: chain-any, every-cell: true }
  - { <<: *one, name: P=3, plan: { reconfigurable: 3 } }
  - { <<: *one, name: P=4, plan: { reconfigurable: 4 } }

  - &twelve
    group: 12 faults
    name: P=2
    plan: { reconfigurable: 2 }
    faults: { kinds: &published [chain-stuck-at, chain-slow-to-rise, chain-slow-to-fall], count: 12 }
  - { <<: *twelve, name: P=3, plan: { reconfigurable: 3 } }
  - { <<: *twelve, name: P=4, plan: { reconfigurable: 4 } }

  - &any
    group: 4 of any kind
    name: P=2
    plan: { reconfigurable: 2 }
    faults: { kinds: chain-any, count: 4 }
  - { <<: *any, name: P=3, plan: { reconfigurable: 3 } }
  - { <<: *any, name: P=4, plan: { reconfigurable: 4 } }

  - &control
    group: stuck control
    name: P=2
    plan: { reconfigurable: 2 }
    stuck-controls: 1
    trials: 50
  - { <<: *control, name: P=3, plan: { reconfigurable: 3 } }
  - { <<: *control, name: P=4, plan: { reconfigurable: 4 } }

  - &both
    group: stuck control and 6 faults
    name: P=2
    plan: { reconfigurable: 2 }
    stuck-controls: 1
    faults: { kinds: *published, count: 6 }
    trials: 50
  - { <<: *both, name: P=3, plan: { reconfigurable: 3 } }
  - { <<: *both, name: P=4, plan: { reconfigurable: 4 } }

  - &sound
    group: sound
    name: P=2
    plan: { reconfigurable: 2 }
    methods: dump-alone
    trials: 1
  - { <<: *sound, name: P=3, plan: { reconfigurable: 3 } }
  - { <<: *sound, name: P=4, plan: { reconfigurable: 4 } }
