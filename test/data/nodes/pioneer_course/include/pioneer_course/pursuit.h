#include <cmath>

struct Point { double x, y, th; };
struct Control { double v, w; };

inline Control get_control(Point robot, Point goal) {
  const double dx = goal.x - robot.x, dy = goal.y - robot.y;
  const double bearing = std::remainder(std::atan2(dy, dx) - robot.th, 2 * M_PI);
  if (std::fabs(bearing) > 0.3) return {0.0, std::copysign(std::fabs(bearing) > 0.9 ? 2.5 : 1.2, bearing)};
  const double distance = std::hypot(dx, dy), v = std::fmin(1.2, std::sqrt(2 * distance));
  return {v, 2 * std::sin(bearing) / distance * v};
}
