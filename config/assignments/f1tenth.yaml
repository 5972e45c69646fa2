format: 1
title: Race an F1TENTH car along a recorded line
vehicle: f1tenth
track: hall_circuit
dt_s: 0.01
road_width_m: 2.2
barriers: true
reference: pure_pursuit
rules:
  kind: laps
  laps: 2  # one from rest, and one flying
  slowest_mps: 0.25
# Half the grip, which leaves room for a noisy, late pose.
speed_profile: {max_speed_mps: 8.0, lateral_mps2: 5.0, accel_mps2: 4.0, brake_mps2: 4.0, span_m: 1.0}
tuning:
  grid: {lookahead: [0.6, 0.9, 1.2, 1.6, 2.0], speed_scale: [1.0, 1.1, 1.2, 1.3, 1.4]}
  ranges: {lookahead: [0.4, 2.5], speed_scale: [0.8, 1.6]}
grading:
  handout:
    figure: arc
  checks:
    - name: Two laps without touching a barrier
      points: 30
      drive: {}
    - name: Keeps to the line
      points: 20
      drive: {}
      require: {mean_error_m: {at_most: 0.06}}
      hint: A long look-ahead cuts corners, and a short one weaves. The report's hints say which.
    - name: Time for two laps
      points: 20
      drive: {}
      scale: {figure: time_s, full: 32.0, none: 60.0}
    - name: Copes with a particle filter's pose
      points: 15
      drive:
        set: {pose_noise_m: 0.02, heading_noise_rad: 0.01, pose_delay_s: 0.03, pose_rate_hz: 40}
        seeds: [1]
      hint: A late pose acts as more steering delay, which a longer look-ahead forgives.
    - name: Unseen variations
      points: 15
      hidden: true
      drive: {laps: 1, seeds: [101, 102], vary: {move: true, mirror: true}}
