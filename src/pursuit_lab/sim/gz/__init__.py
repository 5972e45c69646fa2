"""Current Gazebo (gz-sim 8, Harmonic, and later) as a back end."""

from pursuit_lab.sim.gz.simulator import GzSimulator

SIMULATOR = GzSimulator
