// Steps Gazebo in lockstep with a process at the other end of a Unix socket. It holds no control logic.
//
// After each tick it writes the model's state and waits for the next command. Both are arrays of doubles:
//
//   state:   time, resets, x, y, yaw, forward speed, leftward speed, yaw rate, then each joint's angle and rate
//   command: place, x, y, yaw, then each joint's value, then x, y, z of the models "goal" and "near"
//
// A joint's value is a torque for a <torque> joint, and a rate for a <servo> joint's motor. If `place` is not zero,
// the model is first put at rest at that pose. The socket's path is in PURSUIT_SOCKET.

#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <string>
#include <thread>
#include <vector>

#include <gazebo/common/Events.hh>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/physics.hh>

namespace pursuit_lab {

class Lockstep : public gazebo::ModelPlugin {
 public:
  void Load(gazebo::physics::ModelPtr model, sdf::ElementPtr sdf) override {
    const char* path = std::getenv("PURSUIT_SOCKET");
    if (path == nullptr) {
      gzwarn << "PURSUIT_SOCKET is not set, so nothing drives " << model->GetName() << "\n";
      return;
    }
    model_ = model;
    world_ = model->GetWorld();
    steps_per_tick_ = std::lround(sdf->Get<double>("tick") / world_->Physics()->GetMaxStepSize());
    AddJoints(sdf, "torque");
    torque_joints_ = joints_.size();
    AddJoints(sdf, "servo");
    command_.assign(kCommandHead + joints_.size() + 3 * std::size(kMarks), 0.0);
    Connect(path);
    begin_ = gazebo::event::Events::ConnectWorldUpdateBegin([this](const auto&) { BeforeStep(); });
    end_ = gazebo::event::Events::ConnectWorldUpdateEnd([this] { AfterStep(); });
  }

  void Reset() override { ++resets_; }

 private:
  static constexpr size_t kCommandHead = 4;
  static constexpr int kPatienceMs = 200;
  static constexpr const char* kMarks[] = {"goal", "near"};

  [[noreturn]] static void Fail(const std::string& why) {
    std::cerr << "lockstep plugin: " << why << std::endl;
    _exit(1);
  }

  void AddJoints(const sdf::ElementPtr& sdf, const std::string& tag) {
    if (!sdf->HasElement(tag)) return;
    for (auto element = sdf->GetElement(tag); element; element = element->GetNextElement(tag)) {
      joints_.push_back(model_->GetJoint(element->Get<std::string>()));
      if (!joints_.back()) Fail("there is no joint " + element->Get<std::string>());
    }
  }

  void Connect(const char* path) {
    sockaddr_un address{};
    address.sun_family = AF_UNIX;
    std::strncpy(address.sun_path, path, sizeof(address.sun_path) - 1);
    socket_ = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (connect(socket_, reinterpret_cast<sockaddr*>(&address), sizeof(address)) != 0) {
      Fail(std::string("cannot connect to ") + path + ": " + std::strerror(errno));
    }
  }

  void BeforeStep() {
    if (awaiting_command_) ReadCommand();
    for (size_t i = 0; i < torque_joints_; ++i) joints_[i]->SetForce(0, command_[kCommandHead + i]);
    // Gazebo sends gzclient the poses of only a few steps, so one that is told just once would be lost.
    for (const auto& mark : marks_) {
      if (mark) world_->PublishModelPose(mark);
    }
  }

  void AfterStep() {
    if (++steps_ % steps_per_tick_ != 0) return;
    WriteState();
    awaiting_command_ = true;
    if (Readable(kPatienceMs)) return;
    // Blocking here would freeze gzclient and Gazebo's services. A paused world serves them, and its physics is
    // exactly as it was when the command comes.
    world_->SetPaused(true);
    std::thread([this] {
      while (!Readable(-1)) continue;
      world_->SetPaused(false);
    }).detach();
  }

  bool Readable(int timeout_ms) const {
    pollfd watched{socket_, POLLIN, 0};
    return poll(&watched, 1, timeout_ms) > 0;
  }

  void WriteState() {
    const auto body = model_->GetLink();
    const auto pose = body->WorldPose();
    const auto velocity = body->RelativeLinearVel();
    state_ = {world_->SimTime().Double(), static_cast<double>(resets_), pose.Pos().X(), pose.Pos().Y(),
              pose.Rot().Yaw(), velocity.X(), velocity.Y(), body->WorldAngularVel().Z()};
    for (const auto& joint : joints_) {
      state_.push_back(joint->Position(0));
      state_.push_back(joint->GetVelocity(0));
    }
    Transfer(state_, [this](char* data, size_t size) { return send(socket_, data, size, MSG_NOSIGNAL); });
  }

  void ReadCommand() {
    Transfer(command_, [this](char* data, size_t size) { return recv(socket_, data, size, 0); });
    awaiting_command_ = false;
    if (command_[0] != 0.0) {
      model_->Reset();
      model_->SetWorldPose(ignition::math::Pose3d(command_[1], command_[2], 0, 0, 0, command_[3]));
      model_->ResetPhysicsStates();
    }
    for (size_t i = torque_joints_; i < joints_.size(); ++i) {
      joints_[i]->SetParam("fmax", 0, joints_[i]->GetEffortLimit(0));
      joints_[i]->SetParam("vel", 0, command_[kCommandHead + i]);
    }
    MoveMarks();
  }

  void MoveMarks() {
    for (size_t i = 0; i < std::size(kMarks); ++i) {
      const double* at = &command_[kCommandHead + joints_.size() + 3 * i];
      const ignition::math::Pose3d pose(at[0], at[1], at[2], 0, 0, 0);
      if (!marks_[i]) marks_[i] = world_->ModelByName(kMarks[i]);
      if (marks_[i] && marks_[i]->WorldPose() != pose) marks_[i]->SetWorldPose(pose);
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

  gazebo::physics::ModelPtr model_, marks_[std::size(kMarks)];
  gazebo::physics::WorldPtr world_;
  std::vector<gazebo::physics::JointPtr> joints_;  // the torque joints, then the servos
  size_t torque_joints_ = 0;
  std::vector<double> state_, command_;
  gazebo::event::ConnectionPtr begin_, end_;
  int socket_ = -1;
  long steps_ = 0, steps_per_tick_ = 1, resets_ = 0;
  bool awaiting_command_ = false;
};

GZ_REGISTER_MODEL_PLUGIN(Lockstep)

}  // namespace pursuit_lab
