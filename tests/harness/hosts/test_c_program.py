"""The example in C, compiled by the guide's command."""

import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import numpy as np
import pytest

import headwater

from support.studies import ROOT, edit, synthetic, weather

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The folder in which the guide's commands ran, in a virtual environment that alone knows where Headwater is."""
    config = sysconfig.get_config_vars()
    if sys.platform == "win32" or not shutil.which("cc") or not Path(config["INCLUDEPY"], "Python.h").exists():
        pytest.skip("there is no C compiler, or Python has no headers")
    if not any(Path(config["LIBDIR"], f"libpython{config['LDVERSION']}.{kind}").exists() for kind in ("so", "dylib")):
        pytest.skip("this Python has no shared library")
    folder = tmp_path_factory.mktemp("c")
    venv.create(folder / "env", symlinks=True)
    (packages,) = (folder / "env" / "lib").glob("*/site-packages")
    (packages / "ours.pth").write_text("\n".join([str(ROOT), *site.getsitepackages()]), "utf-8")
    shutil.copy(ROOT / "examples" / "step_from_c.c", folder)
    shutil.copy(synthetic(folder, "mountain", 1), folder / "own_weather.yaml")
    edit(folder / "study.yaml", start="2001-01-01", end="2001-12-31", forcing={"weather": None}, observed=None)
    page = (ROOT / "docs" / "guides" / "hosts.md").read_text("utf-8").partition("## A C program")[2]
    commands = re.search(r"```sh\n(.*?)```", page, re.DOTALL)[1]
    done = run(["sh", "-ec", f". env/bin/activate\n{commands}"], folder)
    assert (done.returncode, len(done.stdout.split())) == (0, 2), done.stderr
    return folder


def run(arguments, folder, given=""):
    env = {name: each for name, each in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.run(arguments, cwd=folder, env=env, input=given, capture_output=True, text=True, timeout=600)


def test_it_prints_the_flow_of_a_run(built):
    days = weather(1).eval("tmean_c = (tmin_c + tmax_c) / 2")[["tmean_c", "precip_mm"]]
    done = run(["./step_from_c", "study.yaml"], built, days.to_csv(sep=" ", header=False, index=False))
    assert done.returncode == 0, done.stderr
    expected = headwater.run(headwater.load(built / "own_weather.yaml")).series["discharge_m3s"]
    np.testing.assert_allclose(np.array(done.stdout.split(), float), expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("study", "given", "flows", "expected"),
    [
        ("missing.yaml", "", 0, "missing.yaml"),
        ("study.yaml", "5 1\n5 -3\n5 1\n", 1, "is -3"),
        ("study.yaml", "5 1\n5 wet\n", 1, "two numbers"),
        ("study.yaml", "5 1\n" * 366, 365, "the run has ended"),
    ],
    ids=["initialize", "set_value", "input", "update"],
)
def test_it_stops_at_an_error_and_says_why(built, study, given, flows, expected):
    done = run(["./step_from_c", study], built, given)
    assert (done.returncode, len(done.stdout.split())) == (1, flows)
    assert expected in done.stderr
