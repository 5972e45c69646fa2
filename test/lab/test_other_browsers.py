"""In Firefox and in WebKit, the lab opens saved work, drives it, shows the report and grades it."""

import pytest
from support.grading import assignment_file
from support.lab import served
from support.other_browsers import firefox, until, webkit
from support.solutions import source_of

BROWSERS = [pytest.param(firefox, marks=pytest.mark.firefox), pytest.param(webkit, marks=pytest.mark.webkit)]


@pytest.mark.lab
@pytest.mark.parametrize("engine", BROWSERS)
def test_saved_work_is_driven_and_graded(engine, tmp_path):
    (tmp_path / "browser").mkdir()
    with served("--assignment", assignment_file(tmp_path)) as address, engine(tmp_path / "browser") as command:

        def script(text, *values):
            prelude = "const $ = (id) => document.getElementById(id);"
            return command("ExecuteScript", script=prelude + text, args=list(values))

        def press(button):
            script("$(arguments[0]).click()", button)
            return until(lambda: script("return $('stop').ariaDisabled === 'true' && $('status').textContent"))

        command("Navigate", url=f"{address}lab.css")
        script("localStorage.setItem('pursuit_lab/1/quiz', arguments[0])", source_of("pioneer", "reference"))
        command("Navigate", url=address)
        ready = "return ($('status').className || $('status').textContent === 'Ready.') && document.body.innerText"
        assert "Ready." in until(lambda: script(ready))
        assert press("run").startswith("Passed all") and script("return $('report').clientHeight") > 0
        assert press("grade") == "Score: 10 of 10."
        assert script("return $('versions').textContent").startswith("10 of 10")
        assert script("return $('erasure').hidden") == (engine is firefox)
