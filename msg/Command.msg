# A controller's answer to one State. main.py sends it; other nodes may use /cmd_vel or /cmd_drive.
uint8 DRIVE=0
uint8 DONE=1
uint8 FAULT=2

uint32 run
uint32 step
uint8 kind
float64 first     # v or speed, m/s
float64 second    # w, rad/s, or steering angle, rad
string fault      # completes "The controller ..."
string controller # its name, for the record
string log        # JSON: what the controller logged at this step
