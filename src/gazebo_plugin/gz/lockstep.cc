// Steps gz-sim in lockstep with another process, by the protocol in ../protocol.hh. It holds no control logic.
//
// It is a system of the world, listed after Physics, so its Update sees the step that has just been taken.

#include <chrono>
#include <cmath>
#include <vector>

#include <gz/plugin/Register.hh>
#include <gz/sim/EntityComponentManager.hh>
#include <gz/sim/EventManager.hh>
#include <gz/sim/Events.hh>
#include <gz/sim/Model.hh>
#include <gz/sim/System.hh>
#include <gz/sim/World.hh>
#include <gz/sim/components/AngularVelocity.hh>
#include <gz/sim/components/AngularVelocityCmd.hh>
#include <gz/sim/components/JointForceCmd.hh>
#include <gz/sim/components/JointPosition.hh>
#include <gz/sim/components/JointPositionReset.hh>
#include <gz/sim/components/JointVelocity.hh>
#include <gz/sim/components/JointVelocityCmd.hh>
#include <gz/sim/components/JointVelocityReset.hh>
#include <gz/sim/components/LinearVelocity.hh>
#include <gz/sim/components/LinearVelocityCmd.hh>
#include <gz/sim/components/ParentEntity.hh>
#include <gz/sim/components/Pose.hh>

#include "../protocol.hh"

namespace pursuit_lab {

namespace sim = gz::sim;
namespace components = gz::sim::components;

class GzLockstep : public sim::System,
                   public sim::ISystemConfigure,
                   public sim::ISystemPreUpdate,
                   public sim::ISystemUpdate,
                   public sim::ISystemReset {
 public:
  void Configure(const sim::Entity& world, const std::shared_ptr<const sdf::Element>& sdf,
                 sim::EntityComponentManager&, sim::EventManager& events) override {
    world_ = sim::World(world);
    events_ = &events;
    tick_s_ = sdf->Get<double>("tick");
    model_name_ = sdf->Get<std::string>("model_name");
    connected_ = driver_.Connect(sdf->Clone());
    if (!connected_) gzwarn << "PURSUIT_SOCKET is not set, so nothing drives " << model_name_ << "\n";
  }

  // A reset also takes away what Attach added.
  void Reset(const sim::UpdateInfo&, sim::EntityComponentManager&) override {
    ++resets_;
    joints_.clear();
  }

  void PreUpdate(const sim::UpdateInfo& info, sim::EntityComponentManager& ecm) override {
    if (!connected_ || info.paused) return;
    if (joints_.empty()) Attach(ecm);
    paused_by_us_ = false;
    if (driver_.ReadCommand()) {
      if (driver_.Places()) Place(ecm);
      MoveMarks(ecm);
    }
    for (size_t i = 0; i < joints_.size(); ++i) {
      if (i < driver_.torque_joints) {
        Set<components::JointForceCmd>(ecm, joints_[i], {driver_.JointValue(i)});
      } else {
        Set<components::JointVelocityCmd>(ecm, joints_[i], {driver_.JointValue(i)});
      }
    }
  }

  void Update(const sim::UpdateInfo& info, sim::EntityComponentManager& ecm) override {
    if (!connected_) return;
    if (info.paused) {
      if (!paused_by_us_) {
        poll(nullptr, 0, kPausedStepMs);
      } else if (driver_.CommandArrives(kPausedStepMs)) {
        events_->Emit<sim::events::Pause>(false);
      }
      return;
    }
    if (joints_.empty() || info.dt.count() <= 0) return;
    // Harmonic would go on applying these at every step.
    ecm.RemoveComponent<components::LinearVelocityCmd>(model_.Entity());
    ecm.RemoveComponent<components::AngularVelocityCmd>(model_.Entity());
    if (++steps_ % std::lround(tick_s_ / Seconds(info.dt)) != 0) return;
    SendState(info, ecm);
    paused_by_us_ = !driver_.CommandArrives(kPatienceMs);
    if (paused_by_us_) events_->Emit<sim::events::Pause>(true);
  }

 private:
  using Pose = gz::math::Pose3d;
  static constexpr int kPausedStepMs = 20;  // without a wait, a paused server takes a whole core

  static double Seconds(std::chrono::steady_clock::duration time) { return std::chrono::duration<double>(time).count(); }

  template <typename Component>
  static void Set(sim::EntityComponentManager& ecm, sim::Entity entity, const typename Component::Type& value) {
    if (auto* component = ecm.Component<Component>(entity)) {
      component->Data() = value;
    } else {
      ecm.CreateComponent(entity, Component(value));
    }
  }

  template <typename Component>
  const typename Component::Type& Get(const sim::EntityComponentManager& ecm, sim::Entity entity) const {
    const auto* component = ecm.Component<Component>(entity);
    if (component == nullptr) Fail("the model " + model_name_ + " has been removed");
    return component->Data();
  }

  // Physics fills in only the components that are there.
  void Attach(sim::EntityComponentManager& ecm) {
    model_ = sim::Model(world_.ModelByName(ecm, model_name_));
    for (const auto& name : driver_.joints) {
      joints_.push_back(model_.JointByName(ecm, name));
      if (joints_.back() == sim::kNullEntity) Fail("there is no joint " + name);
      Set<components::JointPosition>(ecm, joints_.back(), {0.0});
      Set<components::JointVelocity>(ecm, joints_.back(), {0.0});
    }
    // A link's own speeds are renewed only when it moves, so after a sudden stop they stay wrong. Those of a point on
    // the link are renewed at every step.
    body_ = ecm.CreateEntity();
    Set<components::ParentEntity>(ecm, body_, model_.CanonicalLink(ecm));
    Set<components::Pose>(ecm, body_, {});
    Set<components::WorldPose>(ecm, body_, {});
    Set<components::WorldLinearVelocity>(ecm, body_, {});
    Set<components::WorldAngularVelocity>(ecm, body_, {});
    for (size_t i = 0; i < std::size(kMarks); ++i) marks_[i] = world_.ModelByName(ecm, kMarks[i]);
  }

  void SendState(const sim::UpdateInfo& info, const sim::EntityComponentManager& ecm) {
    const auto& pose = Get<components::WorldPose>(ecm, body_);
    const auto velocity = pose.Rot().RotateVectorReverse(Get<components::WorldLinearVelocity>(ecm, body_));
    driver_.BeginState(Seconds(info.simTime), resets_, pose, velocity,
                       Get<components::WorldAngularVelocity>(ecm, body_).Z());
    for (const auto joint : joints_) {
      driver_.AddJointState(Get<components::JointPosition>(ecm, joint).at(0),
                            Get<components::JointVelocity>(ecm, joint).at(0));
    }
    driver_.SendState();
  }

  void Place(sim::EntityComponentManager& ecm) {
    model_.SetWorldPoseCmd(ecm, driver_.Place<Pose>());
    Set<components::LinearVelocityCmd>(ecm, model_.Entity(), {});
    Set<components::AngularVelocityCmd>(ecm, model_.Entity(), {});
    for (const auto joint : joints_) {
      Set<components::JointPositionReset>(ecm, joint, {0.0});
      Set<components::JointVelocityReset>(ecm, joint, {0.0});
    }
  }

  void MoveMarks(sim::EntityComponentManager& ecm) {
    for (size_t i = 0; i < std::size(kMarks); ++i) {
      auto* pose = ecm.Component<components::Pose>(marks_[i]);
      if (pose == nullptr) continue;
      // The window gets the changes of only a few steps, so one that is told just once would be lost.
      pose->Data() = driver_.Mark<Pose>(i);
      ecm.SetChanged(marks_[i], components::Pose::typeId, sim::ComponentState::PeriodicChange);
    }
  }

  Driver driver_;
  sim::EventManager* events_ = nullptr;
  sim::World world_;
  sim::Model model_;
  sim::Entity body_ = sim::kNullEntity, marks_[std::size(kMarks)] = {};
  std::vector<sim::Entity> joints_;
  std::string model_name_;
  double tick_s_ = 0.0;
  long steps_ = 0, resets_ = 0;
  bool connected_ = false, paused_by_us_ = false;
};

}  // namespace pursuit_lab

GZ_ADD_PLUGIN(pursuit_lab::GzLockstep, gz::sim::System, gz::sim::ISystemConfigure, gz::sim::ISystemPreUpdate,
              gz::sim::ISystemUpdate, gz::sim::ISystemReset)
