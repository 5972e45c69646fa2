"""Where the vehicle is, and what is round it: scan matching, the pose graph, occupancy grids, the particle filter."""
