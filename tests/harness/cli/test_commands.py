"""The command line, the built-in examples and the example scripts."""

import re
import subprocess
import sys

import pandas as pd
import pytest
from typer.main import get_command

import headwater
from headwater._cli.app import app

from support.studies import ROOT, command, edit, synthetic

EXAMPLES = ROOT / "examples"


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    for name in ("yurungkash", "kumalak", "mountain"):
        assert command("example", name, folder / name) == 0
    return folder


def script(name, *arguments):
    return subprocess.run(
        [sys.executable, EXAMPLES / name, *arguments], capture_output=True, text=True, check=True
    ).stdout


def test_the_examples_have_the_papers_basins(examples):
    zones = pd.read_csv(examples / "yurungkash" / "bands.csv")
    assert (len(zones), zones["area_km2"].sum()) == (6, 14_600)
    bands = pd.read_csv(examples / "kumalak" / "synthetic_bands.csv")
    assert (bands["area_km2"].sum(), bands["glacier_area_km2"].sum()) == pytest.approx(
        (12_800, 0.213 * 12_800), rel=1e-3
    )


@pytest.mark.parametrize("name", ["yurungkash", "kumalak"])
def test_an_example_is_the_same_each_time_and_spares_edits(examples, tmp_path, capsys, name):
    assert command("example", name, tmp_path) == 0
    assert all((tmp_path / path.name).read_bytes() == path.read_bytes() for path in (examples / name).iterdir())
    (tmp_path / "study.yaml").write_text("mine")
    assert command("example", name, tmp_path) == 2
    assert "study.yaml exists" in capsys.readouterr().err
    assert (tmp_path / "study.yaml").read_text() == "mine"


def test_an_unknown_example(tmp_path, capsys):
    assert command("example", "kumalac", tmp_path / "new") == 2
    assert "Did you mean 'kumalak'?" in capsys.readouterr().err
    assert not (tmp_path / "new").exists()


@pytest.mark.slow
def test_the_demo_needs_no_arguments_and_says_that_it_is_synthetic(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert command("demo") == 0
    assert "Scoring 10,000 sets" in capsys.readouterr().err
    index = tmp_path / "headwater-demo" / "index.html"
    pages = [index.parent / link for link in re.findall('<a href="([^"]+)"', index.read_text("utf-8"))]
    first = [headwater.open_result(page.parent).summary for page in pages[:4]]
    assert [each["command"] for each in first] == ["calibrate", "attribute", "forecast", "project"]
    assert all(each["study"]["model"] == "mountain" for each in first)
    assert all("Synthetic data." in page.read_text("utf-8") for page in (index, *pages))
    for name in ("yurungkash", "kumalak"):
        assert headwater.open_result(index.parent / name).summary["glue"]["behavioural"] > 100


def test_check_says_what_it_understood(tmp_path, capsys):
    assert command("check", synthetic(tmp_path, "srm"), "--out", tmp_path / "out") == 0
    said = capsys.readouterr().out
    for part in ("1,095 days from 2001-01-01 to 2003-12-31", "90 km²", "z4 at 3300 m", "10 missing", "No problems"):
        assert part in said
    assert 'alt="Inputs"' in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_quiet_prints_only_warnings(tmp_path, capsys):
    assert command("run", synthetic(tmp_path, "srm", 1), "--out", tmp_path / "out", "--quiet") == 0
    said = capsys.readouterr()
    assert said.out == ""
    assert said.err.startswith("Warning: This run is uncalibrated")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [(["--threads", "0"], "threads is 0"), (["--seed", "-1"], "seed is -1"), (["--out", "bands.csv/x"], "is a file")],
)
def test_bad_flags(tmp_path, monkeypatch, capsys, arguments, expected):
    monkeypatch.chdir(tmp_path)
    assert command("glue", synthetic(tmp_path, "srm", 1), *arguments) == 2
    assert expected in capsys.readouterr().err


def test_the_script_that_steps_srm_warms_the_river_a_day_later(examples):
    study = examples / "yurungkash" / "study.yaml"
    flows = [float(line.split()[2]) for line in script("step_srm.py", study).splitlines()[1:]]
    unwarmed = headwater.simulate(headwater.load(study), pd.DataFrame({"srm.c_snow": [0.55]}))["discharge_m3s"][
        0, 180:187
    ]
    assert flows[0] == pytest.approx(unwarmed[0].item(), abs=0.05)
    assert (flows[1:] > unwarmed[1:] + 1).all()


def test_the_script_that_couples_by_hand_gives_the_harness_its_runoff(examples):
    study = examples / "kumalak" / "study.yaml"
    runoff = headwater.run(headwater.load(study)).series["runoff_mm"].sum()
    assert f"Runoff in all: {runoff:.3f} mm" in script("couple_glacier_to_sixpar.py", study)


@pytest.mark.slow
def test_the_kalman_filter_brings_the_next_days_flow_nearer_to_the_gauge(examples):
    printed = script("ensemble_kalman_filter.py", examples / "mountain" / "study.yaml")
    unfiltered, filtered = (float(line.split()[-2]) for line in printed.splitlines())
    assert filtered < 0.8 * unfiltered


@pytest.mark.slow
def test_the_firm_release_is_at_most_the_forecasts_water_less_what_is_stored(examples):
    study = examples / "mountain" / "study.yaml"
    dry, usual = map(float, re.findall(r"\d+\.\d+", script("operate_reservoir.py", study)))
    season = headwater.forecast(headwater.load(study), date="2012-04-01", quiet=True).tables["volumes"].iloc[0]
    assert 0 < dry < usual < (season["q50_hm3"] - (30 - 8)) / (180 * 0.0864)


@pytest.mark.slow
def test_the_spotpy_script_finds_a_set_whose_score_is_ours(examples):
    study = examples / "yurungkash" / "study.yaml"
    words = script("spotpy_calibration.py", study).splitlines()[-1].split()
    srm = {name[4:]: float(value) for name, value in (word.split("=") for word in words[4:])}
    scores = headwater.run(headwater.load(edit(study, "best.yaml", srm=srm))).summary["scores"]
    (study.parent / "best.yaml").unlink()
    assert scores["calibration"]["nse"] == pytest.approx(float(words[2]), abs=0.001)
    assert float(words[2]) > 0.9


def test_the_template_has_the_mountain_model_and_says_what_to_fill(tmp_path, capsys):
    assert command("example", "template", tmp_path) == 0
    assert command("check", tmp_path / "study.yaml") == 2
    said = capsys.readouterr().err
    assert all(
        part in said for part in ("latitude: missing", "elevation_m: missing", "weather.csv has a header and no rows")
    )
    template = (tmp_path / "study.yaml").read_text()
    synthetic(tmp_path, "glacier", 6)
    (tmp_path / "mass_balance.csv").write_text("year,annual_mm_we\n2005,-300\n")
    (tmp_path / "study.yaml").write_text(
        template.replace("latitude:", "latitude: 46").replace("elevation_m:", "elevation_m: 2000")
    )
    glacier = headwater.run(headwater.load(tmp_path / "study.yaml")).summary["study"]["glacier"]
    assert (glacier["geometry"], glacier["perennial_snow"], glacier["outflow"]) == ("delta_h", "transfer", "reservoir")


def test_the_kumalak_examples_glacier_retreats_and_needs_no_warning(tmp_path):
    assert command("example", "kumalak", tmp_path) == 0
    summary = headwater.run(headwater.load(tmp_path / "study.yaml")).summary
    area, balance = summary["glacier"]["glacier_area_km2"], summary["glacier"]["mass_balance_mm_we_per_year"]
    assert summary["warnings"] == [] and area["end"] < area["start"]
    assert balance == pytest.approx(-380, abs=50)  # Li et al. (2020)


def test_no_report_saves_the_rest_and_removes_an_older_report(tmp_path, capsys):
    study, out = synthetic(tmp_path, "srm", 1), tmp_path / "out"
    out.mkdir()
    (out / "report.html").write_text("of another run")
    assert command("run", study, "--out", out, "--no-report") == 0
    assert "report.html" not in capsys.readouterr().out and not (out / "report.html").exists()
    assert len(headwater.open_result(out).series) == 365


def test_help_groups_the_commands_and_explains_each_option():
    for name, each in get_command(app).commands.items():
        assert each.rich_help_panel, name
        for option in each.params:
            assert len((option.help or "").split()) >= 3, (name, option.name)
