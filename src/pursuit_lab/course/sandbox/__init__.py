"""Student code in a process of its own. `host` is our side and `guest` theirs; docs/grading.md has the limits."""
