# Metres, from the ground under the middle of the rear axle.
wheel_width_m: 0.18
hub_paint: grey
parts:
  - {paint: dark, box: [2.3, 0.98, 0.14], at: [0.85, 0, 0.3]}                             # the floor
  - {paint: white, box: [1.05, 1.36, 0.16], at: [0.875, 0, 0.31]}                         # the sills
  - {paint: white, box: [0.78, 1.0, 0.5], at: [-0.02, 0, 0.6]}                            # the tail
  - {paint: white, cylinder: [0.36, 1.0], at: [1.82, 0, 0.6], rpy: [1.571, 0, 0]}         # the nose
  - {paint: white, box: [0.62, 0.24, 0.05], at: [1.75, 0.6, 0.65], mirror: true}          # the wings
  - {paint: white, box: [0.62, 0.24, 0.05], at: [0, 0.6, 0.65], mirror: true}
  - {paint: white, box: [1.3, 1.2, 0.06], at: [0.62, 0, 1.82]}                            # the roof
  - {paint: black, box: [0.06, 0.06, 1.06], at: [1.53, 0.55, 1.34], rpy: [0, -0.55, 0], mirror: true}  # the pillars
  - {paint: black, box: [0.07, 0.06, 1.0], at: [-0.1, 0.52, 1.32], rpy: [0, 0.2, 0], mirror: true}
  - {paint: glass, box: [0.015, 1.06, 1.04], at: [1.53, 0, 1.34], rpy: [0, -0.55, 0]}
  - {paint: dark, box: [0.5, 0.48, 0.3], at: [0.6, 0.28, 0.54], mirror: true}             # the seats
  - {paint: dark, box: [0.12, 0.46, 0.68], at: [0.32, 0.28, 1.0], rpy: [0, -0.15, 0], mirror: true}
  - {paint: dark, box: [0.25, 1.0, 0.18], at: [1.48, 0, 0.9]}                             # the dashboard
  - {paint: black, cylinder: [0.17, 0.03], at: [1.25, 0.28, 1.05], rpy: [0, -1.1, 0]}     # the steering wheel
  - {paint: black, box: [0.1, 1.1, 0.12], at: [2.15, 0, 0.36]}                            # the bumper
  - {paint: yellow, sphere: 0.085, at: [2.1, 0.33, 0.73], mirror: true}
  - {paint: red, box: [0.03, 0.16, 0.1], at: [-0.41, 0.38, 0.72], mirror: true}
  - {paint: orange, box: [1.0, 1.37, 0.05], at: [0.875, 0, 0.32]}
  - {paint: blue, cylinder: [0.06, 0.1], at: [0.9, 0, 1.9]}                               # the lidar
