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
      A reference state `(x_ref, y_ref, θ_ref, v_ref)` moves along the track; the starter works it out for you.
      The car's errors from it, in the reference's frame, are

          δx =  cos θ_ref·(x_ref − x) + sin θ_ref·(y_ref − y)        δθ = wrap(θ_ref − θ)
          δy = −sin θ_ref·(x_ref − x) + cos θ_ref·(y_ref − y)        δv = v_ref − v

      where `wrap` brings an angle into (−π, π]. With four gains, none of them negative, the law is

          speed = k_x·δx + k_v·δv        steer = k_y·δy + k_theta·δθ

      `δv` and `δθ` tell how fast `δx` and `δy` are changing, so `k_x` and `k_y` are the P gains, and `k_v` and
      `k_theta` the D gains. The first output is sent as a speed, so the car keeps pace only by trailing the reference.

      To tune a pair by hand, start from zero. Raise P until the car oscillates steadily, then raise D until that dies
      away. Repeat until D no longer helps, and keep the last stable pair. A grid to try: `k_x` 0.1, 0.5, 1.0;
      `k_y` 0.05, 0.1, 0.5; `k_v` 0.5, 1.0, 1.5; `k_theta` 0.8, 1.0, 2.0.

      The judge times one lap from rest, on the road throughout. The tyres slide if a bend is taken too fast.
  checks:
    - {name: Always gives a finite command, points: 5, probe: line/not-finite}
    - {name: Takes the errors in the reference's frame, points: 10, probe: line/frame}
    - {name: Wraps the heading error, points: 10, probe: line/angle-wrap}
    - {name: Steers towards the line, points: 5, probe: line/turn-sign}
    - {name: Has no negative gain or runaway command, points: 5, probe: line/limits}
    - {name: Drives on to the finish line, points: 5, probe: line/termination}
    - name: Finishes a lap
      points: 20
      drive: {}
      hint: If the checks above pass, the gains need tuning. Your README.md gives a method.
    - name: Finishes a variation of the course
      points: 10
      drive: {seeds: [1], vary: {move: true, mirror: true}}
    - name: Lap time
      points: 15
      drive: {}
      scale: {figure: time_s, full: 90, none: 130}  # 130 s is the original course's pass mark
    - name: Finishes unseen variations
      points: 15
      hidden: true
      drive: {seeds: [4102, 4103], vary: {move: true, mirror: true, stretch: 0.05}}
