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
    - {name: Steers for the arc through the goal, points: 5, probe: adaptive/curvature}
    - {name: Takes the look-ahead from the speed, points: 10, probe: adaptive/look-ahead}
    - {name: Holds the goal until it is near, points: 10, probe: adaptive/held-goal}
    - {name: Ramps the steering, points: 5, probe: adaptive/ramp}
    - name: Finishes a lap at 2 m/s
      points: 15
      drive: {}
      hint: Look at the goal point in the report. It should stand still, and jump on as the kart comes near.
    - name: Tracks as closely as the real kart at 1.5 m/s
      points: 10
      drive: {set: {speed: 1.5, rider_kg: 55}}
      require:
        mean_error_m: {at_most: 0.51}
        time_s: {at_most: 55}
      hint: A look-ahead that is too long cuts the bends. Keep to the speed that is asked for.
    - name: Tracks as closely as the real kart at 2.5 m/s, with a heavy rider
      points: 10
      drive: {set: {speed: 2.5, rider_kg: 75}}
      require:
        mean_error_m: {at_most: 0.71}
        time_s: {at_most: 34}
    - name: Steers smoothly at 2.5 m/s
      points: 10
      drive: {set: {speed: 2.5, rider_kg: 75}}
      require:
        steer_rate_rms_radps: {at_most: 0.13}
        time_s: {at_most: 34}
      hint: Plot the commanded steering angle. The ramp and a longer look-ahead both calm it.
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
        mean_error_m: {at_most: 0.511}
