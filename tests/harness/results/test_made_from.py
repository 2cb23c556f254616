"""A result is never replaced by one made from it."""

import shutil
from pathlib import Path

import pytest

import headwater
from headwater._engine.workers import Workers

from support.studies import command, edit, synthetic, weather

pytestmark = pytest.mark.slow

SMALL = {
    "glue": {"samples": 100, "nse_min": -10, "volume_error_max_percent": 100},
    "calibrate": {"evaluations": 300},
    "climate": {"future": "2010-2030", "scenarios": {"warm": {"temperature_c": 2}}},
    "project": {"sets_max": 3},
    "attribute": {"sets_max": 3},
}
BRIEF = ("--quiet", "--no-report")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    study = headwater.load(synthetic(folder, "srm", 6, **SMALL))
    fit = headwater.calibrate(study, quiet=True)
    fit.save(folder / "fit", report=False)
    return folder, fit


@pytest.fixture(autouse=True)
def in_a_copy(original, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(original[0], tmp_path / "work"))


@pytest.fixture
def refused(monkeypatch, capsys):
    """Check that a command is refused before it runs a member, and changes nothing."""

    def check(line):
        before = contents(".")
        with monkeypatch.context() as patch:
            patch.setattr(Workers, "each", lambda *_: pytest.fail("It computed."))
            patch.setattr("headwater._results.parts.Result", lambda *_: pytest.fail("It computed."))
            status = command(*line.split(), *BRIEF)
        return status == 2 and "Cannot replace the result" in capsys.readouterr().err and contents(".") == before

    return check


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}


@pytest.mark.parametrize(
    "line",
    [
        "project study.yaml --sets fit --out fit",
        "attribute study.yaml --sets fit --out fit/../fit",
        "glue study.yaml --around fit --out ../work/fit",
        *(f"{name} fit/calibrated.yaml --out fit" for name in ("run", "calibrate", "sensitivity", "project")),
        "batch project fit/calibrated.yaml --out fit",
    ],
)
def test_a_command_does_not_replace_the_calibration_that_it_reads(refused, line):
    assert refused(line)


def test_links_and_default_folders_hide_nothing(refused):
    Path("headwater-project").symlink_to("fit")
    Path("linked.yaml").symlink_to("fit/calibrated.yaml")
    assert refused("project study.yaml --sets fit")
    assert refused("run headwater-project/calibrated.yaml --out fit")
    assert refused("batch run linked.yaml --out headwater-project")


@pytest.mark.parametrize("name", ["check", "trace"])
def test_the_commands_that_only_look_leave_it_too(name):
    before = contents("fit")
    assert command(name, "fit/calibrated.yaml", "--out", "fit", "--quiet") == 2
    assert contents("fit") == before


def test_python_refuses_however_the_result_was_passed(original):
    study, before = headwater.load("study.yaml"), contents("fit")
    sample = headwater.glue(study, around="fit", quiet=True)
    results = [
        sample,
        headwater.project(study, sets=original[1], quiet=True),
        headwater.project(study, sets=sample, quiet=True),
        headwater.attribute(study, sets=headwater.open_result("fit"), quiet=True),
        headwater.run(headwater.load("fit/calibrated.yaml").replace({"srm.ddf": 3})),
    ]
    for result in results:
        result.save("other", report=False)
        for each in (result, headwater.open_result("other")):
            with pytest.raises(headwater.InputError, match="Cannot replace the result"):
                each.save("fit")
    assert contents("fit") == before


def test_a_restart_keeps_its_first_part_and_a_copy_of_the_state_is_free(refused):
    assert command("run", edit(Path("study.yaml"), "first.yaml", end="2002-12-31"), "--out", "first", *BRIEF) == 0
    edit(Path("study.yaml"), "second.yaml", restart="first/state")
    assert refused("glue second.yaml --out first")
    before = contents("first/state"), Path("first/summary.json").read_bytes()
    assert command("batch", "run", "second.yaml", "--out", "first", *BRIEF) == 2
    assert (contents("first/state"), Path("first/summary.json").read_bytes()) == before
    shutil.copytree("first/state", "kept")
    assert command("run", edit(Path("second.yaml"), restart="kept"), "--out", "first", *BRIEF) == 0


def test_a_projection_keeps_the_result_that_holds_its_climate(refused):
    weather(30, seed=1).to_csv("model.csv")
    corrected = headwater.bias_correct(observed="weather.csv", model="model.csv", reference="2001-2006", method="ls")
    corrected.save("corrected", report=False)
    scenarios = {"warm": {"one": "corrected/corrected.csv"}}
    edit(Path("study.yaml"), climate={"reference": "2001-2006", "scenarios": scenarios})
    assert refused("project study.yaml --out corrected")


def test_a_batch_keeps_the_batch_and_the_basins_that_it_reads(refused):
    Path("basins.csv").write_text("id\nfit\n")
    assert refused("batch project fit/calibrated.yaml --table basins.csv --out .")
    calibrating = ("batch", "calibrate", "study.yaml", "--table", "basins.csv", "--out", "all", *BRIEF)
    assert command(*calibrating) == 0
    assert refused("batch project all/fit/calibrated.yaml --out all")
    assert command(*calibrating) == 0
    assert command("run", "all/fit/batch_study.yaml", "--out", "all/fit", *BRIEF) == 0


def test_a_study_beside_its_own_results_runs_again():
    for name in ("calibrate", "calibrate", "run", "run", "glue"):
        assert command(name, "study.yaml", "--out", ".", *BRIEF) == 0
    for _ in range(2):
        assert command("project", "study.yaml", "--sets", "fit", "--out", "fit/warmer", *BRIEF) == 0
    headwater.open_result("fit").save("fit", report=False)
    assert headwater.open_result("fit").summary["command"] == "calibrate"
