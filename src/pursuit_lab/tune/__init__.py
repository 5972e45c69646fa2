"""Sweeps and optimisers: a controller's best parameters, and the fastest lap that there is."""
