title: One defect from a field memory
description: >
  The experiments of Cook, Elm, Wunderlich and Abelein, "Structural In-Field Diagnosis for Random Logic Circuits"
  (8 patterns a session), and of Cook, Hellebrand, Indlekofer and Wunderlich, "Robuster Selbsttest mit Diagnose"
  (32 patterns a session and 8 bits of a shadow MISR).
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s38417.bench
  - ../../../shared/circuits/iscas89/s38584.bench
  - ../../../shared/circuits/itc99/b17.bench
  - ../../../shared/circuits/itc99/b22.bench
methods: [likelihood, published]
seed: 2026
experiments:
  - name: stuck-at
    group: 8 a session
    defects: { kinds: stuck-at }
  - name: slow edge
    group: 8 a session
    defects: { kinds: slow-edge }
  - name: crosstalk
    group: 8 a session
    defects: { kinds: crosstalk }
  - name: one-victim wired-AND
    group: 8 a session
    defects: { kinds: dominant-and }
  - name: stuck-at
    group: 32 a session
    plan: { session-length: 32, reference: 'shadow:8' }
    defects: { kinds: stuck-at }
  - name: slow edge
    group: 32 a session
    plan: { session-length: 32, reference: 'shadow:8' }
    defects: { kinds: slow-edge }
  - name: crosstalk
    group: 32 a session
    plan: { session-length: 32, reference: 'shadow:8' }
    defects: { kinds: crosstalk }
  - name: one-victim wired-AND
    group: 32 a session
    plan: { session-length: 32, reference: 'shadow:8' }
    defects: { kinds: dominant-and }
