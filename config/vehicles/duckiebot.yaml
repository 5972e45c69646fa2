# A Duckiebot. "Choice" marks a figure that is ours, not published.
format: 1
kind: differential
mass_kg: 1.0                # choice
yaw_inertia_kgm2: 0.003     # choice: most of the mass is in the battery, near the middle
length_m: 0.18
width_m: 0.15
rear_overhang_m: 0.12       # choice
wheel_radius_m: 0.0318
track_m: 0.102
friction: 1.0               # choice: rubber on foam tiles
max_speed_mps: 0.6
max_wheel_speed_mps: 0.6    # so a turn costs forward speed
max_turn_rate_radps: 11.76  # both wheels at full speed, opposite ways
max_accel_mps2: 3.0         # choice: what the motor lag gives from rest
max_turn_accel_radps2: 58.8 # choice: likewise
speed_lag_s: 0.2
delay_s: 0.15
wheel_gain_error: 0.0
