// Steps Gazebo Classic in lockstep with another process, by the protocol in protocol.hh. It holds no control logic.

#include <cmath>
#include <thread>
#include <vector>

#include <gazebo/common/Events.hh>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/physics.hh>

#include "protocol.hh"

namespace pursuit_lab {

class Lockstep : public gazebo::ModelPlugin {
 public:
  void Load(gazebo::physics::ModelPtr model, sdf::ElementPtr sdf) override {
    if (!driver_.Connect(sdf)) {
      gzwarn << "PURSUIT_SOCKET is not set, so nothing drives " << model->GetName() << "\n";
      return;
    }
    model_ = model;
    world_ = model->GetWorld();
    steps_per_tick_ = std::lround(sdf->Get<double>("tick") / world_->Physics()->GetMaxStepSize());
    for (const auto& name : driver_.joints) {
      joints_.push_back(model_->GetJoint(name));
      if (!joints_.back()) Fail("there is no joint " + name);
    }
    begin_ = gazebo::event::Events::ConnectWorldUpdateBegin([this](const auto&) { BeforeStep(); });
    end_ = gazebo::event::Events::ConnectWorldUpdateEnd([this] { AfterStep(); });
  }

  void Reset() override { ++resets_; }

 private:
  using Pose = ignition::math::Pose3d;

  void BeforeStep() {
    if (driver_.ReadCommand()) Obey();
    for (size_t i = 0; i < driver_.torque_joints; ++i) joints_[i]->SetForce(0, driver_.JointValue(i));
    // Gazebo sends gzclient the poses of only a few steps, so one that is told just once would be lost.
    for (const auto& mark : marks_) {
      if (mark) world_->PublishModelPose(mark);
    }
  }

  void AfterStep() {
    if (++steps_ % steps_per_tick_ != 0) return;
    const auto body = model_->GetLink();
    driver_.BeginState(world_->SimTime().Double(), resets_, body->WorldPose(), body->RelativeLinearVel(),
                       body->WorldAngularVel().Z());
    for (const auto& joint : joints_) driver_.AddJointState(joint->Position(0), joint->GetVelocity(0));
    driver_.SendState();
    if (driver_.CommandArrives(kPatienceMs)) return;
    world_->SetPaused(true);
    std::thread([this] {
      while (!driver_.CommandArrives(-1)) continue;
      world_->SetPaused(false);
    }).detach();
  }

  void Obey() {
    if (driver_.Places()) {
      model_->Reset();
      model_->SetWorldPose(driver_.Place<Pose>());
      model_->ResetPhysicsStates();
    }
    for (size_t i = driver_.torque_joints; i < joints_.size(); ++i) {
      joints_[i]->SetParam("fmax", 0, joints_[i]->GetEffortLimit(0));
      joints_[i]->SetParam("vel", 0, driver_.JointValue(i));
    }
    for (size_t i = 0; i < std::size(kMarks); ++i) {
      const auto pose = driver_.Mark<Pose>(i);
      if (!marks_[i]) marks_[i] = world_->ModelByName(kMarks[i]);
      if (marks_[i] && marks_[i]->WorldPose() != pose) marks_[i]->SetWorldPose(pose);
    }
  }

  Driver driver_;
  gazebo::physics::ModelPtr model_, marks_[std::size(kMarks)];
  gazebo::physics::WorldPtr world_;
  std::vector<gazebo::physics::JointPtr> joints_;
  gazebo::event::ConnectionPtr begin_, end_;
  long steps_ = 0, steps_per_tick_ = 1, resets_ = 0;
};

GZ_REGISTER_MODEL_PLUGIN(Lockstep)

}  // namespace pursuit_lab
