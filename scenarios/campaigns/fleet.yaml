title: Systematic findings in fleets of 1,000 units, each of which has a random defect
study: fleet
circuits:
  - ../circuits/ecu.bench
plan: { patterns: 1024 }
seed: 2026
experiments:
  # The statistic's model has no bridges, and expects defects on branches too. So it is wrong here, as it will be in life.
  - name: only random defects
    trials: 20
    units: 1000
    defects: { kinds: [stuck-at, slow-edge, dominant], branches: false }
  - name: one more defect, planted in 2%
    trials: 5
    units: 1000
    defects: { kinds: [stuck-at, slow-edge] }
    planted: 2%
