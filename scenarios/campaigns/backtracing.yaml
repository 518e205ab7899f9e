title: Backtracing from raw responses
study: backtracing
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas85/c432.bench
  - ../../../shared/circuits/iscas85/c7552.bench
plan: { patterns: 100 }
methods: [derric, dsie, stuck-at-cover]
seed: 2026
experiments: # A branch goes by its net in both methods, so defects sit on whole nets.
  - name: 1 stuck-at
    defects: { kinds: stuck-at, branches: false }
  - name: 1 bridge
    defects: { kinds: wired }
  - name: 2 stuck-ats
    defects: { kinds: stuck-at, branches: false, count: 2 }
  - name: 4 stuck-ats
    defects: { kinds: stuck-at, branches: false, count: 4 }
  - name: 8 stuck-ats
    defects: { kinds: stuck-at, branches: false, count: 8 }
