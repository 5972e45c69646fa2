format: 1
title: Adaptive pure pursuit in reverse
vehicle: kart
track: kart_hall
dt_s: 0.02
road_width_m: 4.5
barriers: true
backwards: true
reference: adaptive
params: {speed: 2.0}
rules:
  kind: tracking
  gear: reverse
  slowest_mps: 0.25
