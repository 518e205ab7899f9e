title: Calibration of the probabilities
description: >
  All listed suspects are sorted into five bands by their probability. From a fail memory, the diagnoser has no model for
  a wrong-sequence defect.
study: calibration
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s13207.bench
  - ../../../shared/circuits/iscas89/s38417.bench
  - ../../../shared/circuits/itc99/b14.bench
  - ../../../shared/circuits/itc99/b17.bench
seed: 2026
experiments:
  - name: one defect of any kind
    group: mix
    defects:
      kinds: [stuck-at, slow-edge, wired, dominant, crosstalk, wrong-gate, wrong-sequence, opens]
      activation: [0.3, 1]
  - name: one defect without a model
    group: mix
    defects: { kinds: wrong-sequence }
  - name: three defects in one cone
    group: mix
    defects: { kinds: [stuck-at, dominant, wrong-sequence], count: 3, placement: cone, activation: [0.3, 1] }
