"""Readers and writers of track files. `read.load_track` is the way in."""
