format: 1
title: Reverse the go-kart into its dock
vehicle: kart
track: kart_dock
start: [7.0, 0.0, 0.0]
start_spread: [3.0, 3.5, 3.1416]   # anywhere in the middle of the yard, facing any way
dt_s: 0.02
road_width_m: 2.0                  # drawn, not judged
extra_walls:
  - [-0.65, -6.0, -0.65, 6.0]      # the yard
  - [-0.65, 6.0, 12.5, 6.0]
  - [12.5, 6.0, 12.5, -6.0]
  - [12.5, -6.0, -0.65, -6.0]
  - [-0.65, 1.0, 1.7, 1.0]         # the dock, with 0.3 m to spare on each side and behind
  - [-0.65, -1.0, 1.7, -1.0]
reference: park
rules:
  kind: dock
  stay_on_road: false
  within_m: 0.1
  within_deg: 3.0
  grace_s: 120.0
grading:
  handout:
    figure: dock
  checks:
    - {name: Finds the pose in the dock, points: 4, call: {exercise: dock/pose}}
    - {name: Knows when it is parked, points: 8, call: {exercise: dock/parked}}
    - {name: Stages in line with the dock, points: 4, call: {exercise: dock/staging}}
    - {name: Backs in towards the dock's axis, points: 4, call: {exercise: dock/back-in}}
    - name: Parks from in line with the dock
      points: 17
      drive: {start: [5.0, 0.3, 0.1]}
      hint: In reverse, the wheels that turn the kart to the left make its tail go to the left too.
    - name: Parks from across the yard
      points: 17
      drive: {seeds: [0, 2]}
    - name: Stops on the spot
      points: 8
      drive: {seeds: [0, 2]}
      scale: {figure: position_error_m, full: 0.03, none: 0.1}
    - name: Parking time
      points: 8
      drive: {seeds: [0, 2]}
      scale: {figure: time_s, full: 28, none: 60}
    - name: Unseen starts and docks
      points: 30
      hidden: true
      drive:
        seeds: [1001, 1002, 1003]
        vary: {move: true, mirror: true}
