import ast

from support.runs import ROOT

LAYERS = ["track", "vehicle", "control", "sim", "judge", "course", "tune", "report", "leaderboard", "cli", "ros"]
PACKAGE = ROOT / "src" / "pursuit_lab"


def imports():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 8))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((path, [*(node.module or "").split("."), alias.name]) for alias in node.names)


def layer_of(name):
    return LAYERS.index(name) if name in LAYERS else -1


def test_imports_point_one_way():
    upward = [
        (path.name, name)
        for path, name in imports()
        if name[0] == "pursuit_lab" and name[1:] and layer_of(name[1]) > layer_of(path.relative_to(PACKAGE).parts[0])
        if path.name != "__main__.py"
    ]
    assert upward == []


def test_only_the_nodes_import_ros():
    assert {path.parent.name for path, name in imports() if name[0] in ("rospy", "tf")} == {"ros"}
