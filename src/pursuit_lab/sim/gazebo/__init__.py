"""Gazebo 11 as a `Simulator`: the vehicle's URDF, its world, the server process and the lockstep link."""

from pursuit_lab.sim.gazebo.simulator import GazeboSimulator

SIMULATOR = GazeboSimulator
