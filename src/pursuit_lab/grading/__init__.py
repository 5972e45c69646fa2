"""Rubrics, and grading one submission or a class by them."""
