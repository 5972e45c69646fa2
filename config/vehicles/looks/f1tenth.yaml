# Metres, from the ground under the middle of the rear axle.
wheel_width_m: 0.045
hub_paint: grey
parts:
  - {paint: black, box: [0.46, 0.15, 0.025], at: [0.165, 0, 0.045]}                  # the tub
  - {paint: blue, box: [0.38, 0.18, 0.005], at: [0.16, 0, 0.112]}                    # the deck, on its posts
  - {paint: grey, cylinder: [0.004, 0.06], at: [0.06, 0.06, 0.083], mirror: true}
  - {paint: grey, cylinder: [0.004, 0.06], at: [0.26, 0.06, 0.083], mirror: true}
  - {paint: red, box: [0.14, 0.045, 0.03], at: [0.16, 0.045, 0.072]}                 # the battery
  - {paint: green, box: [0.1, 0.09, 0.008], at: [0.13, 0, 0.122]}                    # the computer
  - {paint: black, box: [0.055, 0.04, 0.022], at: [0.13, 0, 0.137]}
  - {paint: grey, box: [0.06, 0.05, 0.02], at: [0.015, 0, 0.125]}                    # the motor controller
  - {paint: black, box: [0.05, 0.05, 0.035], at: [0.285, 0, 0.132]}                  # the lidar
  - {paint: orange, cylinder: [0.022, 0.032], at: [0.285, 0, 0.165]}
  - {paint: black, cylinder: [0.003, 0.11], at: [0.06, 0.07, 0.17], mirror: true}    # the aerials
  - {paint: dark, box: [0.04, 0.2, 0.03], at: [0.435, 0, 0.055]}                     # the bumpers
  - {paint: dark, box: [0.04, 0.2, 0.02], at: [-0.105, 0, 0.06]}
  - {paint: dark, box: [0.025, 0.24, 0.012], at: [0, 0, 0.05]}                       # the suspension arms
  - {paint: dark, box: [0.025, 0.22, 0.012], at: [0.33, 0, 0.05]}
