"""Where each module and name of a release is today. aliases.py makes the old ones work."""

# A module's old path, and its path today. Both are within pursuit_lab. A package takes its modules along.
MODULES = {
    "control.arc": "control.parts.arc",
    "control.gear": "control.parts.gear",
    "control.homeward": "control.safety.routes_home",
    "control.legs": "control.parts.manoeuvres",
    "control.line_follower": "control.parts.lqr",
    "control.odometry": "control.parts.odometry",
    "control.pace": "control.parts.speed_control",
    "control.planner": "control.planning.hybrid_a_star",
    "control.prediction": "control.parts.lateral_model",
    "control.raceline": "control.planning.racing_line",
    "control.recovery": "control.safety.recovery",
    "control.stopping": "control.safety.stopping",
    "control.swerve": "control.safety.fault_injection",
    "course.exercises": "grading.exercises",
    "course.grading": "grading",
    "course.grading.rubric": "course.rubric",
    "course.grading.sitting": "grading.run",
    "course.grading.nodes": "grading.node_run",
    "course.grading.submission": "submissions.submission",
    "course.grading.variation": "course.variation",
    "course.lms": "grading.lms",
    "course.nodes": "nodes",
    "course.nodes.family": "sandbox.process_tree",
    "course.nodes.room": "nodes.sandbox",
    "course.nodes.stage": "nodes.launcher",
    "course.nodes.probes": "compat.node_probes",
    "course.notebook": "submissions.notebook",
    "course.probes": "grading.probes",
    "course.release": "release",
    "course.release.student_view": "course.student_view",
    "course.sandbox": "sandbox",
    "course.sandbox.steady": "sandbox.clock",
    "course.starter.markers": "course.markers",
    "course.submission": "submissions.submission",
    "judge.dock": "judge.rules.dock",
    "judge.home": "judge.rules.home",
    "judge.lane": "judge.rules.lane",
    "judge.laps": "judge.rules.laps",
    "judge.tracking": "judge.rules.tracking",
    "judge.verify": "judge.verification",
    "judge.waypoints": "judge.rules.waypoints",
    "lab.student": "lab.in_process",
    "report.hints": "judge.hints",
    **{f"sim.gazebo.{name}": f"sim.scenery.{name}" for name in ("drivetrain", "look", "paint", "urdf", "world", "xml")},
    "sim.gazebo.scenery": "sim.scenery.surfaces",
    "track.bags": "track.io.bags",
    "track.clean": "track.io.clean",
    "track.columns": "track.io.columns",
    "track.delimited": "track.io.delimited",
    "track.dialect": "track.io.dialect",
    "track.documents": "track.io.documents",
    "track.evidence": "track.io.evidence",
    "track.geodesy": "track.io.geodesy",
    "track.guess": "track.io.guess",
    "track.interpret": "track.io.interpret",
    "track.loops": "track.io.loops",
    "track.moves": "control.planning.reeds_shepp",
    "track.names": "track.io.names",
    "track.read": "track.io.read",
    "track.table": "track.io.table",
    "track.write": "track.io.write",
}

# By a module's path today: the names that it has lost, and where each is now.
NAMES = {
    "control.planning.hybrid_a_star": {"GREED": "control.planning.hybrid_a_star:HEURISTIC_WEIGHT"},
    "control.lane_pursuit": {
        **{name: f"control._complex_lane:{name}" for name in ("choose_goal", "follow", "lane_points", "lane_votes")},
        **{name: f"control.parts.lane_memory:{name}" for name in ("MEMORY_FRAMES", "NEAREST_M")},
    },
    "lab.in_process": {"LocalStudent": "lab.in_process:InProcessController"},
    "nodes.launcher": {"Stage": "nodes.launcher:NodeLauncher"},
    "nodes.process": {"Process": "nodes.process:NodeProcess"},
    "nodes.sandbox": {"Room": "nodes.sandbox:NodeSandbox"},
    "sandbox.clock": {"Steady": "sandbox.clock:SimulatedClock"},
    "sandbox.host": {"Student": "sandbox.host:SandboxedController"},
    "sandbox.process_tree": {"Family": "sandbox.process_tree:ProcessTree"},
    "nodes.program": {"read_work": "grading.work:read_work"},
    "control.mishap": {"Seen": "control.observations:HomeObservation"},
    "grading.probes": {
        "Bench": "grading.probes.subject:Subject",
        "SOUND": "grading.probes:PASS",
        "Unheard": "grading.probes:NoCommand",
        "unjudged": "grading.probes:blocked",
    },
    **{
        f"grading.probes.{suite}": {name: f"compat.probes:{suite}_{name}" for name in ("TAGS", "examine")}
        for suite in ("adaptive", "goal", "lane", "line", "localization")
    },
    "grading.driving": {"describe_check": "course.rubric_text:describe_check"},
    "grading.grader": {"Runner": "grading.plan:Runner"},
    "grading.node_run": {"NodeSitting": "grading.node_run:NodeGradingRun"},
    "grading.run": {"Sitting": "grading.run:GradingRun"},
    "grading.probes.law": {"examine_law": "compat.probes:examine_law"},
    "grading.probes.race": {
        **{name: f"compat.probes:race_{name}" for name in ("TAGS", "examine")},
        **{name: f"compat.probes:{name}" for name in ("ASIDE", "TURNED")},
        **{name: f"grading.probes.race_arc:{name}" for name in ("CIRCLE_M", "SPARSE_M", "TABLES", "TABLE_VALUES")},
    },
    "ros.evaluate": {name: f"cli._evaluating:{name}" for name in ("LINGER_S", "upload")},
    "ros.external": {"SMOOTHING_S": "nodes.poses:SMOOTHING_S"},
    "ros.simulator": {name: f"judge.helm:{name}" for name in ("STOP_AFTER_S", "GIVE_UP_AFTER_S")},
    "leaderboard.roster": {"MARKS": "sheets:MARKS", "MAX_BYTES": "sheets:MAX_BYTES"},
    "judge.plausible": {"Allowance": "sim.tolerances:Allowance"},
    "sim.loop": {"Drive": "sim.loop:Trace"},
    "tune.optimum": {"RADAU": "control.planning.interval:RADAU"},
    "sim.sensors.segments": {
        "Frame": "control.observations:CameraObservation",
        "Segment": "control.observations:LineSegment",
    },
    "track.io.bags": {"MAGIC": "track.io.bag_files:ROS1"},
}

# By a module's path today and a class in it: the old names of its methods, attributes and fields, and the new.
MEMBERS = {
    "nodes.process": {"NodeProcess": {"family": "tree"}},
    "sandbox.guest": {"Guest": {"steady": "clock"}},
    "grading.blame": {"Cause": {"is_all": "is_sole_cause"}},
    "grading.probes.loop_car": {"LoopCar": {"bench": "subject"}},
    "grading.probes.pictures": {"Camera": {"bench": "subject"}},
    "grading.probes.scripted_car": {"ScriptedCar": {"bench": "subject"}},
    "grading.run": {"GradingRun": {"sit": "run_checks", "bench": "subject"}},
    "grading.probes": {"Finding": {"is_all": "is_sole_cause", "tied_by": "with_evidence"}},
}

# By a module's path today, which must have moved: its arguments' old names, and the new.
ARGUMENTS = {
    **{
        f"grading.probes.{name}": {"bench": "subject"}
        for name in ("evidence", "goal_evidence", "loop_car", "pictures", "scripted_car", "waypoint_loop")
    },
    **{f"nodes.{name}": {"room": "sandbox"} for name in ("build", "process")},
    "grading.blame": {"bench": "subject"},
    "grading.grader": {"sitting": "grading"},
}
