// The link between a Gazebo plugin and the process that drives it, over a Unix socket whose path is in PURSUIT_SOCKET.
//
// After each tick the plugin writes the model's state and waits for the next command. Both are arrays of doubles:
//
//   state:   time, resets, x, y, yaw, forward speed, leftward speed, yaw rate, then each joint's angle and rate
//   command: place, x, y, yaw, then each joint's value, then x, y, z of the models "goal" and "near"
//
// A joint's value is a torque for a <torque> joint, and a rate for a <servo> joint's motor. If `place` is not zero,
// the model is first put at rest at that pose.

#pragma once

#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <iostream>
#include <string>
#include <vector>

namespace pursuit_lab {

constexpr const char* kMarks[] = {"goal", "near"};
// A server that blocks also freezes its window and its services. So after this long the plugin pauses the world, which
// serves them, and whose physics is exactly as it was when the command comes.
constexpr int kPatienceMs = 200;

[[noreturn]] inline void Fail(const std::string& why) {
  std::cerr << "lockstep plugin: " << why << std::endl;
  _exit(1);
}

class Driver {
 public:
  // The joints' names, in the order of both messages: the torque joints, then the servos.
  std::vector<std::string> joints;
  size_t torque_joints = 0;

  // `settings` is the plugin's SDF element. Returns false if no process is there to drive.
  template <typename Element>
  bool Connect(const Element& settings) {
    const char* path = std::getenv("PURSUIT_SOCKET");
    if (path == nullptr) return false;
    AddJoints(settings, "torque");
    torque_joints = joints.size();
    AddJoints(settings, "servo");
    command_.assign(kCommandHead + joints.size() + 3 * std::size(kMarks), 0.0);
    sockaddr_un address{};
    address.sun_family = AF_UNIX;
    std::strncpy(address.sun_path, path, sizeof(address.sun_path) - 1);
    socket_ = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (connect(socket_, reinterpret_cast<sockaddr*>(&address), sizeof(address)) != 0) {
      Fail(std::string("cannot connect to ") + path + ": " + std::strerror(errno));
    }
    return true;
  }

  // `velocity` is in the body's frame. Each joint is then added, in order, before SendState.
  template <typename Pose, typename Vector>
  void BeginState(double time_s, long resets, const Pose& pose, const Vector& velocity, double yaw_rate) {
    state_ = {time_s, static_cast<double>(resets), pose.Pos().X(), pose.Pos().Y(), pose.Rot().Yaw(),
              velocity.X(), velocity.Y(), yaw_rate};
  }

  void AddJointState(double angle, double rate) { state_.insert(state_.end(), {angle, rate}); }

  void SendState() {
    Transfer(state_, [this](char* data, size_t size) { return send(socket_, data, size, MSG_NOSIGNAL); });
    command_due_ = true;
  }

  bool CommandArrives(int timeout_ms) const {
    pollfd watched{socket_, POLLIN, 0};
    return poll(&watched, 1, timeout_ms) > 0;
  }

  // Waits for the answer to the last state. Returns false if that has been read already.
  bool ReadCommand() {
    if (!command_due_) return false;
    Transfer(command_, [this](char* data, size_t size) { return recv(socket_, data, size, 0); });
    command_due_ = false;
    return true;
  }

  bool Places() const { return command_[0] != 0.0; }
  double JointValue(size_t joint) const { return command_[kCommandHead + joint]; }

  template <typename Pose>
  Pose Place() const {
    return Pose(command_[1], command_[2], 0, 0, 0, command_[3]);
  }

  template <typename Pose>
  Pose Mark(size_t mark) const {
    const double* at = &command_[kCommandHead + joints.size() + 3 * mark];
    return Pose(at[0], at[1], at[2], 0, 0, 0);
  }

 private:
  static constexpr size_t kCommandHead = 4;

  template <typename Element>
  void AddJoints(const Element& settings, const std::string& tag) {
    if (!settings->HasElement(tag)) return;
    for (auto element = settings->GetElement(tag); element; element = element->GetNextElement(tag)) {
      joints.push_back(element->template Get<std::string>());
    }
  }

  template <typename Move>
  static void Transfer(std::vector<double>& values, Move move) {
    char* data = reinterpret_cast<char*>(values.data());
    for (size_t left = values.size() * sizeof(double); left > 0;) {
      const ssize_t moved = move(data, left);
      if (moved < 0 && errno == EINTR) continue;
      if (moved <= 0) _exit(0);  // the other end has gone, and this server was for it alone
      data += moved;
      left -= moved;
    }
  }

  std::vector<double> state_, command_;
  int socket_ = -1;
  bool command_due_ = false;
};

}  // namespace pursuit_lab
