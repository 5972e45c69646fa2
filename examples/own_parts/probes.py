"""A course's own probes. The rubric calls them `probes.py/drives-off` and `probes.py/brakes-in-time`."""

from pursuit_lab.grading.probes import PASS, command_of, mistake
from pursuit_lab.grading.probes.runner import probe
from pursuit_lab.vehicle.base import State


def speed_at(subject, to_go_m):
    """The speed that a new controller asks for, while the car is held so far before the line for a second."""
    course = subject.course
    pose = course.scene.track.pose_at(course.scene.track.length - to_go_m)
    observe = course.sensor.observer(course.scene, course.seed) or (lambda state: state)
    script = [observe(State(20 + step * course.scene.dt_s, *pose)) for step in range(round(1 / course.scene.dt_s))]
    return command_of(subject.play(course, script)[-1])[0]


@probe(until="the car drives off")
def drives_off(subject):
    speed = speed_at(subject, 50.0)
    if speed > 0:
        return PASS
    return mistake("the car 50 m before the line", f"speed = {speed:g}", "a speed above 0", "a sign is reversed")


@probe(needs=[drives_off])
def brakes_in_time(subject):
    far, near = speed_at(subject, 50.0), speed_at(subject, 4.0)
    if near < 0.7 * far:
        return PASS
    got = f"speed = {far:.3g}, and then {near:.3g}"
    return mistake(
        "the car 50 m before the line, and then 4 m", got, "far less the second time", "it does not slow down"
    )
