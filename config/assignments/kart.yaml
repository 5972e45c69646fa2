format: 1
title: Adaptive pure pursuit on a go-kart
vehicle: kart
track: kart_hall
dt_s: 0.02
road_width_m: 4.5
barriers: true
reference: adaptive
params: {speed: 3.0}
rules:
  kind: tracking
  slowest_mps: 0.25
