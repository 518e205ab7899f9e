# yaml-language-server: $schema=scenario.schema.json
#
# Many lives under each of several settings.
#
#   bisd run sweep.yaml --html rates.html --csv rates.csv    gives the rates, with plots
#   bisd run sweep.yaml --junit rates.xml                    also writes them for continuous integration
#   bisd run sweep.yaml --set plan.patterns=256,1024         sweeps one more key

title: How much test time does the key-on need?

circuit: brake.bench
plan: { patterns: 1024 }

drive:
  - { years: 10, key-cycles-per-day: 4, duration: 25min }

environment:
  upset-rate: 1000FIT

# Each run draws a defect among all sites, whether the test can detect it or not.
# With `rate: 100FIT` in place of the onset, most units would stay fault-free.
defects:
  - { random: { kinds: stuck-at }, onset: random }

# More runs give narrower intervals. `--runs` overrides this.
runs: 30

# Any key can be swept, by its dotted path. There is a row for each combination of the values.
sweep:
  plan.key-on-budget: [0.25ms, 1ms, unlimited]

# Bounds on the rates of every row. A share meets one only if its whole 95% interval does.
expect:
  detected: { min: 60% }
  latency-key-cycles: { max: 20 }
  modelled-condemned: { max: 1ppm } # of the fault-free units, which is too rare to simulate
