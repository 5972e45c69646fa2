def figures(record):
    """Creeping up to the line is gentle, but no passenger likes it."""
    slow = record.trace["v"] < 1.0
    return {"crawl_s": slow.sum() * record.scenario.scene.dt_s}
