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
    theory: |
      The car takes a speed and a steering angle `δ`. Its pose is the middle of its rear axle. In its own frame x is
      ahead and y is to the left, and a positive angle turns left.

      Pure pursuit steers along the one circle that leaves the car straight ahead and passes through a goal. The goal
      is the next point of the line that is one look-ahead `L` away, so it usually lies between two waypoints. For a
      car at `(x, y, θ)` and a goal at `(gx, gy)`:

          ahead =  cos θ·(gx − x) + sin θ·(gy − y)        γ = 2·left / (ahead² + left²)
          left  = −sin θ·(gx − x) + cos θ·(gy − y)        δ = atan(γ·wheelbase)

      `γ` is the circle's curvature, one over its radius. Its denominator is the square of the real distance to the goal.

      A short look-ahead tracks closely but swings, and a long one is smooth but cuts corners. So `L` grows with the
      speed `v`, by a table. Between its rows `[v₁, L₁]` and `[v₂, L₂]`,

          L = L₁ + (L₂ − L₁)·(v − v₁) / (v₂ − v₁)

      Below the first row `L` is that row's, and above the last it is the last row's.

      A bend of curvature `γ` needs `v²·γ` of sideways acceleration, and the tyres give about 10 m/s². The waypoints'
      speeds use half of that. The line is a loop: after the last waypoint comes the first. The judge times two laps.
  checks:
    - {name: Always gives a finite command, points: 2, probe: race/not-finite}
    - {name: Works in the car's frame, points: 3, probe: race/frame}
    - {name: Steers towards the line, points: 3, probe: race/turn-sign}
    - name: Takes the look-ahead from its table
      points: 8
      probe: race/look-ahead
      call:
        function: interpolate
        arguments:
          table: [[1, {between: [0.5, 0.9]}], [{between: [2, 3]}, 1.2], [4.5, 1.3], [7, {between: [1.8, 2.5]}]]
          speed: {between: [0, 8]}
        cases:
          - {table: &rows [[2, 0.8], [6, 1.6]], speed: 3}
          - {table: *rows, speed: 0.5}
          - {table: *rows, speed: 9}
          - {table: *rows, speed: 2}
          - {table: *rows, speed: 6}
          - {speed: 4.5}
          - {table: [[0, 1.4]], speed: 3, unreachable: true}
        seeded: 12
        tag: look-ahead
      hint: The look-ahead is linear between the two rows around the speed, and constant outside the table.
    - name: Steers for the arc through the goal
      points: 12
      probe: race/curvature
      call:
        function: curvature_to
        arguments:
          x: {between: [2, 3]}
          y: {between: [-5, -4]}
          theta: {between: [-3.1, 3.1]}
          goal_x: {between: [3.4, 4]}
          goal_y: {between: [-5.5, -3.5]}
        cases:
          - {x: 0, y: 0, theta: 0, goal_x: 2, goal_y: 1}
          - {x: 0, y: 0, theta: 0, goal_x: 0.6, goal_y: -0.2}
          - {x: 0, y: 0, theta: 0, goal_x: 1.5, goal_y: 0}
          - {x: 1, y: 2, theta: 3, goal_x: 0.2, goal_y: 1.7}
          - {x: 1, y: 2, theta: 0.5, goal_x: 1, goal_y: 2, unreachable: true}
        seeded: 10
        within: 0.01
        none: 0.5
    - {name: Takes its goal between the waypoints, points: 3, probe: race/interpolation}
    - {name: Drives on past the last waypoint, points: 2, probe: race/lap-wrap}
    - {name: Keeps to its own leg of a hairpin, points: 2, probe: race/path-order}
    - {name: Two laps without touching a barrier, points: 15, drive: {}, partial: 0.5}
    - name: Keeps to the line at speed
      points: 12
      drive: {}
      require:
        mean_error_m: {at_most: 0.06, none: 0.25}
        time_s: {at_most: 80, none: 240}
      hint: A long look-ahead cuts corners, and a short one swings from side to side.
    - name: Time for two laps
      points: 15
      drive: {}
      scale: {figure: time_s, full: 32.0, none: 80.0}
      hint: One speed for the whole lap is slow on the straights. task.track.speeds has one for each waypoint.
    - name: Copes with a particle filter's pose
      points: 8
      drive:
        set: {pose_noise_m: 0.02, heading_noise_rad: 0.01, pose_delay_s: 0.03, pose_rate_hz: 40}
        seeds: [1]
      hint: A late pose acts as more steering delay, so the car needs a wider margin.
    - name: Unseen variations
      points: 15
      hidden: true
      drive: {laps: 1, seeds: [101, 102], vary: {move: true, mirror: true}}
