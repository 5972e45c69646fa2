# Metres, from the ground under the middle of the rear axle.
wheel_width_m: 0.17
hub_paint: yellow
parts:
  - {paint: dark, box: [1.7, 0.7, 0.04], at: [0.65, 0, 0.08]}                               # the floor
  - {paint: black, box: [0.1, 1.39, 0.12], at: [-0.27, 0, 0.15]}                            # the bumpers
  - {paint: black, box: [0.1, 1.1, 0.12], at: [1.65, 0, 0.13]}
  - {paint: black, box: [1.7, 0.05, 0.1], at: [0.58, 0.67, 0.14], mirror: true}
  - {paint: black, box: [0.3, 0.05, 0.1], at: [1.53, 0.59, 0.14], rpy: [0, 0, -0.6], mirror: true}
  - {paint: orange, box: [0.72, 0.26, 0.18], at: [0.58, 0.5, 0.18], mirror: true}           # the battery pods
  - {paint: orange, box: [0.3, 0.95, 0.1], at: [1.49, 0, 0.18], rpy: [0, 0.2, 0]}           # the nose
  - {paint: white, box: [0.5, 0.26, 0.03], at: [1.2, 0, 0.38], rpy: [0, 0.65, 0]}           # the number panel
  - {paint: grey, cylinder: [0.025, 1.0], at: [0, 0, 0.135], rpy: [1.571, 0, 0]}            # the rear axle
  - {paint: grey, cylinder: [0.09, 0.16], at: [-0.06, 0.3, 0.26], rpy: [1.571, 0, 0], mirror: true}  # the motors
  - {paint: black, box: [0.06, 0.42, 0.52], at: [0.15, 0, 0.36], rpy: [0, -0.3, 0]}         # the seat
  - {paint: black, cylinder: [0.14, 0.03], at: [0.82, 0, 0.54], rpy: [0, -0.9, 0]}          # the steering wheel
  - {paint: grey, cylinder: [0.015, 0.55], at: [1.02, 0, 0.36], rpy: [0, -0.9, 0]}
  - {paint: blue, box: [0.2, 0.38, 0.5], at: [0.29, 0, 0.42], rpy: [0, -0.25, 0]}           # the rider
  - {paint: blue, box: [0.75, 0.13, 0.13], at: [0.75, 0.13, 0.22], mirror: true}
  - {paint: blue, box: [0.55, 0.08, 0.08], at: [0.54, 0.18, 0.56], rpy: [0, 0.1, -0.1], mirror: true}
  - {paint: white, sphere: 0.135, at: [0.24, 0, 0.8]}                                       # the helmet
  - {paint: black, box: [0.08, 0.18, 0.07], at: [0.34, 0, 0.81]}
  - {paint: grey, box: [0.04, 0.04, 0.9], at: [-0.1, 0, 0.58]}                              # the lidar on its mast
  - {paint: dark, cylinder: [0.055, 0.08], at: [-0.1, 0, 1.07]}
