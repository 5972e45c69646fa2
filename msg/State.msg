# The vehicle's true state. Its pose is a car's rear axle, or the middle of a differential drive's.
Header header
uint32 run        # goes up by one each time the vehicle is placed or the simulation is reset
uint32 step       # control periods since the run's first command
bool over         # the run has ended: the controller is done or has failed, or the result is out
float64 t         # s since the run's first command
float64 x         # m
float64 y         # m
float64 theta     # rad
float64 v         # forward speed, m/s
float64 w         # yaw rate, rad/s
float64 steer     # rad
float64 v_lat     # speed to the left, m/s
