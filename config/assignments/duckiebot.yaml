format: 1
title: Follow a lane from line segments
vehicle: duckiebot
track: bend_loop
start_spread: [0.02, 0.02, 0.15]
dt_s: 0.02
reference: lane_pursuit
rules:
  kind: lane
  duration_s: 60.0
sensor:
  kind: segments
  camera_height_m: 0.108
  camera_ahead_m: 0.066
  camera_pitch_rad: 0.33423    # 19.15°
  vertical_field_rad: 1.309    # 75°
  aspect_ratio: 1.33333        # 640 × 480
  camera_rate_hz: 30.0
  range_m: 0.6                 # choice: about a tile; farther off, a dash is a few pixels long
  camera_delay_s: 0.04         # choice: about one picture, on top of the robot's own delay
  segment_noise: 0.01          # choice: 4 mm at 0.4 m
  dropout: 0.1                 # choice
  false_segments: 0.5          # choice
tuning:
  grid: {speed: [0.3, 0.45, 0.6], lookahead: [0.12, 0.17, 0.25, 0.35]}
  ranges: {speed: [0.2, 0.6], lookahead: [0.1, 0.4]}
grading:
  provides: [aido]
  handout:
    figure: lane
    theory: |
      The robot has two driven wheels, and takes a forward speed `v` and a turn rate `w`. It is given no pose, only
      the pieces of painted line that its camera sees, in its own frame: x is ahead and y is to the left, in metres.

      **Votes.** It drives in the right lane, with the yellow line 0.129 m to its left and a white line 0.134 m to
      its right. So each segment votes for a point of the lane's centre: its own middle, shifted at a right angle to the
      line.
      For a segment with the unit direction `(a, b)`, the unit vector to its left is `(−b, a)`. A white line that
      passes on the robot's left belongs to the other lane.

      **The goal.** A few segments are false. One false vote moves a mean, but not a median. So take the votes whose
      distance is nearest the look-ahead, and of those the one whose arc has the median curvature.

      **The arc.** With the goal at `(ahead, left)`, pure pursuit drives along the circle through it:

          γ = 2·left / (ahead² + left²)        w = γ·v

      The wheels are `track` apart, so the outer one runs at `v + |w|·track / 2`, and a turn costs forward speed.

      With nothing in view, creep or stop. The wheels answer 0.15 s late and are not quite equal; the starter allows
      for both. The judge gives a minute, and counts only the distance that is driven inside the lane.
  checks:
    - {name: Always gives a finite command, points: 2, probe: lane/not-finite}
    - {name: Turns towards the lane, points: 3, probe: lane/turn-sign}
    - {name: Follows the arc through the goal, points: 6, probe: lane/curvature, call: {exercise: lane/arc}}
    - {name: Aims for the centre of its lane, points: 7, probe: lane/lane-side, call: {exercise: lane/shift}}
    - {name: Shifts each point square to its line, points: 2, probe: lane/frame}
    - {name: Chooses a goal that no false segment moves, points: 7, probe: lane/outlier, call: {exercise: lane/goal}}
    - {name: Slows down with nothing in view, points: 3, probe: lane/blind}
    - name: Stays on the road for a minute
      points: 10
      drive: {}
    - name: Keeps to the lane's centre
      points: 15
      drive: {}
      require:
        median_deviation_m: {at_most: 0.03, none: 0.11}
        outside_lane_s: {at_most: 1.0, none: 30.0}
    - name: Distance along the lane
      points: 15
      drive: {}
      scale: {figure: lane_distance_m, full: 30.0, none: 5.0}
    - name: Keeps its lane with unequal wheels
      points: 10
      drive: {track: small_loop, set: {wheel_gain_error: 0.08}, seeds: [1]}
      require: &in_lane {outside_lane_s: {at_most: 10.0, none: 30.0}}
    - name: Keeps its lane on an unseen road
      points: 20
      hidden: true
      drive: {track: zigzag_loop, seeds: [101, 102]}
      require: *in_lane
