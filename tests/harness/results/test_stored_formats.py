"""What users stored must open in every later release. Add files to tests/stored; never change one."""

import shutil

import numpy as np
import pandas as pd
import pytest

import headwater

from support.studies import ROOT

STORED = ROOT / "tests" / "stored"


def test_a_study_of_format_1_gives_its_stored_result():
    result = headwater.glue(headwater.load(STORED / "study-1" / "study.yaml"), quiet=True)
    for name in ("series", "members"):
        stored = pd.read_csv(STORED / "result-1" / f"{name}.csv").drop(columns="date", errors="ignore")
        np.testing.assert_allclose(result.tables[name][stored.columns].astype(float), stored.astype(float), atol=1e-9)


def test_a_result_of_format_1_opens_whole(tmp_path):
    result = headwater.open_result(shutil.copytree(STORED / "result-1", tmp_path / "old"))
    assert (result.summary["name"], result.summary["glue"]["samples"]) == ("Stored synthetic basin", 8)
    result.save(tmp_path / "new")
    for name in ("series", "members", "glacier_years"):
        pd.testing.assert_frame_equal(*(pd.read_csv(tmp_path / age / f"{name}.csv") for age in ("new", "old")))


@pytest.mark.parametrize("model", ["srm", "glacier", "mountain", "glacier-bands", "hosted-ice", "network"])
def test_a_state_of_format_1_goes_on_as_it_did(model):
    folder = STORED / "state-1" / model
    series = headwater.run(headwater.load(folder / "study.yaml")).series
    np.testing.assert_allclose(
        series["discharge_m3s"], pd.read_csv(folder / "unbroken.csv")["discharge_m3s"], rtol=1e-12
    )


def test_a_forecast_from_a_saved_state_of_format_1_is_that_from_the_start():
    study = headwater.load(STORED / "forecast-1" / "study.yaml")
    saved, fresh = (
        headwater.forecast(study, date="2006-07-01", state=state, quiet=True) for state in (STORED / "forecast-1", None)
    )
    pd.testing.assert_frame_equal(saved.tables["daily"], fresh.tables["daily"], check_exact=True)
