format: 1
title: Drive a Pioneer through waypoints
vehicle: pioneer
track: serpentine
start: [-4.0, -4.0, 0.0]  # facing +x, with the first leg along +y
dt_s: 0.02
road_width_m: 0.8         # drawn, not judged
reference: turn_and_pursue
rules:
  kind: waypoints
  stay_on_road: false
  pass_within_m: 0.25
  rest_within_m: 0.5      # braking from 1.2 m/s at 0.2 m from the end overshoots it by 0.3 m
  stuck_s: 20.0           # long enough for a slow half turn on the spot
  slowest_mps: 0.05
tuning:
  grid: {speed: [0.6, 0.8, 1.0, 1.2]}
  ranges: {speed: [0.3, 1.2]}
grading:
  handout:
    figure: arc
    theory: |
      The robot has two driven wheels, and takes a forward speed `v` (at most 1.2 m/s) and a turn rate `w` (at most
      300 °/s, given in rad/s). In its own frame x is ahead and y is to the left; a positive angle or `w` turns left.

      Pure pursuit drives along the one circle that leaves the robot straight ahead and passes through the goal.
      With the goal at `(gx, gy)` in the robot's frame, that circle's curvature and the turn rate that follows it are

          γ = 2·gy / (gx² + gy²)        w = γ·v

      The sign of `gy` matters, and the denominator is the square of the real distance to the goal. For a goal far
      to one side, or behind, the circle is a long way round. Then it is better to stop and turn on the spot.

      The robot must pass every waypoint in order, within 0.25 m. Then `step` must return `None`, and the robot
      must come to rest within 0.5 m of the last one.
  checks:
    - {name: Always gives a finite command, points: 4, probe: goal/not-finite, todo: 1}
    - {name: Works in the robot's frame, points: 4, probe: goal/frame, todo: 1}
    - {name: Turns the short way round, points: 4, probe: goal/angle-wrap, todo: 1}
    - {name: Turns towards the goal, points: 4, probe: goal/turn-sign, todo: 1}
    - {name: Turns round for a goal behind, points: 4, probe: goal/goal-behind, todo: 1}
    - {name: Follows the arc of pure pursuit, points: 20, probe: goal/curvature, todo: 1}
    - {name: Keeps within the robot's limits, points: 4, probe: goal/limits, todo: 1}
    - {name: Goes on to the last waypoint and ends, points: 6, probe: goal/termination, todo: 2}
    - {name: Finishes the course, points: 12, drive: {}, partial: 0.5}
    - {name: Finishes the hairpins, points: 7, drive: {track: hairpins}, partial: 0.5}
    - name: Finishes a variation of the course
      points: 6
      drive: {seeds: [1], vary: {move: true, mirror: true, stretch: 0.2, jitter_m: 0.5}}
      partial: 0.5
    - name: Course time
      points: 10
      drive: {}
      scale: {figure: time_s, full: 36, none: 180}
      hint: Most time is lost in slow turns on the spot, and in driving below the top speed.
    - name: Finishes unseen variations
      points: 15
      hidden: true
      drive: {seeds: [4102, 4103], vary: {move: true, mirror: true, stretch: 0.3, jitter_m: 1.0}}
