# An F1TENTH racer, with the figures that f1tenth_gym identified. "Choice" marks a figure that is ours.
format: 1
kind: car
mass_kg: 3.74
yaw_inertia_kgm2: 0.04712
length_m: 0.58
width_m: 0.31
rear_overhang_m: 0.125          # choice: the same at both ends
wheelbase_m: 0.3302
track_m: 0.26                   # choice: the width, less a tyre
wheel_radius_m: 0.055           # choice: a 1:10 short-course tyre
centre_of_mass_m: 0.17145
centre_of_mass_height_m: 0.074
friction: 1.0489
front_stiffness_per_rad: 4.718
rear_stiffness_per_rad: 5.4562
max_speed_mps: 20.0
max_reverse_mps: 5.0
max_accel_mps2: 9.51
max_brake_mps2: 9.51
speed_lag_s: 0.1                # choice: the time constant of the motor controller's speed loop
max_steer_rad: 0.4189
max_steer_rate_radps: 3.2
steer_lag_s: 0.01               # the servo moves at its full rate until it arrives
steer_delay_s: 0.02
