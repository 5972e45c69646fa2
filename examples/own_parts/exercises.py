from pursuit_lab.grading.exercises import Case, Exercise, near


def cases(course, random):
    yield Case((-1.0, 1.0), near(0.0, "the car is past the line, so it must stand"))
    for speed, braking in random.uniform(1, 8, (10, 2)).round(1).tolist():
        yield Case((speed**2 / (2 * braking), braking), near(speed))


EXERCISES = {"stopping-speed": Exercise("stopping_speed", ("distance_m", "braking_mps2"), "a speed", cases)}
