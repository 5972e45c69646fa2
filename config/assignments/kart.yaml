format: 1
title: Adaptive pure pursuit on a go-kart
vehicle: kart
track: kart_hall
dt_s: 0.02
road_width_m: 4.5
barriers: true
reference: adaptive
params: {speed: 3.0}
rules:
  kind: tracking
  slowest_mps: 0.25
tuning:
  grid: {speed: [2, 3, 4, 5], lookahead: [2, 3, 4, 5]}
  ranges: {speed: [2, 6], lookahead: [1.5, 6]}
grading:
  handout:
    figure: arc
  checks:
    - {name: Steers for the arc through the goal, points: 5, probe: adaptive/curvature}
    - {name: Takes the look-ahead from the speed, points: 10, probe: adaptive/look-ahead}
    - {name: Holds the goal until it is near, points: 10, probe: adaptive/held-goal}
    - {name: Ramps the steering, points: 5, probe: adaptive/ramp}
    - name: Finishes a lap at 3 m/s
      points: 15
      drive: {}
      hint: Look at the goal point in the report. It should stand still, and jump on as the kart comes near.
    - name: Tracks as closely as the real kart at 2 m/s
      points: 10
      drive: {set: {speed: 2, rider_kg: 55}}
      require:
        mean_error_m: {at_most: 0.203}
        time_s: {at_most: 42}
      hint: A look-ahead that is too long cuts the bends. Keep to the speed that is asked for.
    - name: Tracks as closely as the real kart at 4 m/s, with a heavy rider
      points: 10
      drive: {set: {speed: 4, rider_kg: 90}}
      require:
        mean_error_m: {at_most: 0.727}
        time_s: {at_most: 22}
    - name: Steers smoothly at 4 m/s
      points: 10
      drive: {set: {speed: 4, rider_kg: 90}}
      require:
        steer_rate_rms_radps: {at_most: 0.22}
        time_s: {at_most: 22}
      hint: Plot the commanded steering angle. The ramp and a longer look-ahead both calm it.
    - name: Lap time at 3 m/s
      points: 10
      drive: {}
      scale: {figure: time_s, full: 28, none: 42}
    - name: Unseen variations of the track
      points: 15
      hidden: true
      drive:
        seeds: [101, 102, 103]
        vary: {move: true, mirror: true, stretch: 0.1}
      require:
        mean_error_m: {at_most: 0.375}
