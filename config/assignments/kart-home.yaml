format: 1
title: Take the go-kart home
vehicle: kart
track: kart_hall
dt_s: 0.02
road_width_m: 4.5
barriers: true
wrappers: [mishap]   # a faulty driver leaves the line at a place and an angle drawn from the seed
reference: take_me_home
params: {speed: 3.0} # until the mishap
rules:
  kind: home
  stay_on_road: false
  rest_within_m: 0.5
  grace_s: 120.0     # shunting round takes time and gains no ground
grading:
  handout:
    figure: home
  # Without `rescue: false`, a file that is no recovery would be brought home by ours.
  # A mode that is asked for by name has no fallback, so the planner cannot earn its points.
  checks:
    - name: Chooses the quicker way home
      points: 5
      call:
        function: choose_mode
        arguments: {share: {between: [0.02, 0.98]}, gear: {one_of: [1, -1]}}
        cases:
          - {share: 0.1, gear: 1}
          - {share: 0.9, gear: 1}
          - {share: 0.42, gear: 1}
          - {share: 0.44, gear: 1}
          - {share: 0.56, gear: -1}
          - {share: 0.58, gear: -1}
        seeded: 6
    - name: Measures the distance between poses
      points: 7
      call:
        function: pose_distances
        arguments:
          pose: {pose: &pose [{between: [-2, 2]}, {between: [-2, 2]}, {between: [-3.1, 3.1]}]}
          others: {array: [*pose, *pose, *pose, *pose]}
        cases:
          - {pose: {pose: [1, 2, 0]}, others: {array: [[4.0, 6, 0], [1, 2, 0.5]]}}
          - {pose: {pose: [1, 2, 3.1]}, others: {array: [[1, 2, -3.1], [1, 2, 6.0]]}}
          - {pose: {pose: [1, 2, -3.1]}, others: {array: [[1, 2, 3.1], [1, 2, 6.0]]}}
        seeded: 6
        within: 0.01
      hint: Wrap the difference of the headings into (−π, π] before you square it.
    - {name: Lays out the reverse-forward route, points: 4, call: {exercise: home/reverse-forward}}
    - {name: Lays out the reverse route, points: 4, call: {exercise: home/reverse}}
    - name: Gets home by the reverse mode alone
      points: 15
      drive: {set: {rescue: false, home_mode: reverse}, seeds: [5]}
      hint: Return None until seen.going_home is true, and again once the kart is at rest at the origin.
    - name: Gets home by the reverse-forward mode alone
      points: 15
      drive: {set: {rescue: false, home_mode: reverse-forward}, seeds: [0, 3]}
      hint: Reverse only until the pose is near the centre line's, in heading as well as in place.
    - name: Reverses all the way when that is quicker
      points: 7
      drive: {set: {rescue: false}, seeds: [6]}
      require:
        time_s: {at_most: 30, none: 40}
      hint: Compare the time to go back with the time to finish the lap.
    - name: Drives on round the lap when that is quicker
      points: 8
      drive: {set: {rescue: false}, seeds: [0]}
      scale: {figure: time_s, full: 36, none: 60}
    - name: Gets home after a spin
      points: 10
      drive: {set: {rescue: false}, seeds: [4]}
      hint: When the recorded path is of no use, return None from the route, and the planner takes over.
    - name: Unseen mishaps
      points: 25
      hidden: true
      drive:
        set: {rescue: false}
        seeds: [1001, 1002, 1004]
        vary: {move: true, mirror: true}
