"""Gazebo 11 as a back end: the server process and the lockstep link."""

from pursuit_lab.sim.gazebo.simulator import GazeboSimulator

SIMULATOR = GazeboSimulator
