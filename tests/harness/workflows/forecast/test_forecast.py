"""`forecast` on synthetic basins."""

import copy
import datetime
import json
import shutil

import numpy as np
import pandas as pd
import pytest

import headwater
from headwater._report.outlook import forecast_finding

from support.forecasts import (
    DATE,
    EVE,
    GAUGE,
    QUANTILES,
    WEATHER,
    assert_same,
    change,
    forecast,
    hindcast,
    stated,
    table,
    warned,
    widths,
)
from support.foreign import BUCKET, with_foreign
from support.studies import command, edit, synthetic


def test_days_volumes_and_chances_come_from_the_saved_traces(original, result):
    daily, volumes, traces = (result.tables[name] for name in ("daily", "volumes", "traces"))
    assert list(daily) == ["issue_date", "date", "lead_days", *QUANTILES, "observed_m3s"]
    assert (daily["date"].iloc[0], daily["lead_days"].iloc[0], len(daily)) == (pd.Timestamp(DATE), 1, 183)
    np.testing.assert_allclose(daily[QUANTILES], traces.quantile([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95], axis=1).T)
    gauge = table(original, GAUGE)["discharge_m3s"]
    assert volumes["period"].value_counts().to_dict() == {"ten_days": 18, "month": 6, "season": 1}
    for row in volumes.itertuples():
        totals = 0.0864 * (traces[row.start : row.end].sum() + gauge[row.start : EVE].sum())
        np.testing.assert_allclose([row.q10_hm3, row.q50_hm3, row.q90_hm3], totals.quantile([0.1, 0.5, 0.9]))
        assert row.observed_hm3 == pytest.approx(0.0864 * gauge[row.start : row.end].sum())
    chances = result.tables["chances"].set_index("lead_days")
    assert chances.loc[10, "chance_by_then"] == pytest.approx((traces.iloc[:10].max() > 30).mean())
    assert chances.loc[40, "chance"] == pytest.approx((traces.iloc[39] > 30).mean())
    normal = 0.0864 * np.mean([gauge[f"{year}-04" : f"{year}-09"].sum() for year in range(2001, 2011)])
    assert f"{100 * volumes['q50_hm3'][0] / normal:.0f} % of normal" in " ".join(str(result).split())


def test_the_simulation_is_that_of_an_ensemble_under_each_earlier_year_and_updating_closes_the_sum(tmp_path):
    path = synthetic(tmp_path, "gr4j", 8, forecast={"days": 20, "traces": True})
    weather = table(path, "weather.csv")
    weather[["tmin_c", "tmax_c"]] = [0.0, 10.0]  # so there is no trend
    weather.to_csv(tmp_path / "weather.csv")
    result, ensemble, runs = forecast(path, "2008-06-01"), headwater.Ensemble(headwater.load(path), 1), []
    ensemble.advance("2008-05-31")
    for year in range(2001, 2008):
        then = weather[f"{year}-06-01" : f"{year}-06-20"].set_axis(pd.date_range("2008-06-01", periods=20, name="date"))
        runs.append(ensemble.copy().advance("2008-06-20", weather=then)["discharge_m3s"].to_numpy().ravel())
    flows, water = result.tables["flows"]["2008-06-01":], result.summary["forecast"]["water"]
    np.testing.assert_allclose(flows["simulated_m3s"], np.mean(runs, axis=0), rtol=1e-12)
    np.testing.assert_allclose(flows["simulated_m3s"] + flows["updating_m3s"], result.tables["traces"].mean(axis=1))
    assert water["updating_hm3"] == pytest.approx(
        0.0864 * (result.tables["traces"].mean(axis=1).sum() - np.mean(runs, 0).sum())
    )


def test_earlier_years_lose_their_trend_and_may_lie_before_the_start(tmp_path):
    path = synthetic(tmp_path, "mountain", 21, start="2018-01-01", forecast={"days": 60})
    weather = table(path, "weather.csv")
    one_year = weather["2001":"2001"].set_axis(weather["2001":"2001"].index.strftime("%m-%d"))
    weather[:] = one_year.reindex(weather.index.strftime("%m-%d")).ffill().to_numpy()
    weather[["tmin_c", "tmax_c"]] += 0.1 * (weather.index.year.to_numpy()[:, None] - 2021)
    weather.to_csv(tmp_path / "weather.csv")
    result = forecast(path, "2021-05-01")
    assert result.summary["forecast"]["earlier_years"] == "2001-2020"
    assert result.summary["forecast"]["warming_c_per_decade"] == pytest.approx(1, abs=0.01)
    came = headwater.run(headwater.load(path)).series["discharge_m3s"]["2021-05-01":"2021-06-29"]
    np.testing.assert_allclose(result.tables["flows"]["simulated_m3s"]["2021-05-01":], came, rtol=0.02)


def test_nothing_from_the_issue_date_on_changes_a_bit(study):
    swe = table(study, WEATHER)["tmean_c"].rolling(30, min_periods=1).mean().clip(upper=0).abs().mul(40).round()
    swe.rename("swe_mm").to_csv(study.parent / "swe.csv")
    edit(study, observed={"swe": "swe.csv"})
    whole = stated(forecast(study).tables)
    for name in (WEATHER, GAUGE, "swe.csv"):
        change(study, name, slice(DATE, None), lambda rows: (rows * 1.3 + 1).round(2))
    assert_same(stated(forecast(study).tables), whole)
    for name in (WEATHER, GAUGE, "swe.csv"):
        change(study, name, slice(DATE, None), lambda rows: rows * np.nan)
    assert_same(stated(forecast(study, None).tables), whole)
    change(study, GAUGE, slice(EVE, None), lambda rows: rows * 1.1)
    assert forecast(study).tables["daily"]["q50_m3s"][0] > 1.03 * whole["daily"]["q50_m3s"][0]


def test_a_weather_forecast_that_is_right_gives_the_forecast_of_the_weather_that_came(study):
    came = table(study, WEATHER)
    issues = [came[date:].head(10).assign(issue_date=date, member=0) for date in ("2010-05-15", DATE)]
    pd.concat(issues).to_csv(study.parent / "ahead.csv")
    edit(study, forecast={"days": 20, "weather": {"file": "ahead.csv", "elevation_m": 2200}})
    result = forecast(study)
    assert result.summary["forecast"]["weather_forecast"] == {
        "issued": DATE,
        "members": 1,
        "days": 10,
        "corrected_from": 1,
    }
    own = headwater.simulate(headwater.load(study), study.parent / "fit")["discharge_m3s"]
    own = own.isel(member=np.linspace(0, own.sizes["member"] - 1, 4).round().astype(int)).mean("member").to_series()
    np.testing.assert_allclose(result.tables["flows"]["simulated_m3s"][DATE:"2011-05-24"], own[DATE:"2011-05-24"])
    assert widths(result)[9] < widths(result)[19] / 1.5

    again = hindcast(edit(study, hindcast={"dates": ["05-15"], "years": "2010-2011", "weather": "forecasts"}))
    pd.testing.assert_frame_equal(again.tables["daily"][20:].reset_index(drop=True), result.tables["daily"])
    assert warned(hindcast(edit(study, hindcast={"weather": "past"})), "do not use `forecast.weather`")
    with pytest.raises(headwater.InputError, match="no weather forecast for 2011-06-01"):
        forecast(study, "2011-06-01")


def test_hindsight_through_the_mass_balance_alone_is_named(study):
    changes = {"observed.mass_balance": {"years": "2005-2010", "mm_we_per_year": -500}}
    balanced = headwater.load(study).replace(changes | {"calibrate": {"evaluations": 128, "sets": 0}})
    outlook = headwater.forecast(
        balanced, sets=headwater.calibrate(balanced, quiet=True), date="2009-04-01", quiet=True
    )
    assert warned(outlook, "calibrated on the glacier's mass balance of 2009-2010")


def test_later_calibration_years_and_a_later_map_get_a_warning(study, result):
    assert not warned(result, "hindsight")
    assert warned(forecast(study, "2007-04-01"), "The sets were calibrated on 2007-2008")
    assert warned(hindcast(edit(study, hindcast={"years": "2008-2009"})), "The sets were calibrated on 2008")
    assert warned(forecast(edit(study, glacier={"ice_map_year": 2012}), sets=None), "the map of 2012")


def test_a_period_that_began_before_the_study_gets_no_volume(study):
    result = forecast(edit(study, start="2011-05-01", warm_up_years=0, periods=None, observed=None), sets=None)
    assert result.tables["volumes"]["start"].min() == pd.Timestamp("2011-05-01")


@pytest.mark.slow
def test_every_morning_goes_on_from_the_saved_state(study, result, capsys):
    out, whole = study.parent / "out", table(study, WEATHER)
    arguments = "forecast", study, "--sets", study.parent / "fit", "--out", out, "--no-report", "--quiet"
    whole[:"2011-05-13"].to_csv(study.parent / WEATHER)
    assert command(*arguments) == 0
    kept = (out / "summary.json").read_bytes()
    assert command(*arguments, "--date", DATE) == command(*arguments, "--date", "today") == 2
    assert f"stale: {WEATHER} ends on 2011-05-13, and a forecast for {datetime.date.today()}" in " ".join(
        capsys.readouterr().err.split()
    )
    assert (out / "summary.json").read_bytes() == kept

    whole[:EVE].to_csv(study.parent / WEATHER)
    assert command(*arguments, "--date", DATE) == 0
    today = headwater.open_result(out)
    assert f"The run went on from the saved state of {EVE}." in today.summary["notes"]
    assert_same(today.tables, result.tables)


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["revised weather", "other sets", "damage"])
def test_a_state_that_does_not_fit_is_not_used(study, result, fault):
    result.save(out := study.parent / "out", report=False)
    options = {"sets": None} if fault == "other sets" else {}
    if fault == "revised weather":
        change(study, WEATHER, ["2011-03-01"], lambda rows: rows + 5)
    elif fault == "damage":
        (out / "state" / "forecast.npz").write_bytes((out / "state" / "forecast.npz").read_bytes()[:-500])
    again = forecast(study, "2011-05-16", state=out, **options)
    assert any("made from the start" in note for note in again.summary["notes"])
    assert_same(again.tables, forecast(study, "2011-05-16", **options).tables)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"date": "2004-04-01"}, "too few earlier years"),
        ({"date": "1999-04-01"}, "not after the study's start"),
        ({"date": "2013-04-01"}, "stale"),
        ({"date": "04/05/2011"}, "is not a date"),
        ({"date": 2011}, "is not a date"),
        ({"state": "nowhere"}, "no saved state"),
    ],
)
def test_what_cannot_be_forecast_is_refused(original, options, said):
    with pytest.raises(headwater.InputError, match=said):
        forecast(original, **options)


@pytest.mark.parametrize("value", [np.nan, -999, 99_999])
def test_bad_weather_outside_the_studys_run_is_never_used(study, value):
    edit(study, start="2002-10-01", end="2010-09-30", periods=None, observed={"mass_balance": None})
    change(study, WEATHER, ["2001-06-01"], lambda rows: rows.assign(precip_mm=value))
    assert forecast(study).summary["forecast"]["earlier_years"] == "2002-2010"
    change(study, WEATHER, ["2011-05-02"], lambda rows: rows.assign(precip_mm=value))
    with pytest.raises(headwater.InputError, match="gap on 2011-05-02"):
        forecast(study)


def test_an_external_component_is_refused(tmp_path):
    study = headwater.load(with_foreign(tmp_path, BUCKET, {"water": "precip"}, model=["x"]), allow_external=True)
    with pytest.raises(headwater.InputError, match="no external component"):
        headwater.forecast(study)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "step"), [("srm", "day"), ("glacier", "month"), ("glacier", "day"), ("hms", "day"), ("hms", "hour")]
)
def test_every_model_forecasts_and_with_the_weather_that_came_equals_its_gauge(tmp_path, model, step):
    path = synthetic(tmp_path, model, 8, step=step, forecast={"days": 61}, hindcast={"dates": ["05-01"], "years": 2008})
    flow = headwater.run(headwater.load(path)).series["discharge_m3s"]
    (flow if step == "month" else flow.resample("D").mean()).to_csv(tmp_path / "discharge.csv")
    result = forecast(path, "2008-05-01")
    pd.testing.assert_frame_equal(hindcast(path).tables["daily"], result.tables["daily"], check_exact=True)
    assert widths(result).max() > 0.1
    assert (result.tables["daily"]["q50_m3s"].nunique() == 2) == warned(result, "runs by month") == (step == "month")

    perfect = hindcast(edit(path, hindcast={"weather": "observed"}))
    volumes = perfect.tables["volumes"]
    assert warned(perfect, "With real weather forecasts, the skill will be lower")
    # A model with no past error is left with the allowance for a new bias: 0.4 of the variation among its years.
    np.testing.assert_allclose(volumes["q50_hm3"], volumes["observed_hm3"], rtol=0.005)
    years = np.log(flow["2002-05":"2008-04"].resample("YS-MAY").mean())
    drift = 0.4 * np.sqrt((5 * years.var() + 2 * 0.2**2) / 7)
    assert (np.log(volumes["q90_hm3"] / volumes["observed_hm3"]) < 1.282 * drift * 1.1).all()


def test_srm_uses_no_later_image_and_follows_todays_cover(tmp_path):
    path = synthetic(tmp_path, "srm", 8, observed=None, forecast={"days": 40})
    cover = table(path, "cover.csv")[::8]
    cover.to_csv(tmp_path / "cover.csv")
    usual = forecast(path, "2008-05-01").tables
    change(path, "cover.csv", slice("2008-05-01", None), lambda rows: rows / 2)
    assert_same(forecast(path, "2008-05-01").tables, usual)
    change(path, "cover.csv", slice("2008-04-20", None), lambda rows: rows / 2)
    less = forecast(path, "2008-05-01").tables
    assert (
        less["flows"]["simulated_m3s"]["2008-05-15":].sum() < 0.9 * usual["flows"]["simulated_m3s"]["2008-05-15":].sum()
    )


def test_a_forecast_with_no_skill_says_to_use_the_past(tmp_path):
    path = synthetic(tmp_path, "mountain", 14)  # its gauge is a sine, whatever the weather
    assert "use the flows of earlier years" in " ".join(str(forecast(path, "2014-04-01")).split())


@pytest.mark.parametrize("skill", [0.3, 0])
@pytest.mark.parametrize(("held", "is_said"), [(0.4, True), (0.7, False)])
def test_the_finding_says_that_a_range_has_seldom_held(result, skill, held, is_said):
    summary = copy.deepcopy(result.summary)
    summary["forecast"]["past_skill"]["volumes"][0] |= {"forecasts": 10, "crps_skill": skill, "coverage_80": held}
    assert ("its range held in only" in " ".join(forecast_finding(summary))) == is_said


def test_a_batch_forecasts_each_basin_with_its_own_sets(study, result, tmp_path):
    shutil.copytree(study.parent / "fit", tmp_path / "fits" / "basin")
    other = shutil.copytree(study.parent, tmp_path / "other") / study.name
    arguments = "batch", "forecast", study, other, "--date", DATE, "--threads", 1, "--no-report", "--quiet", "--sets"
    assert command(*arguments, tmp_path / "fits", "--out", tmp_path / "fits") == 2
    assert command(*arguments, tmp_path / "fits", "--out", tmp_path / "all") == 1
    assert_same(headwater.open_result(tmp_path / "all" / "basin").tables, result.tables)
    done, failed = json.loads((tmp_path / "all" / "summary.json").read_text("utf-8"))["batch"]["basins"]
    assert done["season_hm3"] == result.tables["volumes"]["q50_hm3"][0]
    assert (done["issue_date"], done["season_q10_hm3"]) == (DATE, result.tables["volumes"]["q10_hm3"][0])
    assert "does not exist" in failed["problem"]
