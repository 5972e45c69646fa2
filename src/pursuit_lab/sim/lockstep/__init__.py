"""What both Gazebos share: the care of a private server, and the link to its lockstep plugin."""
