format: 1
title: Find an F1TENTH car's pose with a particle filter, and race on it
vehicle: f1tenth
track: hall_circuit
dt_s: 0.01
road_width_m: 2.2
barriers: true
reference: monte_carlo
sensor: {kind: lidar}
rules:
  kind: laps
  laps: 2  # one from rest, and one flying
  slowest_mps: 0.5
speed_profile: {max_speed_mps: 8.0, lateral_mps2: 5.0, accel_mps2: 4.0, brake_mps2: 4.0, span_m: 1.0}
tuning:
  grid: {sigma_m: [0.05, 0.1, 0.2], speed_scale: [1.0, 1.1, 1.2]}
  ranges: {sigma_m: [0.03, 0.3], motion_noise: [0.5, 3.0], speed_scale: [0.8, 1.5]}
grading:
  handout:
    figure: particles
  provides: [follow_gap]
  checks:
    - name: The motion model
      points: 12
      call: {exercise: particles/move}
    - name: The sensor model
      points: 12
      call: {exercise: particles/weigh}
    - name: Resampling
      points: 12
      call: {exercise: particles/resample}
    - name: Follows the odometry
      points: 4
      probe: localization/dead-reckoning
    - name: Corrects the odometry's drift
      points: 4
      probe: localization/drift
    - name: Ignores what is not on the map
      points: 4
      probe: localization/outlier
    - name: Two laps without touching a barrier
      points: 15
      drive: {}
    - name: Knows where it is
      points: 20
      drive: {}
      scale: {figure: estimate_error_m, full: 0.05, none: 0.25}
      hint: The report shows the estimate beside the truth. It counts only if you call task.mark("estimate", x, y).
    - name: Time for two laps
      points: 7
      drive: {}
      scale: {figure: time_s, full: 32.5, none: 60.0}
    - name: Unseen variations
      points: 10
      hidden: true
      drive: {laps: 1, seeds: [101], vary: {move: true, mirror: true}}
      require: {estimate_error_m: {at_most: 0.1}}
