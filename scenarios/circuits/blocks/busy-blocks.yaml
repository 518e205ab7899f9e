# The same blocks, tested ten times a second on a tight budget.
schedule: usage
availability: 95%
drain: 0.5ms
blocks:
  - { name: brake, netlist: brake.bench, interval: 100ms }
  - { name: knock, netlist: knock.bench, interval: 100ms }
  - { name: tachometer, netlist: tachometer.bench, interval: 100ms }
