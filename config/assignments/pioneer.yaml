format: 1
title: Drive a Pioneer through waypoints
vehicle: pioneer
track: serpentine
start: [-4.0, -4.0, 0.0]  # facing +x, with the first leg along +y
dt_s: 0.02
road_width_m: 0.8         # drawn, not judged
reference: turn_and_pursue
rules:
  kind: waypoints
  stay_on_road: false
  pass_within_m: 0.25
  rest_within_m: 0.5      # braking from 1.2 m/s at 0.2 m from the end overshoots it by 0.3 m
  stuck_s: 20.0           # long enough for a slow half turn on the spot
  slowest_mps: 0.05
