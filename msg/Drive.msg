# A speed and a steering angle for a car.
float64 speed     # m/s
float64 steer     # rad, positive to the left
