"""Assignments, starter files and the grader."""
