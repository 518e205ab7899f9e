title: Diagnosis with the unit on the bench
description: >
  Each chip runs one key cycle with the default plan, is pulled, and is then questioned over the link.
  The first three experiments are those of Holst and Wunderlich, "Adaptive Debug and Diagnosis Without Fault Dictionaries".
study: retest
circuits: # Public benchmarks, which are not shipped. Name your own copies with --circuits.
  - ../../../shared/circuits/iscas89/s38417.bench
  - ../../../shared/circuits/iscas89/s38584.bench
  - ../../../shared/circuits/itc99/b17.bench
  - ../../../shared/circuits/itc99/b22.bench
seed: 2026
experiments:
  - name: stuck-at
    defects: { kinds: stuck-at }
  - name: slow edge
    defects: { kinds: slow-edge }
  - name: wrong gate
    defects: { kinds: wrong-gate }
  - name: wired bridge, 32 patterns a session
    plan: { session-length: 32 }
    defects: { kinds: wired }
  - name: five stuck-at defects
    defects: { kinds: stuck-at, count: 5 }
