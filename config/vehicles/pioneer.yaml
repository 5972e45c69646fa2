# A Pioneer 2-DX class differential drive. "Choice" marks a figure that is ours, not published.
format: 1
kind: differential
mass_kg: 11.0
yaw_inertia_kgm2: 0.28         # choice: the body as a uniform box, plus the wheels
length_m: 0.445
width_m: 0.39                  # over the wheels; the body is 0.277
rear_overhang_m: 0.27          # choice: the axle is ahead of the middle, so that the caster carries weight
wheel_radius_m: 0.11
track_m: 0.34
friction: 1.0                  # choice: rubber on a hard floor
max_speed_mps: 1.2
max_turn_rate_radps: 5.235987755982989  # 300 °/s
max_accel_mps2: 1.5            # choice
max_turn_accel_radps2: 8.0     # choice
speed_lag_s: 0.05              # choice: the time constant of the wheels' speed loop
