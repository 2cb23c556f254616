"""How the gauge and the snow steer a forecast, and how late or faulty readings do not."""

import numpy as np
import pandas as pd
import pytest

import headwater

from support.forecasts import EVE, GAUGE, assert_same, change, forecast, hindcast, stated, table, warned, widths
from support.studies import edit, synthetic

pytestmark = pytest.mark.slow


def test_late_readings_widen_the_forecast(study):
    winter = "2011-01-20"  # when the weather hardly matters
    on_time = widths(forecast(study, winter))
    change(study, GAUGE, slice("2011-01-12", None), lambda rows: rows * np.nan)
    late = forecast(study, winter)
    assert warned(late, "8 days late")
    assert widths(late)[0] > 1.3 * on_time[0]


@pytest.mark.parametrize("factor", [0, 0.01, 20])
def test_an_absurd_last_reading_counts_as_none(study, factor):
    change(study, GAUGE, [EVE], lambda rows: rows * factor)
    absurd = forecast(study)
    change(study, GAUGE, [EVE], lambda rows: rows * np.nan)
    assert warned(absurd, f"m³/s on {EVE}. If they are true")
    for name in ("daily", "volumes"):
        pd.testing.assert_frame_equal(stated(absurd.tables)[name], stated(forecast(study).tables)[name])


@pytest.mark.parametrize(
    ("first", "last", "value"), [("05-03", "05-11", 0), ("05-06", "05-14", 900), ("04-10", "04-10", 900)]
)
def test_an_outage_or_an_old_slip_counts_as_a_gap_and_the_sound_readings_stay(study, first, last, value):
    rows = slice(f"2011-{first}", f"2011-{last}")
    change(study, GAUGE, rows, lambda rows: rows * 0 + value)
    faulty = forecast(study)
    change(study, GAUGE, rows, lambda rows: rows * np.nan)
    assert warned(faulty, f"left out: {value} m³/s on 2011-{last}")
    for name in ("daily", "volumes"):
        pd.testing.assert_frame_equal(stated(faulty.tables)[name], stated(forecast(study).tables)[name])


def test_a_flood_that_the_model_missed_is_believed_on_its_third_day(study, result):
    change(study, GAUGE, slice("2011-05-12", EVE), lambda rows: rows * 3)
    assert warned(forecast(study, "2011-05-13"), "left out")
    assert forecast(study).tables["daily"]["q50_m3s"][0] > 1.5 * result.tables["daily"]["q50_m3s"][0]


def test_days_that_were_not_read_are_uncertain_and_said_to_be_estimated(study):
    change(study, GAUGE, slice("2011-09-01", None), lambda rows: rows * np.nan)
    result = forecast(study, "2011-09-30")
    september, last_day = result.tables["volumes"].query("period == 'month'").iloc[0], result.tables["daily"].iloc[0]
    assert september["q90_hm3"] - september["q10_hm3"] > 5 * 0.0864 * (last_day["q90_m3s"] - last_day["q10_m3s"])
    assert "estimated for 29 days with no reading" in " ".join(str(result).split())


def test_with_no_gauge_the_model_keeps_a_usual_error(study):
    result = forecast(edit(study, observed=None, periods=None), "2011-01-20")
    assert warned(result, "no observed discharge") and warned(result, "usual calibrated basin")
    assert widths(result)[0] > 0.4
    assert "skill is not known" in " ".join(str(result).split())


def test_observed_snow_moves_the_season_where_it_has_told_of_it_before(tmp_path):
    """Each winter's true precipitation is the measured one times a factor, which only the snow shows."""
    path = synthetic(tmp_path, "mountain", 16, basin={"water_year_start": 10}, forecast={"sets_max": 1})
    measured = table(path, "weather.csv")
    factors = dict(enumerate(np.exp(np.random.default_rng(3).normal(0, 0.35, 18)), 2001)) | {2015: 1.7, 2016: 0.55}
    in_winter = np.isin(measured.index.month, (11, 12, 1, 2, 3))
    own = np.where(in_winter, (measured.index.year + (measured.index.month > 9)).map(factors), 1)
    measured.assign(precip_mm=measured["precip_mm"] * own).to_csv(tmp_path / "weather.csv")
    truth = headwater.run(headwater.load(path)).series
    truth["discharge_m3s"].round(3).to_csv(tmp_path / "discharge.csv")
    truth["snow_mm"].rename("swe_mm").round(1).to_csv(tmp_path / "swe.csv")
    measured.to_csv(tmp_path / "weather.csv")
    edit(path, hindcast={"years": "2015-2016"}, forecast={"season": ["04-01", "06-30"], "days": 1})
    without, informed = (
        hindcast(edit(path, observed={"swe": swe})).tables["volumes"]["q50_hm3"] for swe in (None, "swe.csv")
    )
    assert informed[0] > 1.05 * without[0] and informed[1] < 0.95 * without[1]

    change(path, "swe.csv", ["2015-03-31"], lambda rows: rows * 0)  # the pillow drops out
    assert forecast(path, "2015-04-01").tables["volumes"]["q50_hm3"][0] == pytest.approx(informed[0], rel=0.02)
    change(path, "swe.csv", slice("2014-10", None), lambda rows: rows / 25.4)
    in_inches = forecast(path, "2015-04-01")
    assert warned(in_inches, "The observed SWE is") and warned(in_inches, "it is left out")
    assert in_inches.tables["volumes"]["q50_hm3"][0] == pytest.approx(without[0])


def test_a_code_in_the_gauge_after_the_studys_end_is_no_reading(study):
    edit(study, end="2010-09-30", periods=None)
    change(study, GAUGE, ["2011-04-20"], lambda rows: rows * 0 - 999)
    assert forecast(study).summary["forecast"]["volumes"][0]["estimated_days"] == 1


def test_a_gauge_of_ten_day_means_updates_only_from_those_that_have_ended(study):
    gauge = table(study, GAUGE)["discharge_m3s"]
    firsts = gauge.index - pd.to_timedelta(gauge.index.day - 1 - np.minimum((gauge.index.day - 1) // 10, 2) * 10, "D")
    gauge.groupby(firsts.rename("date")).mean().round(3).to_csv(study.parent / GAUGE)
    result = forecast(study)
    assert result.summary["forecast"]["last_reading"] == "2011-05-10"
    change(study, GAUGE, slice("2011-05-11", None), lambda rows: rows * 1.5)
    assert_same(stated(forecast(study).tables), stated(result.tables))
    on_time = forecast(study, "2011-05-11")
    assert not warned(on_time, "late")
