"""Plots and HTML: why a run went the way it did."""
