"""Vehicle parameters and motion models. A `kind` in a vehicle's file names the module here that defines `VEHICLE`."""
