"""Student code in a process of its own. docs/grading.md has the limits.

Our side is `host`, with its `supervisor`, `folder` and `machine`. Inside, the `server` forks a `guest`, and forks
another when a run has `leftovers`.
"""
