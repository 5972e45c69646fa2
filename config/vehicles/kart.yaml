# The electric go-kart of T. Goyal's thesis (ETH Zürich, 2021). "Choice" marks a figure that is ours, not published.
format: 1
kind: kart
mass_kg: 186.0
rider_kg: 70.0                    # the thesis's riders weigh 50 to 90 kg
yaw_inertia_kgm2: 110.0           # choice: a box of the body's size; the rider sits near the centre of mass
length_m: 2.02
width_m: 1.39
rear_overhang_m: 0.32             # choice
wheelbase_m: 1.19
track_m: 1.08
front_track_m: 0.96
wheel_radius_m: 0.135             # choice
centre_of_mass_m: 0.46
centre_of_mass_height_m: 0.25     # choice
friction: 1.0                     # choice: slicks on a smooth floor
rolling_resistance: 0.015         # choice
front_stiffness_per_rad: 8.0      # choice: it understeers a little, as a kart's solid rear axle makes it
rear_stiffness_per_rad: 14.0
max_speed_mps: 6.0                # choice: limited for an indoor track
max_reverse_mps: 3.0              # choice
max_accel_mps2: 3.0               # choice
max_brake_mps2: 5.0               # choice
max_steer_rad: 0.49
max_steer_rate_radps: 2.0         # choice

# The steering column. Torques and angles are referred to the front wheels.
column_frequency_radps: 8.4
column_damping: 0.77
column_stiffness_nm_per_rad: 40.0 # choice
max_column_torque_nm: 45.0        # choice: about twice what holds full lock
steer_kp: 80.0                    # choice, N·m/rad: the three gains settle a step without overshoot
steer_ki: 300.0
steer_kd: 3.0
steer_lag_s: 0.13                 # what the closed loop comes to: stiffness / steer_ki

# The motor.
max_motor_force_n: 700.0          # choice
speed_kp: 1400.0                  # choice, N per m/s
speed_ki: 200.0
speed_kd: 20.0
speed_lag_s: 0.2                  # what the closed loop comes to: (mass + speed_kd) / speed_kp
