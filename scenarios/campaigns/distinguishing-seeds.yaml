title: One defect, with and without distinguishing seeds
description: >
  The defects of single-defect.yaml at 8 patterns a session. The second group's plan adds stored seeds that tell apart
  the faults to which the pseudo-random patterns get the same responses.
circuits: # A public benchmark, which is not shipped. Name your own copy with --circuits.
  - ../../../shared/circuits/itc99/b17.bench
methods: [likelihood]
seed: 2026
experiments:
  - name: stuck-at
    group: pseudo-random
    defects: { kinds: stuck-at }
  - name: slow edge
    group: pseudo-random
    defects: { kinds: slow-edge }
  - name: crosstalk
    group: pseudo-random
    defects: { kinds: crosstalk }
  - name: one-victim wired-AND
    group: pseudo-random
    defects: { kinds: dominant-and }
  - name: stuck-at
    group: with seeds
    plan: { distinguish: 2048 }
    defects: { kinds: stuck-at }
  - name: slow edge
    group: with seeds
    plan: { distinguish: 2048 }
    defects: { kinds: slow-edge }
  - name: crosstalk
    group: with seeds
    plan: { distinguish: 2048 }
    defects: { kinds: crosstalk }
  - name: one-victim wired-AND
    group: with seeds
    plan: { distinguish: 2048 }
    defects: { kinds: dominant-and }
