"""These need HEADWATER_DATA; see docs/development/benchmarks.md."""

import numpy as np
import pandas as pd
import pytest

import headwater

from support.studies import DISCHARGE, ICE_AREA, command, edit, real, stepped

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "step", "parameters"),
    [
        ("durance", "day", {"srm.c_snow": 0.9, "srm.c_rain": 0.55}),
        ("durance", "day", {"srm.ddf": 4.2, "srm.lag_hours": 9}),
        ("gletsch", "month", {"glacier.ddf_ice": 9.5, "sixpar.uk": 0.8}),
        ("gletsch", "day", {"glacier.ddf_ice": 9.5, "sixpar.uk": 0.2}),
        ("wolverine", "month", {"glacier.precip_factor": 1.3}),
        ("wolverine", "day", {"glacier.precip_factor": 1.3, "sixpar.x": 4}),
    ],
)
def test_bmi_run_and_a_member_agree(tmp_path, name, step, parameters):
    study = real(tmp_path, name, step=step)
    sets = pd.DataFrame(parameters, index=range(150)).mul(np.linspace(0.5, 1.1, 150), axis=0)
    sets.loc[133] = parameters
    member = headwater.simulate(headwater.load(study), sets)["discharge_m3s"][133]
    for column, number in parameters.items():
        section, key = column.split(".")
        edit(study, **{section: {key: number}})
    result = headwater.run(headwater.load(study))
    through_bmi = stepped(study, [DISCHARGE] if name == "durance" else [DISCHARGE, ICE_AREA])
    np.testing.assert_allclose(member, through_bmi[DISCHARGE], rtol=0, atol=1e-10)
    np.testing.assert_allclose(result.series["discharge_m3s"], through_bmi[DISCHARGE], rtol=0, atol=1e-10)
    if name != "durance":
        np.testing.assert_allclose(result.series["glacier_area_km2"], through_bmi[ICE_AREA].sum(axis=1), atol=1e-10)
    assert abs(result.summary["water_balance"]["residual_mm"]) < 1e-6


def test_glue_on_the_durance_keeps_its_regression_values(tmp_path):
    summary = headwater.glue(headwater.load(real(tmp_path, "durance")), quiet=True).summary
    glue, scores = summary["glue"], summary["scores"]
    assert glue["samples"] == 100_000
    assert glue["behavioural"] / glue["samples"] == pytest.approx(0.18, abs=0.01)
    assert scores["calibration"]["nse"] == pytest.approx(0.86, abs=0.01)
    assert (scores["validation"]["nse"], glue["aril"], glue["pci"]) == pytest.approx((0.77, 0.64, 0.53), abs=0.02)


def test_the_durances_recession_keeps_its_regression_values(tmp_path):
    study = real(
        tmp_path, "durance", periods=None, srm={"recession_x": None, "recession_y": None, "recession_fit": "regression"}
    )
    srm = headwater.run(headwater.load(study)).summary["study"]["srm"]
    assert (srm["recession_x"], srm["recession_y"]) == pytest.approx((1.0203, 0.0214), abs=2e-4)


@pytest.mark.parametrize("name", ["gletsch", "wolverine"])
def test_glue_finds_behavioural_sets_in_the_glacier_basins(tmp_path, name):
    study = real(tmp_path, name, step="month", glue={"samples": 5000})
    assert command("glue", study, "--out", tmp_path / "out", "--quiet") == 0
    summary = headwater.open_result(tmp_path / "out").summary
    assert summary["scores"]["calibration"]["nse"] > 0.8
    assert summary["sources_percent"]["ice"] > 0
