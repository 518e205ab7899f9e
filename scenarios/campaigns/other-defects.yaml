title: Two-net bridges, wrong gates and intermittent defects from a field memory
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s38417.bench
  - ../../../shared/circuits/iscas89/s38584.bench
  - ../../../shared/circuits/itc99/b17.bench
  - ../../../shared/circuits/itc99/b22.bench
methods: [likelihood, published]
seed: 2026
experiments:
  - name: wired bridge
    defects: { kinds: wired }
  - name: dominant bridge
    defects: { kinds: dominant }
  - name: wrong gate
    defects: { kinds: wrong-gate }
  - name: stuck-at, active in 30% of the patterns
    defects: { kinds: stuck-at, activation: 0.3 }
