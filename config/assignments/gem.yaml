format: 1
title: Tune a PD controller for the GEM's fastest lap
vehicle: gem
track: gem_circuit
start: [0.0, -98.0, 0.0]
dt_s: 0.01
road_width_m: 11.0
reference: pd
rules:
  kind: laps
  laps: 1
  slowest_mps: 0.5
