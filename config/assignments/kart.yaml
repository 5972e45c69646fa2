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
    - name: Steers for the arc through the goal
      points: 5
      probe: adaptive/curvature
      call:
        function: steering_for
        arguments:
          seen: {seen: {x: {between: [0.5, 1.5]}, y: {between: [1.5, 2.5]}, theta: {between: [-0.4, 0.4]}}}
          goal: {point: [{between: [5, 6]}, {between: [1.5, 2.5]}]}
          wheelbase_m: {one_of: [1.19, 0.9]}
        cases:
          - {seen: {seen: {}}, goal: {point: [3, 1]}}
          - {seen: {seen: {}}, goal: {point: [3, 0]}}
          - {seen: {seen: {x: 2, y: -1, theta: 3}}, goal: {point: [-1, -1.5]}}
        seeded: 8
        within: 0.003
    - name: Takes the look-ahead from the speed
      points: 10
      probe: adaptive/look-ahead
      call:
        function: lookahead_law
        arguments: {speed: {between: [2, 4]}, gear: 1}
        cases: [{speed: 1.7, gear: -1, unreachable: true}, {speed: 2.3, gear: -1, unreachable: true}]
        seeded: 6
    - name: Holds the goal until it is near
      points: 10
      probe: adaptive/held-goal
      call:
        function: min_distance_law
        arguments: {lookahead_m: {between: [3, 5]}, gear: 1}
        cases:
          - {lookahead_m: 2.5, gear: -1, unreachable: true}
          - {lookahead_m: 3.5, gear: -1, unreachable: true}
        seeded: 6
    - name: Ramps the steering
      points: 5
      probe: adaptive/ramp
      call:
        function: ramp
        arguments: {reference: &angle {between: [-0.4, 0.4]}, wanted: *angle, most: {between: [0.01, 0.3]}}
        cases:
          - {reference: 0.1, wanted: 0.3, most: 0.02}
          - {reference: 0.1, wanted: -0.3, most: 0.02}
          - {reference: 0.1, wanted: 0.11, most: 0.02}
          - {reference: 0.1, wanted: 0.1, most: 0.02}
        seeded: 8
    - name: Finishes a lap at 3 m/s
      points: 15
      drive: {}
      hint: The goal should stand still, and jump ahead when the kart comes near.
    - name: Tracks as closely as the real kart at 2 m/s
      points: 10
      drive: {set: {speed: 2, rider_kg: 55}}
      require:
        mean_error_m: {at_most: 0.203, none: 0.4}
        time_s: {at_most: 42, none: 52}
      hint: A look-ahead that is too long cuts the bends. Keep to the speed that is asked for.
    - name: Tracks as closely as the real kart at 4 m/s, with a heavy rider
      points: 10
      drive: {set: {speed: 4, rider_kg: 90}}
      require:
        mean_error_m: {at_most: 0.727, none: 1.5}
        time_s: {at_most: 22, none: 28}
    - name: Steers smoothly at 4 m/s
      points: 10
      drive: {set: {speed: 4, rider_kg: 90}}
      require:
        steer_rate_rms_radps: {at_most: 0.22, none: 0.4}
        time_s: {at_most: 22, none: 28}
      hint: The ramp and a longer look-ahead both make the steering smoother.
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
        mean_error_m: {at_most: 0.375, none: 0.8}
