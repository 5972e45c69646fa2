"""Pieces that several control laws are built from."""
