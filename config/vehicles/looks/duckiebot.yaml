# Metres, from the ground under the middle of the axle.
wheel_width_m: 0.024
hub_paint: yellow
parts:
  - {paint: red, box: [0.17, 0.074, 0.003], at: [-0.03, 0, 0.025]}                # the two decks
  - {paint: red, box: [0.17, 0.074, 0.003], at: [-0.03, 0, 0.06]}
  - {paint: red, box: [0.075, 0.13, 0.003], at: [-0.08, 0, 0.06]}
  - {paint: red, box: [0.003, 0.04, 0.06], at: [0.056, 0, 0.09]}                  # the camera and its mount
  - {paint: black, cylinder: [0.008, 0.014], at: [0.064, 0, 0.108], rpy: [0, 1.905, 0]}
  - {paint: white, box: [0.11, 0.06, 0.022], at: [-0.05, 0, 0.04]}                # the battery
  - {paint: green, box: [0.085, 0.056, 0.014], at: [-0.005, 0, 0.071]}            # the computer
  - {paint: grey, sphere: 0.0106, at: [-0.096, 0, 0.0106]}                        # the caster
  - {paint: yellow, sphere: 0.024, at: [-0.082, 0, 0.083]}                        # the duck
  - {paint: yellow, sphere: 0.01, at: [-0.106, 0, 0.096]}
  - {paint: yellow, sphere: 0.016, at: [-0.07, 0, 0.114]}
  - {paint: orange, box: [0.016, 0.014, 0.005], at: [-0.051, 0, 0.111]}
  - {paint: black, sphere: 0.0025, at: [-0.059, 0.009, 0.12], mirror: true}
