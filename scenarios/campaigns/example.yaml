title: Diagnosis on the example ECU
description: A short campaign that needs nothing but the example circuit.
circuits: ../circuits/ecu.bench
trials: 20
methods: [likelihood, published]
experiments:
  - name: one defect of any kind
    defects:
      kinds: [stuck-at, slow-edge, wired, crosstalk, wrong-gate]
  - name: two stuck-at defects among upsets
    defects: { kinds: stuck-at, count: 2 }
    upsets: 5%
