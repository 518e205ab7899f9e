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
  # s38584 has 1,742 scan cells.
  - {
      name: P=2,
      group: one fault,
      plan: { reconfigurable: 2 },
      trials: 1742,
      faults: { kinds: chain-any, every-cell: true },
    }
  - {
      name: P=3,
      group: one fault,
      plan: { reconfigurable: 3 },
      trials: 1742,
      faults: { kinds: chain-any, every-cell: true },
    }
  - {
      name: P=4,
      group: one fault,
      plan: { reconfigurable: 4 },
      trials: 1742,
      faults: { kinds: chain-any, every-cell: true },
    }
  - {
      name: P=2,
      group: 12 faults,
      plan: { reconfigurable: 2 },
      faults: { kinds: [chain-stuck-at, chain-slow-to-rise, chain-slow-to-fall], count: 12 },
    }
  - {
      name: P=3,
      group: 12 faults,
      plan: { reconfigurable: 3 },
      faults: { kinds: [chain-stuck-at, chain-slow-to-rise, chain-slow-to-fall], count: 12 },
    }
  - {
      name: P=4,
      group: 12 faults,
      plan: { reconfigurable: 4 },
      faults: { kinds: [chain-stuck-at, chain-slow-to-rise, chain-slow-to-fall], count: 12 },
    }
  - { name: P=2, group: 4 of any kind, plan: { reconfigurable: 2 }, faults: { kinds: chain-any, count: 4 } }
  - { name: P=3, group: 4 of any kind, plan: { reconfigurable: 3 }, faults: { kinds: chain-any, count: 4 } }
  - { name: P=4, group: 4 of any kind, plan: { reconfigurable: 4 }, faults: { kinds: chain-any, count: 4 } }
  - { name: P=2, group: stuck control, plan: { reconfigurable: 2 }, stuck-controls: 1 }
  - { name: P=3, group: stuck control, plan: { reconfigurable: 3 }, stuck-controls: 1 }
  - { name: P=4, group: stuck control, plan: { reconfigurable: 4 }, stuck-controls: 1 }
  - {
      name: P=2,
      group: stuck control and 6 faults,
      plan: { reconfigurable: 2 },
      stuck-controls: 1,
      faults: { kinds: [chain-stuck-at, chain-slow-to-rise, chain-slow-to-fall], count: 6 },
    }
  - {
      name: P=3,
      group: stuck control and 6 faults,
      plan: { reconfigurable: 3 },
      stuck-controls: 1,
      faults: { kinds: [chain-stuck-at, chain-slow-to-rise, chain-slow-to-fall], count: 6 },
    }
  - {
      name: P=4,
      group: stuck control and 6 faults,
      plan: { reconfigurable: 4 },
      stuck-controls: 1,
      faults: { kinds: [chain-stuck-at, chain-slow-to-rise, chain-slow-to-fall], count: 6 },
    }
  - { name: P=2, group: sound, plan: { reconfigurable: 2 }, trials: 1, methods: dump-alone }
  - { name: P=3, group: sound, plan: { reconfigurable: 3 }, trials: 1, methods: dump-alone }
  - { name: P=4, group: sound, plan: { reconfigurable: 4 }, trials: 1, methods: dump-alone }
