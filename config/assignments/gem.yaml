format: 1
title: Tune a PD controller for the GEM's fastest lap
vehicle: gem
track: gem_circuit
start: [0.0, -98.0, 0.0]
dt_s: 0.01
road_width_m: 11.0
reference: pd
rules:
  kind: laps
  laps: 1
  slowest_mps: 0.5
tuning:
  grid: {k_x: [0.1, 0.5, 1.0], k_y: [0.05, 0.1, 0.5], k_v: [0.5, 1.0, 1.5], k_theta: [0.8, 1.0, 2.0]}
  ranges: {k_x: [0.02, 2.0], k_y: [0.01, 0.5], k_v: [0.2, 10.0], k_theta: [0.2, 4.0]}
grading:
  handout:
    figure: errors
    theory: |
      A reference state `(x_ref, y_ref, θ_ref, v_ref)` moves along the track; the starter computes it for you.
      The car's errors from it, in the reference's frame, are

          δx =  cos θ_ref·(x_ref − x) + sin θ_ref·(y_ref − y)        δθ = wrap(θ_ref − θ)
          δy = −sin θ_ref·(x_ref − x) + cos θ_ref·(y_ref − y)        δv = v_ref − v

      where `wrap` brings an angle into (−π, π]. With four gains, none of them negative, the law is

          speed = k_x·δx + k_v·δv        steer = k_y·δy + k_theta·δθ

      `δv` and `δθ` tell how fast `δx` and `δy` are changing, so `k_x` and `k_y` are the P gains, and `k_v` and
      `k_theta` the D gains. The first output is sent as a speed, so the car keeps up only by staying behind the reference.

      To tune a pair by hand, start from zero. Raise P until the car oscillates steadily, then raise D until that dies
      away. Repeat until D no longer helps, and keep the last stable pair. A grid to try: `k_x` 0.1, 0.5, 1.0;
      `k_y` 0.05, 0.1, 0.5; `k_v` 0.5, 1.0, 1.5; `k_theta` 0.8, 1.0, 2.0.

      The judge times one lap from rest, on the road all the way. The pass mark is 130 s. Any set that stays on the
      road meets that, so the points for time are for tuning. The tyres slide if a bend is taken too fast.
  checks:
    - {name: Always gives a finite command, points: 3, probe: line/not-finite}
    - name: Takes the errors in the reference's frame
      points: 6
      probe: line/frame
      call:
        function: tracking_errors
        arguments:
          seen: {seen: {x: &place {between: [-9, 9]}, y: *place, theta: {between: [0.1, 0.5]}, v: {between: [0, 20]}}}
          x_ref: *place
          y_ref: *place
          theta_ref: {between: [0.6, 3]}
          v_ref: {between: [5, 25]}
        cases:
          - {seen: {seen: {x: 1, y: 2, v: 10}}, x_ref: 4, y_ref: 3, theta_ref: 0, v_ref: 12}
          - {seen: {seen: {x: 1, y: 2, theta: -2.5, v: 14}}, x_ref: -4, y_ref: 3, theta_ref: -2.2, v_ref: 12}
        seeded: 8
        within: 0.005
      hint: The four errors are (δx, δy, δθ, δv), each the reference minus the car.
    - name: Wraps the heading error
      points: 5
      probe: line/angle-wrap
      call:
        function: tracking_errors
        arguments: {seen: {seen: {theta: 3.1}}, x_ref: 0, y_ref: 0, theta_ref: -3.1, v_ref: 0}
        cases:
          - {}
          - {seen: {seen: {theta: -3.1}}, theta_ref: 3.0}
          - {seen: {seen: {theta: 0.2}}, theta_ref: -0.1}
        within: 0.005
    - {name: Steers towards the line, points: 4, probe: line/turn-sign, todo: 2}
    - {name: Has no negative gain or runaway command, points: 3, probe: line/limits, todo: 3}
    - {name: Drives on to the finish line, points: 4, probe: line/termination}
    - {name: Steers by the sheet's law, points: 12, probe: line/law, todo: 2}
    - {name: Sets its speed by the sheet's law, points: 5, probe: line/speed-law, todo: 2}
    - name: Finishes a lap within the pass mark
      points: 18
      drive: {}
      require: {time_s: {at_most: 130, none: 200}}  # the original course's pass mark
      partial: 0.5
      hint: If the checks above pass, the gains need tuning. Your sheet gives a method.
    - name: Finishes a variation of the course
      points: 10
      drive: {seeds: [1], vary: {move: true, mirror: true}}
      partial: 0.5
    - name: Lap time
      points: 15
      drive: {}
      scale: {figure: time_s, full: 78, none: 82.5}  # the grid's sets that finish take from 73.3 to 82.2 s
      hint: Try more sets of gains, with pursuit tune or the lab's sliders.
    - name: Finishes unseen variations
      points: 15
      hidden: true
      drive: {seeds: [4102, 4103], vary: {move: true, mirror: true, stretch: 0.05}}
