# Metres, from the ground under the middle of the axle.
wheel_width_m: 0.05
hub_paint: yellow
parts:
  - {paint: red, box: [0.307, 0.277, 0.17], at: [-0.115, 0, 0.15]}
  - {paint: red, cylinder: [0.1385, 0.17], at: [0.036, 0, 0.15]}
  - {paint: black, box: [0.3, 0.3, 0.008], at: [-0.125, 0, 0.239]}       # the deck
  - {paint: black, cylinder: [0.15, 0.008], at: [0.028, 0, 0.239]}
  - {paint: dark, cylinder: [0.142, 0.045], at: [0.036, 0, 0.21]}        # the sonar ring, and its transducers
  - {paint: yellow, cylinder: [0.016, 0.006], at: [0.176, 0.025, 0.21], rpy: [0, 1.571, 0.175], mirror: true}
  - {paint: yellow, cylinder: [0.016, 0.006], at: [0.159, 0.071, 0.21], rpy: [0, 1.571, 0.524], mirror: true}
  - {paint: yellow, cylinder: [0.016, 0.006], at: [0.127, 0.109, 0.21], rpy: [0, 1.571, 0.873], mirror: true}
  - {paint: yellow, cylinder: [0.016, 0.006], at: [0.085, 0.133, 0.21], rpy: [0, 1.571, 1.222], mirror: true}
  - {paint: grey, box: [0.12, 0.16, 0.006], at: [-0.17, 0, 0.245]}       # the battery hatch
  - {paint: grey, cylinder: [0.012, 0.34], at: [0, 0, 0.11], rpy: [1.571, 0, 0]}
  - {paint: black, sphere: 0.0366, at: [-0.216, 0, 0.0366]}              # the caster
