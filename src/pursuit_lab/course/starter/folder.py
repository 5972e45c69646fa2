"""A student's folder: the starter file, and the assignment sheet with its pictures."""

from __future__ import annotations

import ast
import shlex
from pathlib import Path

import jinja2

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.markers import helpers_of, starter_of, todos_in
from pursuit_lab.course.prepare import make_scenario
from pursuit_lab.course.rubric import rubric_of
from pursuit_lab.course.rubric_text import describe_check
from pursuit_lab.course.starter import figures
from pursuit_lab.course.starter.package import package_files, package_name
from pursuit_lab.course.variants import id_file, variant_text
from pursuit_lab.errors import InputError
from pursuit_lab.files import MB, read_bytes
from pursuit_lab.resources import config_files, share_dir


def starter_files(assignment: Assignment, node: bool = False, lab: bool = False) -> dict[str, bytes]:
    """With `node`, as a catkin package. With `lab`, the sheet names the buttons of the lab in place of commands."""
    rubric, starter, scenario = rubric_of(assignment), starter_of(assignment), make_scenario(assignment)
    if rubric.form == ("file" if node else "node"):
        raise InputError(
            f"This assignment is handed in as a {rubric.form}, so {'leave out' if node else 'add'} --node."
        )
    code = package_files(scenario, starter) if node else {"controller.py": starter}
    helpers = {f"{'scripts/' if node else ''}{name}": text for name, text in helpers_of(assignment).items()}
    for name in helpers.keys() & code.keys():
        raise InputError(f"The solution imports a module {name}, and the starter needs that name. Rename the module.")
    to_edit = [*(name for name in code if name.endswith(".py")), *(name for name in helpers if todos_in(helpers[name]))]
    code.update(helpers)
    files = {**{name: text.encode() for name, text in code.items()}, **id_file(assignment)}
    files["course.png"] = figures.png(lambda axes: figures.course(axes, scenario.scene))
    figure, picture = rubric.handout.figure, ""
    if figure in figures.NAMED:
        picture = "theory.png"
        files[picture] = figures.png(figures.NAMED[figure])
    elif figure:
        picture = f"theory{Path(figure).suffix}"
        files[picture] = read_bytes(assignment.folder / figure, "handout's figure", 10 * MB)

    name = name_for_commands(assignment)
    has_launch_file = (share_dir() / "launch" / f"{name}.launch").is_file()
    template = (Path(__file__).parent / "templates" / "sheet.md").read_text(encoding="utf-8")
    sheet = jinja2.Template(template, trim_blocks=True, undefined=jinja2.StrictUndefined).render(
        title=assignment.title or assignment.name,
        name=name,
        lab=lab,
        launch=f"{name}.launch" if has_launch_file else f"simulation.launch assignment:={name}",
        theory=theory_of(assignment),
        picture=picture,
        files=" and ".join(f"`{name}`" for name in to_edit),
        has_variants=bool(assignment.variants),
        variant=variant_text(assignment) if assignment.variant else "",
        student=shlex.quote(assignment.student or "ID"),
        todos=todos_in("".join(code.values())),
        package=package_name(scenario) if node else "",
        driver="--node ." if node else "--controller controller.py",
        checks=[(check.name, describe_check(check), check.points) for check in rubric.checks if not check.hidden],
        hidden_points=rubric.withheld_points + sum(check.points for check in rubric.checks if check.hidden),
        tunes=sorted(assignment.tuning.get("ranges") or ()),
        has_grid=bool(assignment.tuning.get("grid")),
        limits=rubric.limits,
        archive=rubric.archive.format(team="TEAM", assignment=assignment.name),
    )
    return {**files, "README.md": f"{sheet.rstrip()}\n".encode()}


def theory_of(assignment: Assignment) -> str:
    return (rubric_of(assignment).handout.theory or ast.get_docstring(ast.parse(starter_of(assignment))) or "").strip()


def name_for_commands(assignment: Assignment) -> str:
    """A shipped assignment's name, or else its file's path."""
    shipped = {str(path.resolve()): name for name, path in config_files("assignment").items()}
    return shipped.get(assignment.source) or shlex.quote(assignment.source)
