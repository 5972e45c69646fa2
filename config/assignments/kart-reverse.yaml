format: 1
title: Adaptive pure pursuit in reverse
vehicle: kart
track: kart_hall
dt_s: 0.02
road_width_m: 4.5
barriers: true
backwards: true
reference: adaptive
params: {speed: 2.0}
rules:
  kind: tracking
  gear: reverse
  slowest_mps: 0.25
tuning:
  grid: {speed: [1.5, 2, 2.5, 3], lookahead: [2, 3, 4]}
  ranges: {speed: [1.5, 3], lookahead: [1.5, 5]}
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
          goal: {point: [{between: [-4, -3]}, {between: [1.5, 2.5]}]}
          wheelbase_m: {one_of: [1.19, 0.9]}
        cases:
          - {seen: {seen: {}}, goal: {point: [-3, 1]}}
          - {seen: {seen: {}}, goal: {point: [-3, 0]}}
          - {seen: {seen: {x: 2, y: -1, theta: 3}}, goal: {point: [5, -1.5]}}
        seeded: 8
        within: 0.003
    - name: Takes the look-ahead from the speed
      points: 10
      probe: adaptive/look-ahead
      call:
        function: lookahead_law
        arguments: {speed: {between: [1.5, 2.5]}, gear: -1}
        cases: [{speed: 2.5, gear: 1, unreachable: true}, {speed: 3.5, gear: 1, unreachable: true}]
        seeded: 6
    - name: Holds the goal until it is near
      points: 10
      probe: adaptive/held-goal
      call:
        function: min_distance_law
        arguments: {lookahead_m: {between: [2, 4]}, gear: -1}
        cases:
          - {lookahead_m: 3.5, gear: 1, unreachable: true}
          - {lookahead_m: 4.5, gear: 1, unreachable: true}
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
    - name: Finishes a lap at 2 m/s
      points: 15
      drive: {}
      hint: The goal should stand still, and jump ahead when the kart comes near.
    - name: Tracks as closely as the real kart at 1.5 m/s
      points: 10
      drive: {set: {speed: 1.5, rider_kg: 55}}
      require:
        mean_error_m: {at_most: 0.51, none: 1}
        time_s: {at_most: 55, none: 69}
      hint: A look-ahead that is too long cuts the bends. Keep to the speed that is asked for.
    - name: Tracks as closely as the real kart at 2.5 m/s, with a heavy rider
      points: 10
      drive: {set: {speed: 2.5, rider_kg: 75}}
      require:
        mean_error_m: {at_most: 0.71, none: 1.4}
        time_s: {at_most: 34, none: 42}
    - name: Steers smoothly at 2.5 m/s
      points: 10
      drive: {set: {speed: 2.5, rider_kg: 75}}
      require:
        steer_rate_rms_radps: {at_most: 0.13, none: 0.3}
        time_s: {at_most: 34, none: 42}
      hint: The ramp and a longer look-ahead both make the steering smoother.
    - name: Lap time at 2 m/s
      points: 10
      drive: {}
      scale: {figure: time_s, full: 41, none: 62}
    - name: Unseen variations of the track
      points: 15
      hidden: true
      drive:
        seeds: [101, 102, 103]
        vary: {move: true, mirror: true, stretch: 0.1}
      require:
        mean_error_m: {at_most: 0.511, none: 1}
