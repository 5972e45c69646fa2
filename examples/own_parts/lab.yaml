format: 1
name: comfort
title: Stop at the line, in comfort
vehicle: gem
track: road.csv
road_width_m: 6
dt_s: 0.02
reference: comfort.py
rules: {kind: stop_line.py, within_m: 1.5}
figures: figures.py
grading:
  handout:
    theory: |
      Stop within 1.5 m before the line, and keep the acceleration under 2 m/s².
      A car that brakes at $a$ can stop within the distance $d$ from the speed

      $$v = \sqrt{2 a d}$$
  checks:
    - {name: Stopping speed, points: 4, call: {exercise: exercises.py/stopping-speed}}
    - {name: Stops at the line, points: 6, drive: {}}
    - name: Comfort
      points: 6
      drive: {}
      require: {max_accel_mps2: {at_most: 2, none: 3}, crawl_s: {at_most: 4}}
    - {name: Time, points: 4, drive: {}, scale: {figure: time_s, full: 1.05, none: 1.5, of: reference}}
    - {name: Report, points: 10, manual: true, hint: Explain how you chose the braking.}
