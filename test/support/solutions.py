"""Sound solutions in several styles (test/data/solutions), and the mistakes that students make, as edits to them."""

from pathlib import Path

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.starter.markers import solution_path

FOLDER = Path(__file__).resolve().parents[1] / "data" / "solutions"
SOUND = [(path.parent.name, path.stem) for path in sorted(FOLDER.glob("*/*.py"))]

# assignment -> tag -> (style, text, its replacement, and so on)
FAULTY = {
    "pioneer": {
        "turn-sign": [
            ("by_angles", "math.atan2(dy, dx) - robot.theta", "robot.theta - math.atan2(dy, dx)"),
            ("by_matrix", "2 * local[1] /", "2 * abs(local[1]) /"),
            ("by_complex", "1.5 if angle >= 0 else -1.5", "1.5"),
            ("in_degrees", "w = v / radius", "w = -v / radius"),
            ("step_alone", "3 * off", "-3 * off"),
            ("by_angles", "return get_control(seen, self.points[self.i])", "v, w = get_control(seen, self.points[self.i]); return v, -w"),
        ],
        "angle-wrap": [
            ("by_angles", "while alpha > math.pi", "while False", "while alpha < -math.pi", "while False"),
            ("by_angles", "while alpha < -math.pi", "while False"),
            ("in_degrees", "(error + 180) % 360 - 180", "error % 360"),
            ("in_degrees", "- degrees(robot.theta)", "- degrees(robot.theta) % 360", "(error + 180) % 360 - 180", "error"),
            ("by_complex", "cmath.phase(z)", "cmath.phase(complex(goal.x - robot.x, goal.y - robot.y)) - robot.theta"),
            ("step_alone", "atan2(sin(off), cos(off))", "off"),
        ],
        "not-finite": [
            ("by_angles", "dist < 0.001", "False"),
            ("by_matrix", "max(squared, 1e-9)", "squared"),
            ("in_degrees", "abs(error) < 1e-6", "False"),
            ("with_memory", "memory.v * 2 * lateral / (dx * dx + dy * dy + 1e-9)", "memory.v / ((dx * dx + dy * dy) / (2 * lateral))"),
        ],
        "goal-behind": [
            ("by_angles", "abs(alpha) > math.pi / 4", "abs(math.sin(alpha)) > 0.7", "abs(alpha) > math.pi / 18", "abs(math.sin(alpha)) > 0.17"),
            ("by_matrix", "np.copysign(np.radians(300), bearing)", "3 * np.sin(bearing)"),
            ("by_complex", "cmath.phase(z)", "cmath.asin(z.imag / abs(z)).real"),
            ("with_memory", "    bearing = ", "    if forward < -0.1:\n        return 0.0, 0.0\n    bearing = "),
            ("by_matrix", "np.abs(bearing) > 1.2", "False", "np.abs(bearing) > 0.5", "False"),
        ],
        "frame": [
            ("by_angles", "math.atan2(dy, dx)", "math.atan(dy / (dx or 1e-12))"),
            ("by_matrix", "c, s = ", "s, c = "),
            ("by_matrix", "[[c, s], [-s, c]]", "[[c, -s], [s, c]]"),
            ("by_complex", " * cmath.exp(-1j * robot.theta)", ""),
            ("in_degrees", "atan2(goal.y - robot.y, goal.x - robot.x)", "atan2(goal.y, goal.x)"),
            ("with_memory", "2 * lateral /", "2 * dy /"),
            ("by_angles", "math.atan2(dy, dx)", "math.acos(dx / dist)"),
        ],
        "curvature": [
            ("by_angles", "2 * math.sin(alpha) / dist * v", "0.3 * sign"),
            ("by_angles", "/ dist * v", "* v"),
            ("by_matrix", "np.clip(1.5 * np.sqrt(squared), 0.2, 1.2)", "0.5 * np.sqrt(squared)", "[v, np", "[min(v, 1.2), np"),
            ("with_memory", "    memory.v = min(", "    lateral *= abs(lateral) > 0.05\n    memory.v = min("),
            ("by_complex", "abs(z) ** 2", "abs(z)"),
            ("in_degrees", "d / (2 * sin", "1.0 / (2 * sin"),
            ("step_alone", "0.7 * 2 * sin", "2 * sin"),
        ],
        "limits": [
            ("by_angles", "v = 0.8", "v = 1.5"),
            ("by_matrix", "np.radians(300)", "300"),
            ("by_complex", "speed = 0.35", "speed = 0.3 * abs(z)"),
            ("in_degrees", "MAX_W / 2", "MAX_W * 1.1"),
            ("step_alone", "max(-2.5, min(2.5, 3 * off))", "3 * off"),
        ],
        "termination": [
            ("by_angles", "self.i == len(self.points)", "self.i == len(self.points) - 1"),
            ("by_angles", "self.i == len(self.points)", "self.i > len(self.points)"),
            ("by_matrix", "return None", "return 0.0, 0.0"),
            ("by_complex", "next(self.goals, None)", "next(self.goals, self.goal)"),
            ("by_angles", "        return get_control(", "            self.held = get_control(", "points[self.i])\n", "points[self.i])\n        return self.held\n"),
            ("by_angles", "        return get_control(", "            return get_control("),
            ("in_degrees", "return None if abs(seen.v) < 0.01 else", "return"),
            ("with_memory", "< 0.04", "< 0.5"),
        ],
    },
    "gem": {
        "turn-sign": [
            ("reference", "c * dy - s * dx", "s * dx - c * dy"),
            ("plain", "(theta_ref - seen.theta + math.pi)", "(seen.theta - theta_ref + math.pi)"),
            ("gain_matrix", "[-s, c]]", "[s, -c]]"),
            ("projected", "return speed, steer", "return speed, -steer"),
            ("pursuing", "math.atan(3", "-math.atan(3"),
        ],
        "angle-wrap": [
            ("reference", "wrap_angle(theta_ref - seen.theta)", "theta_ref - seen.theta"),
            ("reference", "wrap_angle(theta_ref - seen.theta)", "wrap_angle(theta_ref) - wrap_angle(seen.theta)"),
            ("plain", "(theta_ref - seen.theta + math.pi) % (2 * math.pi) - math.pi", "(theta_ref - seen.theta) % (2 * math.pi)"),
            ("gain_matrix", "np.angle(np.exp(1j * (heading - seen.theta)))", "heading % (2 * np.pi) - seen.theta % (2 * np.pi)"),
            ("gain_matrix", "np.angle(np.exp(1j * (heading - seen.theta)))", "heading % (2 * np.pi) - seen.theta"),
            ("projected", "if angle < -pi", "if False"),
            ("projected", "if angle > pi", "if False"),
        ],
        "not-finite": [
            ("smoothed", "atan2(0.8 * left, seen.v + 1)", "atan2(0.8 * left / seen.v, 1)"),
            ("pursuing", "math.atan(3 * self.car.wheelbase_m * math.sin(alpha) / ", "math.atan(3 * self.car.wheelbase_m / (1 / math.sin(alpha)) / "),
            ("gain_matrix", "[along, across, turn,", "[along, across * across / across, turn,"),
            ("plain", "self.k_y * d_y", "self.k_y * d_y * seen.v / seen.v"),
        ],
        "frame": [
            ("reference", "c, s = cos", "s, c = cos"),
            ("reference", "v_ref - seen.v", "v_ref - seen.v * cos(seen.theta)"),
            ("plain", "math.atan2(y1 - y0, x1 - x0)", "math.atan((y1 - y0) / (x1 - x0 or 1e-12))"),
            ("plain", "-math.sin(theta_ref) * ex + math.cos(theta_ref) * ey", "ey"),
            ("gain_matrix", "[[c, s], [-s, c]]", "[[c, -s], [s, c]]"),
            ("gain_matrix", "16.0 - seen.v", "16.0 - seen.v * np.cos(seen.theta)"),
            ("projected", "hypot(seen.x - before.x, seen.y - before.y)", "(seen.x - before.x)"),
            ("smoothed", "(seen.x - leg.x) * leg.cos + (seen.y - leg.y) * leg.sin > leg.length", "seen.x > leg.x + leg.length", "0.8 * left", "0.8 * (seen.y - leg.y)"),
        ],
        "limits": [
            ("reference", '"k_x": 0.06', '"k_x": -0.06'),
            ("reference", '"k_y": 0.07', '"k_y": -0.07', "c * dy - s * dx", "s * dx - c * dy"),
            ("plain", '"k_theta", 0.8', '"k_theta", -0.8'),
            ("plain", 'task.params.get("k_v", 1.5)', "-0.5"),
            ("gain_matrix", "[[0.1,", "[[-0.1,"),
            ("gain_matrix", "0.06", "-0.06"),
            ("projected", "k_v=0.5", "k_v=-0.5"),
            ("projected", "k_x=0.2", "k_x=-0.2"),
            ("projected", "return speed, steer", "return speed, steer * 180 / pi"),
            ("smoothed", "min(14.0, 2 + 2.5 * seen.t)", "40.0"),
        ],
        "termination": [
            ("plain", "        v_ref = 0.7", "        if self.i == n - 1:\n            return None\n        v_ref = 0.7"),
            ("gain_matrix", "(self.target + 1) % len(self.xy)", "self.target + 1"),
            ("pursuing", ", *task.track.points[:4]", ""),
            ("smoothed", "        left = ", "        if self.index == len(self.segments) - 2:\n            return 0.0, 0.0\n        left = "),
            ("plain", "        return self.k_x * d_x + self.k_v * d_v, self.k_y * d_y + self.k_theta * d_theta", "        if self.i != getattr(self, 'at', -1):\n            self.at, self.held = self.i, (10.0, self.k_y * d_y + self.k_theta * d_theta)\n        return self.held"),
        ],
    },
}  # fmt: skip


def source_of(assignment, style, *edits):
    path = solution_path(load_assignment(assignment)) if style == "reference" else FOLDER / assignment / f"{style}.py"
    text = path.read_text(encoding="utf-8")
    for old, new in zip(edits[::2], edits[1::2]):
        assert old in text, f"{path} has no {old!r}"
        text = text.replace(old, new)
    return text
