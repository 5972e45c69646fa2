#include <gazebo_msgs/ModelStates.h>
#include <gazebo_msgs/SetModelState.h>
#include <gazebo_msgs/SpawnModel.h>
#include <geometry_msgs/Twist.h>
#include <pioneer_course/pursuit.h>
#include <ros/ros.h>

const std::vector<Point> path = {{-4, -4}, {-4, 0}, {-4, 4}, {0, 4}, {0, 0}, {0, -4}, {4, -4}, {4, 0}, {4, 4}};
Point robot;

void on_states(const gazebo_msgs::ModelStates& states) {
  for (int i; i < (int)states.name.size(); i++) {  // not initialised, as in the course's skeleton
    const auto& pose = states.pose[i];
    if (states.name[i] != "RosAria") continue;
    robot = {pose.position.x, pose.position.y, 2 * std::atan2(pose.orientation.z, pose.orientation.w)};
  }
}

int main(int argc, char** argv) {
  ros::init(argc, argv, "pursuit_main");
  ros::NodeHandle n;
  ros::Subscriber states = n.subscribe("/gazebo/model_states", 1, on_states);
  ros::Publisher commands = n.advertise<geometry_msgs::Twist>("/RosAria/cmd_vel", 1);

  for (size_t i = 0; i < path.size(); i++) {
    gazebo_msgs::SpawnModel ball;
    ball.request.model_name = std::to_string(i);
    ball.request.model_xml = "<robot name='ball'><link name='ball'><visual><geometry><sphere radius='0.09'/>"
                             "</geometry></visual></link></robot>";
    ball.request.initial_pose.position.x = path[i].x;
    ball.request.initial_pose.position.y = path[i].y;
    if (!ros::service::call("/gazebo/spawn_urdf_model", ball) || !ball.response.success) return 3;
    printf("ball %zu was spawned\n", i);
    ros::Rate(10).sleep();
  }
  gazebo_msgs::SetModelState place;
  place.request.model_state.model_name = "RosAria";
  place.request.model_state.pose.position.x = path[0].x;
  place.request.model_state.pose.position.y = path[0].y;
  if (!ros::service::call("/gazebo/set_model_state", place) || !place.response.success) return 4;
  ros::Rate(0.5).sleep();

  ros::Rate rate(10);
  for (size_t goal = 1; ros::ok() && goal < path.size(); rate.sleep()) {
    ros::spinOnce();
    goal += std::hypot(path[goal].x - robot.x, path[goal].y - robot.y) < 0.2;
    const Control control = goal < path.size() ? get_control(robot, path[goal]) : Control{0, 0};
    geometry_msgs::Twist twist;
    twist.linear.x = control.v;
    twist.angular.z = control.w;
    commands.publish(twist);
  }
}
