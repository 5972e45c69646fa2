# A speed and a steering angle. pursuit_lab reads only those two.
float32 steering_angle           # rad, positive to the left
float32 steering_angle_velocity
float32 speed                    # m/s
float32 acceleration
float32 jerk
