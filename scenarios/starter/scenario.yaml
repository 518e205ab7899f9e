# yaml-language-server: $schema=scenario.schema.json
#
# One life of one unit. The line above lets an editor complete and check the keys.
#
#   bisd run scenario.yaml                     tells the life, and diagnoses the unit
#   bisd run scenario.yaml --html life.html    also draws it
#   bisd run scenario.yaml --runs 100          lives it 100 times, with other upsets, and gives rates

title: A brake controller that fails in its sixth year

# Put your own netlist here: .bench, Verilog, BLIF, EDIF or AIGER. Paths are relative to this file.
circuit: brake.bench

# The self-test. The keys are the flags of `bisd plan`.
plan:
  patterns: 1024
  session-length: 8 # patterns in a signature
  key-on-budget: 1ms # a longer test goes on at the next key-on

# The usage profile. Add further legs for other phases of the vehicle's life.
drive:
  - { years: 10, key-cycles-per-day: 4, duration: 25min }

# Upsets are soft errors, which do no lasting harm. 1 FIT is one in a billion hours.
environment:
  upset-rate: 1000FIT

# Use a net of your own circuit here, or let each run draw one, as sweep.yaml does.
defects:
  - { inject: stuck-at-0:left_speed/n104, onset: 5y }

# A workshop reads the unit at these moments, and always at the end.
visits:
  - { after: 4y, expect: { verdict: pass } }

# `bisd run` exits with 1 unless this holds at the end.
expect:
  verdict: permanent
  located: true
