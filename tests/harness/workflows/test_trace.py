import io
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import headwater

from support.studies import BANDS, CHAINS, command, synthetic, weather


def plain_python(*arguments, typed=""):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    line = [sys.executable, "-W", "error::RuntimeWarning", *arguments]
    done = subprocess.run(line, env=environment, input=typed, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("model", CHAINS)
def test_a_trace_shows_the_runs_own_numbers_and_a_closed_budget(tmp_path, model):
    study = headwater.load(synthetic(tmp_path, model))
    trace = headwater.trace(study, "2002-05-10", 4).tables["trace"]
    series = headwater.run(study).series.loc[trace.index]
    last = CHAINS[model][-1]._spec.name
    assert (len(trace), str(trace.index[0].date())) == (
        4,
        "2002-05-01" if model in ("glacier", "sixpar") else "2002-05-10",
    )
    np.testing.assert_array_equal(trace[f"{last}.runoff_mm"], series["runoff_mm"])
    np.testing.assert_allclose(trace.filter(like="residual"), 0, atol=1e-9)
    assert (trace.filter(like=".out_mm") > 0).all(axis=None)
    np.testing.assert_allclose(np.diff(trace[f"{last}.storage_before_mm"]), trace[f"{last}.storage_change_mm"][:-1])


@pytest.mark.parametrize(("model", "flux"), [("srm", "pack_melt"), ("glacier", "snowmelt"), ("glacier", "ice_melt")])
def test_the_bands_add_up_to_the_basin(tmp_path, model, flux):
    study = headwater.load(synthetic(tmp_path, model, step="day", glacier={"geometry": "delta_h"}))
    bands = [headwater.trace(study, "2001-03-01", 230, band).tables["trace"] for band in (1, 2, 3, 4)]
    basin = headwater.trace(study, "2001-03-01", 230).tables["trace"][f"{model}.{flux}_mm"]
    np.testing.assert_allclose(
        np.average([each[f"{model}.band_{flux}_mm"] for each in bands], 0, BANDS["area_km2"]), basin
    )
    assert basin.sum() > 10
    for each in bands:
        np.testing.assert_allclose(each[f"{model}.residual_mm"], 0, atol=1e-9)


def test_the_command_prints_a_table_or_csv(tmp_path, capsys):
    study = synthetic(tmp_path, "srm")
    assert command("trace", study, "--from", "2001-07-01", "--steps", 9, "--band", 4) == 0
    said = capsys.readouterr().out
    assert all(part in said for part in ("band 4, at 3300 m", "2001-07-09", "INPUTS", "STORES AFTER", "residual_mm"))
    assert (
        command("trace", study, "--from", "2001-07-01", "--steps", 2, "--band", 4, "--csv", "--out", tmp_path / "out")
        == 0
    )
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    expected = weather().loc["2001-07-01":"2001-07-02", ["tmin_c", "tmax_c"]].mean(axis=1) - 0.65 * 13
    np.testing.assert_allclose(table["srm.band_temperature_c"], expected)
    assert len(headwater.open_result(tmp_path / "out").tables["trace"]) == 2


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["--from", "1999-01-01"], "outside the run"),
        (["--from", "May"], "not a date"),
        (["--band", "5"], "from 1 to 4"),
        (["--steps", "0"], "steps is 0"),
        (["--pdb"], "NUMBA_DISABLE_JIT=1"),
    ],
)
def test_bad_flags(tmp_path, capsys, arguments, expected):
    assert command("trace", synthetic(tmp_path, "srm", 1), *arguments) == 2
    assert expected in capsys.readouterr().err


SHORT_RUNS = {  # these are slow in Python
    "hms": {"start": "2001-04-01", "end": "2001-04-10"},
    "gr4j": {"start": "2001-04-01", "end": "2001-04-30"},
    "mountain": {"start": "2001-09-10", "end": "2001-10-10"},
}


@pytest.mark.slow
@pytest.mark.parametrize("model", CHAINS)
def test_everything_runs_as_plain_python_with_the_same_results(tmp_path, model):
    study = synthetic(
        tmp_path,
        model,
        1,
        **SHORT_RUNS.get(model, {}),
        glacier={"geometry": "delta_h", "perennial_snow": "transfer"},
        glue={"samples": 5, "nse_min": -1e9, "volume_error_max_percent": 1e9},
    )
    code = f"headwater.glue(headwater.load({str(study)!r}), quiet=True)._save_data(Path({str(tmp_path / 'plain')!r}))"
    plain_python("-c", f"import headwater; from pathlib import Path; {code}")
    compiled = headwater.glue(headwater.load(study), quiet=True)
    for name, table in headwater.open_result(tmp_path / "plain").tables.items():
        pd.testing.assert_frame_equal(table, compiled.tables[name], rtol=1e-10, atol=1e-10)


def test_pdb_steps_into_an_equation(tmp_path):
    study = synthetic(tmp_path, "srm", 1, srm={"ddf": 4.25})
    typed = "import bmi_srm._equations as eq\nbreak eq.potential_melt\ncontinue\n"
    typed += "p float(temperature), float(ddf)\nclear 1\ncontinue\n"
    said = plain_python("-m", "headwater", "trace", study, "--from", "2001-01-20", "--steps", "1", "--pdb", typed=typed)
    temperature = weather().loc["2001-01-20", ["tmin_c", "tmax_c"]].mean() + 0.65 * 5
    assert f"({temperature}, 4.25)" in said


def test_pdb_shows_a_cell_by_names_values_and_units(tmp_path):
    study = synthetic(tmp_path, "srm", 1, srm={"ddf": 4.25})
    typed = (
        "import bmi_srm._processes.melt as melt\nbreak melt.rain_and_melt\ncontinue\np basin\np zones\np basin.ddf\n"
    )
    said = plain_python("-m", "headwater", "trace", study, "--steps", "1", "--pdb", typed=typed + "clear 1\ncontinue\n")
    shown = said[: said.index("array([4.25])")]
    assert re.search(r"ddf += 4.25 mm K-1 d-1\n", shown)
    assert re.search(r"band_area += 40 0 30 20 km2\n", shown)
    assert len(shown) < 4000


def test_a_renamed_variable_keeps_its_column(tmp_path):
    columns = headwater.trace(headwater.load(synthetic(tmp_path, "srm", 1))).tables["trace"].columns
    assert {"srm.unstarted", "srm.unstarted_before"} <= set(columns)
