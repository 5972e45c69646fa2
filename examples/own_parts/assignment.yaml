format: 1
name: stop-line
title: Stop at the line
vehicle: gem
track: road.csv
road_width_m: 6
dt_s: 0.02
reference: solution.py
rules:
  kind: stop_line.py
  within_m: 1.5
  also: [{kind: speed_limit, mps: 9}]
sensor:
  kind: pose
  also: [{kind: gps.py, gps_noise_m: 0.1}]
simulators: [bicycle.py]
grading:
  checks:
    - {name: Drives off, points: 2, probe: probes.py/drives-off, todo: 1}
    - {name: Brakes in time, points: 3, probe: probes.py/brakes-in-time, todo: 1}
    - {name: Stops at the line, points: 10, drive: {}}
    - {name: Stops close to it, points: 5, drive: {}, scale: {figure: gap_m, full: 1.0, none: 1.5}}
