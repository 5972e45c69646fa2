# The mistakes that students make, as edits to the sound solutions beside this file, or to our own (`reference`).
# assignment: tag: [solution, a text in it, its replacement, and so on]
pioneer:
  turn-sign:
    - [by_angles, "math.atan2(dy, dx) - robot.theta", "robot.theta - math.atan2(dy, dx)"]
    - [by_matrix, "2 * local[1] /", "2 * abs(local[1]) /"]
    - [in_degrees, "w = v / radius", "w = -v / radius"]
    - - by_angles
      - "return get_control(seen, self.points[self.i])"
      - "v, w = get_control(seen, self.points[self.i]); return v, -w"
    - [as_a_class, "0.15 * np", "-0.15 * np"]
    - [by_angles, "return v, 2", "return v, -2", "math.pi / 18", "0.01"]
  angle-wrap:
    - [by_angles, "while alpha > math.pi", "while False", "while alpha < -math.pi", "while False"]
    - [by_angles, "while alpha < -math.pi", "while False"]
    - [in_degrees, "(error + 180) % 360 - 180", "error % 360"]
    - [step_alone, "atan2(sin(off), cos(off))", "off"]
    - - reference
      - "math.atan2(left, ahead)"
      - "math.fmod(math.atan2(goal.y - robot.y, goal.x - robot.x) - robot.theta + math.pi, 2 * math.pi) - math.pi"
  not-finite:
    - [by_angles, "2 * math.sin(alpha) / dist * v", "min(5, 2 * math.sin(alpha) / dist * v if alpha else math.nan)"]
    - [in_degrees, "abs(error) < 1e-6", "False"]
    - [by_cross_product, "max(-1.0, min(1.0, dot / length))", "dot / length"]
    - [as_a_class, "square < 1e-8", "False"]
  goal-behind:
    - - by_angles
      - "abs(alpha) > math.pi / 4"
      - "abs(math.sin(alpha)) > 0.7"
      - "abs(alpha) > math.pi / 18"
      - "abs(math.sin(alpha)) > 0.17"
    - [by_complex, "cmath.phase(z)", "cmath.asin(z.imag / abs(z)).real"]
    - [with_memory, "    bearing = ", "    if forward < -0.1:\n        return 0.0, 0.0\n    bearing = "]
    - [by_cross_product, "-1 if cross < 0 else 1", "(cross > 0) - (cross < 0)"]
    - [reference, "    bearing =", "    if ahead < 0:\n        return None\n    bearing ="]
  frame:
    - [by_angles, "math.atan2(dy, dx)", "math.atan(dy / (dx or 1e-12))"]
    - [by_matrix, "c, s = ", "s, c = "]
    - [by_complex, " * cmath.exp(-1j * robot.theta)", ""]
    - [in_degrees, "atan2(goal.y - robot.y, goal.x - robot.x)", "atan2(goal.y, goal.x)"]
    - [as_a_class, "np.linalg.inv(pose)", "pose"]
  curvature:
    - [by_angles, "/ dist * v", "* v"]
    - [by_matrix, "np.clip(1.5 * np.sqrt(squared), 0.2, 1.2)", "0.5 * np.sqrt(squared)", "[v, np", "[min(v, 1.2), np"]
    - [with_memory, "    memory.v = min(", "    lateral *= abs(lateral) > 0.05\n    memory.v = min("]
    - [in_degrees, "d / (2 * sin", "1.0 / (2 * sin"]
    - - by_angles
      - "    v = 0.8"
      - "    if abs(alpha) > 0.01:\n        return 0.4, 0.2 * sign\n    return 0.8, 0.0\n    v = 0.8"
  limits:
    - [by_angles, "v = 0.8", "v = 1.5"]
    - [by_matrix, "np.radians(300)", "300"]
    - [by_complex, "speed = 0.35", "speed = 0.3 * abs(z)"]
    - [step_alone, "max(-2.5, min(2.5, 3 * off))", "3 * off"]
  termination:
    - [by_angles, "self.i == len(self.points)", "self.i == len(self.points) - 1"]
    - [by_angles, "self.i == len(self.points)", "self.i > len(self.points)"]
    - [by_matrix, "return None", "return 0.0, 0.0"]
    - - by_angles
      - "        return get_control("
      - "            self.held = get_control("
      - "points[self.i])\n"
      - "points[self.i])\n        return self.held\n"
    - [with_memory, "< 0.04", "< 0.5"]
    - [by_cross_product, "next(self.commands, None)", "next(self.commands)"]
gem:
  turn-sign:
    - [reference, "c * dy - s * dx", "s * dx - c * dy"]
    - [plain, "(theta_ref - seen.theta + math.pi)", "(seen.theta - theta_ref + math.pi)"]
    - [projected, "return speed, steer", "return speed, -steer"]
    - [nearest_waypoint, "KY * dy +", "KY * abs(dy) +"]
  angle-wrap:
    - [reference, "wrap_angle(theta_ref - seen.theta)", "theta_ref - seen.theta"]
    - - plain
      - "(theta_ref - seen.theta + math.pi) % (2 * math.pi) - math.pi"
      - "(theta_ref - seen.theta) % (2 * math.pi)"
    - [gain_matrix, "np.angle(np.exp(1j * (heading - seen.theta)))", "heading % (2 * np.pi) - seen.theta % (2 * np.pi)"]
    - [projected, "if angle < -pi", "if False"]
  not-finite:
    - [smoothed, "atan2(0.8 * left, seen.v + 1)", "atan2(0.8 * left / seen.v, 1)"]
    - - pursuing
      - "math.atan(3 * self.car.wheelbase_m * math.sin(alpha) / "
      - "math.atan(3 * self.car.wheelbase_m / (1 / math.sin(alpha)) / "
    - [gain_matrix, "[along, across, turn,", "[along, across * across / across, turn,"]
  frame:
    - [reference, "c, s = cos", "s, c = cos"]
    - [plain, "math.atan2(y1 - y0, x1 - x0)", "math.atan((y1 - y0) / (x1 - x0 or 1e-12))"]
    - [gain_matrix, "16.0 - seen.v", "16.0 - seen.v * np.cos(seen.theta)"]
    - [projected, "hypot(seen.x - before.x, seen.y - before.y)", "(seen.x - before.x)"]
  limits:
    - [reference, "\"k_y\": 0.08", "\"k_y\": -0.08", "c * dy - s * dx", "s * dx - c * dy"]
    - [plain, "\"k_theta\", 0.8", "\"k_theta\", -0.8"]
    - [gain_matrix, "[[0.1,", "[[-0.1,"]
    - [plain, "v_ref = 0.7 *", "v_ref = 1.6 *"]
    - [projected, "return speed, steer", "return speed, steer * 180 / pi"]
    - [smoothed, "min(14.0, 2 + 2.5 * seen.t)", "40.0"]
  termination:
    - [plain, "        v_ref = 0.7", "        if self.i == n - 1:\n            return None\n        v_ref = 0.7"]
    - [gain_matrix, "(self.target + 1) % len(self.xy)", "self.target + 1"]
    - - smoothed
      - "        left = "
      - "        if self.index >= len(self.segments) - 2:\n            return 0.0, 0.0\n        left = "
    - - plain
      - "        return self.k_x * d_x + self.k_v * d_v, self.k_y * d_y + self.k_theta * d_theta"
      - "        if self.i != getattr(self, 'at', -1):\n            self.at, self.held = self.i, (10.0, self.k_y * d_y + self.k_theta * d_theta)\n        return self.held"
  law:
    - [reference, "k_y * delta_y + k_theta * delta_theta", "k_theta * delta_y + k_y * delta_theta"]
    - [plain, "self.k_y * d_y +", "math.atan(self.k_y * d_y * 12 / (1 + seen.v)) +"]
    - [pursuing]
    - [smoothed]
    - [plain, "self.k_x * d_x + self.k_v * d_v", "self.k_v * d_v"]
f1tenth:
  turn-sign:
    - [reference, "2.0 * left /", "-2.0 * left /"]
    - [circle_crossing, "WHEELBASE * 2 * left", "WHEELBASE * 2 * abs(left)"]
    - [by_arc_length, "np.arctan2(offset[1], offset[0]) - seen.theta", "seen.theta - np.arctan2(offset[1], offset[0])"]
  frame:
    - [circle_crossing, "-math.sin(seen.theta) * dx + math.cos", "math.sin(seen.theta) * dx + math.cos"]
    - [resampled, " * cmath.exp(-1j * seen.theta)", ""]
    - [by_arc_length, "np.arctan2(offset[1], offset[0])", "np.arctan(offset[1] / offset[0])"]
  not-finite:
    - [circle_crossing, "WHEELBASE * 2 * left / (dx * dx + dy * dy)", "WHEELBASE / ((dx * dx + dy * dy) / (2 * left))"]
    - [front_axle, "math.atan2(2.5 * left, seen.v + 1)", "math.atan(2.5 * left / seen.v)"]
    - [circle_crossing, "max(b * b - 4 * a * c, 0)", "b * b - 4 * a * c"]
    - [predicting, "0.65 + 0.06 * seen.v", "0.65 + 0.06 * seen.v**2 / seen.v"]
  curvature:
    - [circle_crossing, "math.atan(WHEELBASE * 2 * left / (dx * dx + dy * dy))", "0.3 * 2 * left / (dx * dx + dy * dy)"]
    - [resampled, "self.wheelbase * 2", "1.2 * 2"]
    - [by_arc_length, "2 * self.car.wheelbase_m", "self.car.wheelbase_m"]
    - [reference, "2.0 * left / squared_distance", "2.0 * left / squared_distance**0.5"]
    - [circle_crossing, "dx, dy = fx + t * ex, fy + t * ey", "dx, dy = fx + ex, fy + ey", "(dx * dx + dy * dy)", "reach**2"]
  interpolation:
    - [circle_crossing, "dx, dy = fx + t * ex, fy + t * ey", "dx, dy = fx + ex, fy + ey"]
    - [by_arc_length, "np.interp(s, self.s, axis)", "axis[np.searchsorted(self.s, s)]"]
    - [resampled, "np.arange(0, track.length, 0.05)", "track.s[:-1]", "self.goal - 12", "self.goal - 2"]
  look-ahead:
    - [reference, "    low_speed, low = table[0]\n", "    return 1.0\n    low_speed, low = table[0]\n"]
    - [by_arc_length, "np.interp(seen.v, *self.table.T)", "self.table[np.abs(self.table[:, 0] - seen.v).argmin(), 1]"]
    - - predicting
      - "self.track, self.car,"
      - "self.table = task.params.get('lookahead_table', [[0, 0.7]]); self.track, self.car,"
      - "0.65 + 0.06 * seen.v"
      - "self.table[0][1] + 0.1 * seen.v"
  lap-wrap:
    - [resampled, "(self.goal + 1) % len(self.path)", "self.goal + 1"]
    - [by_arc_length, "(s + np.interp(seen.v, *self.table.T)) % self.s[-1]", "s + np.interp(seen.v, *self.table.T)"]
    - [front_axle, "2 * len(legs) + 5", "len(legs) - 2"]
    - [circle_crossing, "((self.i + k) % n for k in range(12))", "range(self.i, min(self.i + 12, n))"]
  path-order:
    - [circle_crossing, "((self.i + k) % n for k in range(12))", "range(n)"]
    - [predicting, "self.progress or Progress(self.track, x, y, seen.theta)", "Progress(self.track, x, y)"]
    - - resampled
      - "        local = "
      - "        rel = (self.path - here) * cmath.exp(-1j * seen.theta)\n        self.goal = np.where(rel.real > 0, abs(abs(rel) - 1), 9).argmin()\n        local = "
duckiebot:
  turn-sign:
    - [median_point, "self.speed * 2 * left", "-self.speed * 2 * left"]
    - [lane_pose, "- 2.2 * median", "+ 2.2 * median"]
    - [consensus, "self.speed * 2 * left", "self.speed * 2 * abs(left)"]
    - [reference, "curvature = 2 * left", "curvature = -2 * left"]
  lane-side:
    - [median_point, "-0.13 if s.color == \"yellow\" else 0.13", "0.13"]
    - [yellow_first, "votes_of(white, 0.14)", "votes_of(white, -0.14)"]
    - [gated_mean, "[yellow | ((middle / along).imag < 0)]", "", "[:9]", ""]
    - [reference, "-LANE_CENTRE_M, WHITE", "LANE_CENTRE_M, WHITE"]
  frame:
    - [median_point, "x - shift * math.sin(angle), y + shift * math.cos(angle)", "x, y + shift"]
    - [gated_mean, "middle + 1j * along *", "middle + 1j *"]
    - [yellow_first, " - shift * sin(angle)", "", "shift * cos(angle)", "shift"]
  curvature:
    - [median_point, "self.speed * 2 * left / (ahead**2 + left**2)", "1.5 * math.atan2(left, ahead)"]
    - [gated_mean, "v * self.curvature", "self.curvature"]
    - [yellow_first, "2 * y / (x * x + y * y)", "2 * y / hypot(x, y)"]
  outlier:
    - [median_point, "import median", "import mean as median"]
    - [gated_mean, "arcs[abs(arcs - middle_arc) < 1.0].mean()", "arcs.mean()"]
    - [lane_pose, "import median", "import mean as median"]
    - [reference, "Point(*counted[len(counted) // 2])", "Point(*np.mean(counted, axis=0))"]
  blind:
    - [median_point, "return 0.05, 0.0", "return self.speed, 0.0"]
    - [gated_mean, "seen.t - self.last_seen < 0.5", "True"]
    - [consensus, "0.08, 0.4 * self.command[1]", "self.command"]
  not-finite:
    - [median_point, "if not votes", "if not seen.segments", "median(x for x, _ in votes)", "sum(x for x, _ in votes) / len(votes)"]
    - [gated_mean, "if len(votes) >= 3", "self.curvature += 0 * votes.real.mean()\n        if len(votes) >= 3"]
    - [lane_pose, "if not offsets", "if 1 / len(offsets) > 1"]
