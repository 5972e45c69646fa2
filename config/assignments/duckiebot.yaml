format: 1
title: Follow a lane from line segments
vehicle: duckiebot
track: bend_loop
start_spread: [0.02, 0.02, 0.15]
dt_s: 0.02
reference: lane_pursuit
rules:
  kind: lane
  duration_s: 60.0
sensor:
  kind: segments
  camera_height_m: 0.108
  camera_ahead_m: 0.066
  camera_pitch_rad: 0.33423    # 19.15°
  vertical_field_rad: 1.309    # 75°
  aspect_ratio: 1.33333        # 640 × 480
  camera_rate_hz: 30.0
  range_m: 0.6                 # choice: about a tile; farther off, a dash is a few pixels long
  camera_delay_s: 0.04         # choice: about one picture, on top of the robot's own delay
  segment_noise: 0.01          # choice: 4 mm at 0.4 m
  dropout: 0.1                 # choice
  false_segments: 0.5          # choice
tuning:
  grid: {speed: [0.3, 0.45, 0.6], lookahead: [0.12, 0.17, 0.25, 0.35]}
  ranges: {speed: [0.2, 0.6], lookahead: [0.1, 0.4]}
grading:
  provides: [aido]
  handout:
    figure: lane
  checks:
    - name: Stays on the road for a minute
      points: 25
      drive: {}
    - name: Keeps to the lane's centre
      points: 20
      drive: {}
      require: {median_deviation_m: {at_most: 0.03}, outside_lane_s: {at_most: 1.0}}
    - name: Distance along the lane
      points: 20
      drive: {}
      scale: {figure: lane_distance_m, full: 30.0, none: 10.0}
    - name: Copes with unequal wheels
      points: 15
      drive: {track: small_loop, set: {wheel_gain_error: 0.08}, seeds: [1]}
    - name: An unseen road
      points: 20
      hidden: true
      drive: {track: zigzag_loop, seeds: [101, 102]}
