# Three blocks that are tested while they work. `bisd plan --casp` and a scenario's `casp` key take this file.
schedule: canary
availability: 99%
blocks:
  - name: brake
    netlist: brake.bench
    interval: 10min
    spares: all
  - name: knock
    netlist: knock.bench
    interval: 10min
    modules: 6
    partition: clusters
    spares: all
  - name: tachometer
    netlist: tachometer.bench
    interval: 30min
    modules: 4
    test-period: 90%
