format: 1
title: Take the go-kart home
vehicle: kart
track: kart_hall
dt_s: 0.02
road_width_m: 4.5
barriers: true
wrappers: [mishap]   # a faulty driver leaves the line at a place and an angle drawn from the seed
reference: take_me_home
rules:
  kind: home
  stay_on_road: false
  rest_within_m: 0.5
  grace_s: 120.0     # shunting round takes time and gains no ground
