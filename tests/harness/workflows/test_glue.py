import json

import numpy as np
import pandas as pd
import pytest

import headwater
from headwater._ensemble import series as ensemble_series

from support.studies import DISCHARGE, command, edit, stepped, synthetic

LENIENT = {"samples": 700, "nse_min": -1, "volume_error_max_percent": 30}
EVERY_SRM_PARAMETER = {
    "c_snow": [0, 1],
    "c_rain": [0, 1],
    "ddf": [1, 6],
    "t_crit": [-1, 3],
    "rca": [0, 1],
    "lapse_rate": [0.4, 0.8],
    "precip_factor": [0.5, 2],
    "precip_gradient_percent": [0, 5],
    "recession_x": [0.8, 1.1],
    "recession_y": [0, 0.1],
    "lag_hours": [0, 100],
    "heavy_rain_mm": [10, 60],
    "initial_discharge_m3s": [0, 5],
}
VARIANTS = {
    "srm": {},
    "srm-routing": {"ranges": {"srm.lag_hours": [0, 90], "srm.recession_y": [0, 0.2]}, "srm": {"heavy_rain_mm": 20}},
    "srm-unobserved-start": {"ranges": {"srm.c_snow": [0, 1]}, "start": "2001-06-01"},
    "srm-everything": {"ranges": {f"srm.{name}": ends for name, ends in EVERY_SRM_PARAMETER.items()}},
    "glacier": {},
    "glacier-flowing": {"glacier": {"geometry": "delta_h", "perennial_snow": "transfer", "perennial_snow_mm": 100}},
    "glacier-daily": {"step": "day"},
    "glacier-routing": {"ranges": {"sixpar.lk": [0.01, 0.5], "sixpar.initial_lower_mm": [0, 80]}},
    "glacier-melt": {"ranges": {"glacier.ddf_ice": [2, 20]}},
    "sixpar": {},
}


@pytest.fixture(params=VARIANTS)
def study(request, tmp_path):
    periods = {"calibration": "2001-2002", "validation": 2003}
    return synthetic(tmp_path, request.param.split("-")[0], glue=LENIENT, periods=periods, **VARIANTS[request.param])


def test_scores_and_interval_are_those_of_the_members_series(study, monkeypatch):
    monkeypatch.setattr(ensemble_series, "_WINDOW_VALUES", 2500)  # many windows, so that members go on from states
    loaded = headwater.load(study)
    result = headwater.glue(loaded, quiet=True)
    members, series = result.members, result.series
    flows = headwater.simulate(loaded, members)["discharge_m3s"].to_numpy()
    observed = series["observed_m3s"].to_numpy()
    for prefix, years in (("", [2001, 2002]), ("validation_", [2003])):
        on = series.index.year.isin(years) & ~np.isnan(observed)
        nse = 1 - ((flows[:, on] - observed[on]) ** 2).sum(axis=1) / (on.sum() * observed[on].var())
        np.testing.assert_allclose(members[f"{prefix}nse"], nse, rtol=1e-10, atol=1e-10)
        volume = 100 * (1 - flows[:, on].sum(axis=1) / observed[on].sum())
        np.testing.assert_allclose(members[f"{prefix}volume_error_percent"], volume, atol=1e-9)
        r2 = np.corrcoef(flows[:, on], observed[on])[-1, :-1] ** 2
        np.testing.assert_allclose(members[f"{prefix}r2"], r2, atol=1e-9)

    kept = (members["nse"] >= -1) & (members["volume_error_percent"].abs() <= 30)
    assert members["behavioural"].equals(kept)
    assert result.summary["glue"]["behavioural"] == kept.sum() > 10
    lower, median, upper = np.quantile(flows[kept], [0.025, 0.5, 0.975], axis=0)
    np.testing.assert_allclose(series[["lower_m3s", "median_m3s", "upper_m3s"]].T, [lower, median, upper], rtol=1e-12)
    np.testing.assert_allclose(series["discharge_m3s"], flows[members["nse"][kept].idxmax()], rtol=1e-12)
    assert result.summary["glue"]["aril"] == pytest.approx(np.nanmean((upper - lower) / observed))
    inside = ((lower <= observed) & (observed <= upper)).sum() / series["observed_m3s"].count()
    assert result.summary["glue"]["pci"] == pytest.approx(inside)


def test_members_agree_with_bmi(study):
    loaded = headwater.load(study)
    members = headwater.glue(loaded, quiet=True).members
    flows = headwater.simulate(loaded, members)["discharge_m3s"]
    for member in (0, 129, 699):
        through_bmi = stepped(study, [DISCHARGE], members.filter(like=".").loc[member].to_dict())[DISCHARGE]
        np.testing.assert_allclose(flows[member], through_bmi, rtol=0, atol=1e-10)


@pytest.mark.slow
def test_the_same_seed_gives_the_same_result_on_any_number_of_threads(study):
    loaded = headwater.load(edit(study, glue={"samples": 4500}))
    one, *others = (headwater.glue(loaded, threads=threads, quiet=True) for threads in (1, 2, 5))
    for other in others:
        pd.testing.assert_frame_equal(other.members, one.members, check_exact=True)
        pd.testing.assert_frame_equal(other.series, one.series, check_exact=True)
        assert other.summary == one.summary


def test_samples_are_uniform_in_their_ranges_and_follow_the_seed(tmp_path):
    ranges = {"srm.ddf": [2, 6], "srm.rca": [0, 1]}
    study = synthetic(tmp_path, "srm", 1, glue={"samples": 4000}, ranges=ranges, seed=5)
    members = headwater.glue(headwater.load(study), quiet=True).members
    assert list(members.columns[:3]) == ["srm.ddf", "srm.rca", "nse"]
    assert np.histogram(members["srm.ddf"], 4, (2, 6))[0] == pytest.approx([1000] * 4, abs=100)
    assert members["srm.rca"].value_counts().to_dict() == pytest.approx({0: 2000, 1: 2000}, abs=120)
    other = headwater.load(edit(study, seed=6))
    assert not headwater.glue(other, quiet=True).members.equals(members)
    assert headwater.glue(other, seed=5, quiet=True).members.equals(members)


def test_warm_up_and_water_years_decide_what_is_scored(tmp_path):
    changes = {
        "warm_up_years": 1,
        "basin": {"water_year_start": 10},
        "periods": {"calibration": "even", "validation": "odd"},
    }
    scores = headwater.run(headwater.load(synthetic(tmp_path, "srm", **changes))).summary["scores"]
    # January to September 2002 and October to December 2003; between them, the water year 2003.
    assert (scores["calibration"]["pairs"], scores["validation"]["pairs"]) == (273 + 92, 365)


def test_a_month_with_a_missing_day_is_not_scored(tmp_path):
    result = headwater.run(headwater.load(synthetic(tmp_path, "glacier")))
    daily = pd.read_csv(tmp_path / "discharge.csv", index_col="date", parse_dates=True)["discharge_m3s"]
    assert result.summary["scores"]["calibration"]["pairs"] == 35
    assert result.series["observed_m3s"].iloc[1] == pytest.approx(daily["2001-02"].mean())


def test_with_no_behavioural_set_it_exits_3_saves_the_sample_and_advises(tmp_path, capsys):
    study = synthetic(tmp_path, "srm", glue={"samples": 500}, ranges={"srm.c_snow": [0, 0.05], "srm.c_rain": [0, 0.05]})
    assert command("glue", study, "--out", tmp_path / "out", "--quiet") == 3
    members = pd.read_csv(tmp_path / "out" / "members.csv")
    glue = json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))["glue"]
    assert (len(members), glue["behavioural"], glue["aril"]) == (500, 0, None)
    message = capsys.readouterr().err
    for part in (f"best NSE was {members['nse'].max():.3f}", "nse_min", "too little water", "high end of srm.c_rain"):
        assert part in message
    assert "No set of the 500" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_glue_needs_observations(tmp_path):
    with pytest.raises(headwater.InputError, match=r"observed\.discharge: GLUE needs"):
        headwater.glue(headwater.load(synthetic(tmp_path, "srm", observed=None)))


def test_simulate_takes_seasons_and_gives_other_series(tmp_path):
    study = synthetic(tmp_path, "srm")
    sets = pd.DataFrame({"srm.c_snow.09-01": [0.2, 0.5], "srm.c_snow.04-15": [0.9, 0.5]}, index=[7, 3])
    runs = headwater.simulate(headwater.load(study), sets, variables=["discharge_m3s", "runoff_snow_mm"])
    expected = headwater.run(headwater.load(edit(study, srm={"c_snow": {"04-15": 0.9, "09-01": 0.2}}))).series
    alone = headwater.simulate(headwater.load(study), sets.loc[7].to_dict())["discharge_m3s"]
    assert np.array_equal(alone[0], runs["discharge_m3s"][0])
    assert runs["discharge_m3s"].dims == ("member", "time")
    assert np.array_equal(runs["time"], expected.index)
    for name in runs:
        np.testing.assert_allclose(runs[name].sel(member=7), expected[name], rtol=1e-13)


def test_simulate_reports_every_bad_column_and_value(tmp_path):
    sets = pd.DataFrame({"c_snow": [1, 1], "srm.ddf": [3, -1], "srm.c_rain": [np.nan, 1], "srm.rca": [0.5, 1]})
    with pytest.raises(headwater.InputError) as error:
        headwater.simulate(headwater.load(synthetic(tmp_path, "srm")), sets)
    expected = ["Did you mean 'srm.c_snow'", "row 1: -1 is out of bounds", "row 0: 'nan' is not", "not a whole number"]
    assert all(part in problem for part, problem in zip(expected, error.value.problems, strict=True))


@pytest.mark.parametrize("days", [["07-01"], ["04-01", "07-01"]])
def test_simulate_refuses_only_some_of_a_parameters_seasons(tmp_path, days):
    study = synthetic(tmp_path, "srm", srm={"c_snow": {"04-01": 0.9, "07-01": 0.3, "10-01": 0.5}})
    with pytest.raises(headwater.InputError, match="a column for every season"):
        headwater.simulate(headwater.load(study), pd.DataFrame({f"srm.c_snow.{day}": [0.3] for day in days}))
