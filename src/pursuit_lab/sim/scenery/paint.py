"""The colours of vehicles and worlds: red, green, blue and opacity, and the nearest of Gazebo's own materials."""

PAINTS = {
    "black": ((0.04, 0.04, 0.04, 1.0), "Gazebo/FlatBlack"),
    "dark": ((0.18, 0.18, 0.18, 1.0), "Gazebo/DarkGrey"),
    "grey": ((0.6, 0.6, 0.6, 1.0), "Gazebo/Grey"),
    "white": ((0.95, 0.95, 0.95, 1.0), "Gazebo/White"),
    "red": ((0.8, 0.05, 0.05, 1.0), "Gazebo/Red"),
    "orange": ((1.0, 0.5, 0.05, 1.0), "Gazebo/Orange"),
    "yellow": ((1.0, 0.85, 0.05, 1.0), "Gazebo/Yellow"),
    "green": ((0.3, 0.48, 0.25, 1.0), "Gazebo/Green"),
    "blue": ((0.05, 0.2, 0.95, 1.0), "Gazebo/Blue"),
    "glass": ((0.5, 0.5, 0.5, 0.5), "Gazebo/GreyTransparent"),
}
