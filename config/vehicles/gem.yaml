# A Polaris GEM e2 class car. "Choice" marks a figure that is ours, not published.
format: 1
kind: car
mass_kg: 730.0
yaw_inertia_kgm2: 520.0        # choice: about mass × front distance × rear distance, as for most cars
length_m: 2.62
width_m: 1.41
rear_overhang_m: 0.42
wheelbase_m: 1.75
track_m: 1.2
wheel_radius_m: 0.295
centre_of_mass_m: 0.875        # choice: midway between the axles
centre_of_mass_height_m: 0.35  # choice: low, over the batteries, so that it slides before it can tip over
friction: 0.9                  # choice: dry asphalt
front_stiffness_per_rad: 9.0   # choice: softer at the front, so that it understeers and is stable under braking
rear_stiffness_per_rad: 20.0
max_speed_mps: 25.0            # the course's figure; the real car does 11.2
max_reverse_mps: 5.0           # choice
max_accel_mps2: 3.0            # choice
max_brake_mps2: 6.0            # choice
brake_bias: 0.15               # choice: as in a road car, the front lets go first, so braking in a bend does not spin it
speed_lag_s: 0.2               # choice: the time constant of the speed loop
max_steer_rad: 0.61
max_steer_rate_radps: 0.5
steer_lag_s: 0.05              # choice: the time constant of the steering servo
