"""Learn, teach and grade path tracking."""

__version__ = "0.1.0"
