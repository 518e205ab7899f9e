title: Systematic findings in fleets of 1,000 units, each of which has a random defect
study: fleet
circuits: # A public benchmark, which is not shipped. It is so small that many sites recur by chance.
  - ../../../shared/circuits/iscas89/s1423.bench
plan: { patterns: 128 }
seed: 2026
experiments:
  - name: only random defects
    trials: 10
    units: 1000
    defects: { kinds: [stuck-at, slow-edge] }
  # The statistic's model expects slow edges and branches too. So it is wrong here, as it will be in life.
  - name: only random defects, all stuck nets
    trials: 10
    units: 1000
    defects: { kinds: stuck-at, branches: false }
  - name: only random defects, bridges among them
    trials: 5
    units: 1000
    defects: { kinds: [stuck-at, slow-edge, wired] }
  - name: one more defect, planted in 2%
    trials: 5
    units: 1000
    defects: { kinds: [stuck-at, slow-edge] }
    planted: 2%
