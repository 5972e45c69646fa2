format: 1
title: Follow a lane from a camera's pictures
vehicle: duckiebot
track: bend_loop
start_spread: [0.02, 0.02, 0.15]
dt_s: 0.05
reference: lane_camera
rules:
  kind: lane
  duration_s: 60.0
sensor:
  kind: camera
  camera_height_m: 0.108
  camera_ahead_m: 0.066
  camera_pitch_rad: 0.33423    # 19.15°
  vertical_field_rad: 1.309    # 75°
  camera_rate_hz: 20.0         # choice: a new picture at each step
tuning:
  grid: {speed: [0.3, 0.45, 0.6], lookahead: [0.12, 0.17, 0.25]}
  ranges: {speed: [0.2, 0.6], lookahead: [0.1, 0.4]}
grading:
  form: file
  packages: [opencv-python-headless]
  handout:
    theory: |
      The robot is given no pose, only `seen.image`: 120 rows of 160 pixels, each with its red, green and blue from 0
      to 255. You find the painted lines in it. A given lane follower then drives by what you found.

      **Masks.** A mask has True for each pixel of one colour. The seed changes the light and its colour, so a fixed
      threshold such as `red > 150` fails in a dim room. A ratio does not: compare a pixel's blue with its own red and
      green, and its brightness with the road's. Ducks, paper and windows are yellow and white too. Your masks may
      hold them, because the follower keeps only what is long and thin, and on the ground.

      **Edges.** A line's outline says as much as all its pixels do. NumPy indexes a picture as `image[row, column]`,
      but a pixel is written `(column, row)`.

      **The ground.** The road is flat, so one 3 × 3 matrix, the homography `H`, takes a pixel to its place on it:

          (a, b, w) = H · (column, row, 1)        ahead = a / w        left = b / w

      `w` falls to 0 at the horizon. Above it `w` is negative, and the formula gives a false point behind the robot.

      The replay shows your yellow mask in orange, your white mask in blue, and your edge pixels in red. You may use
      OpenCV (`cv2`), but not in the browser lab. OpenCV's own order of colours is BGR, and this picture is RGB.
  checks:
    - {name: Finds the yellow and the white paint, points: 15, call: {exercise: camera/masks}}
    - {name: Finds the paint in dim light, points: 10, probe: camera/dim-light, todo: 1}
    - {name: Finds the edge of a mask, points: 10, call: {exercise: camera/edges}}
    - {name: Projects pixels onto the ground, points: 10, call: {exercise: camera/ground}}
    - {name: Leaves out what is above the horizon, points: 5, probe: camera/horizon, todo: 3}
    - name: Keeps to the lane's centre for a minute
      points: 15
      drive: {}
      require:
        median_deviation_m: {at_most: 0.03, none: 0.11}
        outside_lane_s: {at_most: 2.0, none: 30.0}
    - name: Distance along the lane
      points: 10
      drive: {}
      scale: {figure: lane_distance_m, full: 27.0, none: 5.0}
    - name: Keeps its lane in a dim room
      points: 10
      drive: {track: small_loop, set: {light: 0.4, light_spread: 1}, seeds: [1]}
      require: &in_lane {outside_lane_s: {at_most: 10.0, none: 30.0}}
    - name: Keeps its lane on an unseen road
      points: 15
      hidden: true
      drive: {track: zigzag_loop, seeds: [101]}
      require: *in_lane
