import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import headwater
from headwater._methods.climate.depletion import ZoneWater, future_cover, season_cover
from headwater._methods.variance import uncertainty_by_source
from headwater._study.settings.climate import SimpleChange
from headwater._study.study import data_of
from headwater._workflows.climate.measures import onset

from support.climate_files import monthly_models
from support.projections import cover_under, medians, project
from support.studies import command, data_folder, edit, real, synthetic, weather

SIMPLE_F = 1 - np.arange(41) / 40  # F = 1 − E/400, at 10 mm a day
TEN = np.full(41, 10.0)


def test_the_worked_depletion_example():
    assert season_cover(SIMPLE_F, TEN, 2 * TEN, -87.5)[[0, 5, 15, 40]] == pytest.approx([0.75, 0.5, 0, 0])


def test_a_surplus_stretches_the_curve():
    assert season_cover(SIMPLE_F, TEN, TEN, 200)[[0, 20, 40]] == pytest.approx([1, 0.75, 0.5])


def test_a_deficit_beyond_the_pack_leaves_permanent_ice_and_bare_ground_stays_bare():
    assert season_cover(np.maximum(SIMPLE_F, 0.2), TEN, TEN, -1000) == pytest.approx(0.2)
    assert not season_cover(0 * TEN, TEN, TEN, 300).any()


DAY = st.tuples(st.floats(0, 1), st.sampled_from([0.0, 0.5, 7.0, 30.0]), st.floats(0, 10))


@settings(deadline=None)
@given(st.lists(DAY, min_size=1, max_size=30), st.floats(0, 300))
def test_any_season_is_kept_by_no_change_and_loses_snow_by_more_melt(days, deficit):
    cover, melt, more = np.array(days).T
    assert season_cover(cover, melt, melt, 0.0) == pytest.approx(cover, abs=1e-12)
    assert (season_cover(cover, melt, melt + more, -deficit) <= cover + 1e-12).all()


@pytest.mark.parametrize("basin", ["synthetic", "durance"])
def test_no_change_returns_the_observed_cover_and_warming_never_delays_its_loss(tmp_path, basin):
    study = synthetic(tmp_path, "srm") if basin == "synthetic" else real(tmp_path, basin)
    observed = data_of(headwater.load(study)).network.top.kernel_inputs.series["cover"]
    covers = np.array([cover_under(study, SimpleChange(warming)) for warming in (0, 0.1, 1, 2, 6)])
    assert covers[0] == pytest.approx(observed, abs=1e-12)
    assert (covers <= observed + 1e-12).all()
    assert (np.diff(covers.mean(axis=(1, 2))) < 0).all()
    assert covers[3].mean() < observed.mean() - 0.01


def test_the_winters_snow_is_the_pack_and_not_new_snow():
    # 200 mm fall in winter. The season's own 20 mm of snow take the first day's melt of the new climate.
    cover, in_season = np.r_[1, 1, 1, SIMPLE_F], np.arange(44) > 0
    snow, none = np.r_[200, 20, np.zeros(42)], np.zeros(44)
    today, future = (ZoneWater(snow, none, none, rate * in_season, rate * in_season) for rate in (10.0, 20.0))
    assert future_cover(cover, today, future, in_season)[[2, 12, 22]] == pytest.approx([1, 0.5, 0], abs=1e-4)


def test_no_change_returns_todays_flow(tmp_path):
    study = synthetic(tmp_path, "srm")
    cycles = project(study, temperature_c=0).tables["hydrograph"].pivot_table("median_m3s", "day", "scenario")
    flow = headwater.run(headwater.load(study)).series["discharge_m3s"]
    expected = flow.groupby(flow.index.strftime("%m-%d")).mean().tolist()
    assert [cycles[name].tolist() for name in cycles] == [pytest.approx(expected, rel=1e-10)] * 2


def test_a_simple_change_equals_a_run_on_the_changed_file(tmp_path):
    study = synthetic(tmp_path, "sixpar", step="day", sixpar={"pet": "hargreaves"})
    result = project(study, temperature_c=2, precip_percent=10)
    (weather() * [1, 1, 1.1, 1] + [2, 2, 0, 0]).to_csv(tmp_path / "weather.csv")
    flow = headwater.run(headwater.load(study)).series["discharge_m3s"]
    assert medians(result, "annual_m3s") == {"T+2 P+10%": pytest.approx(flow.mean())}
    assert medians(result, "seasonal_m3s")["T+2 P+10%"] == pytest.approx(flow[flow.index.quarter.isin([2, 3])].mean())
    curve = result.tables["flow_duration"].query("scenario != 'present'").set_index("exceedance_percent")
    assert curve.loc[10, "median_m3s"] == pytest.approx(flow.quantile(0.9))


def test_c_snow_can_come_thirty_days_earlier(tmp_path):
    study = synthetic(tmp_path, "srm", srm={"c_snow": {"01-31": 0.2, "06-30": 0.9}}, project={"shift_c_snow_days": 30})
    by_hand = edit(study, "by_hand.yaml", srm={"c_snow": {"01-01": 0.2, "05-31": 0.9}})
    expected = headwater.run(headwater.load(by_hand)).series["discharge_m3s"].mean()
    assert list(medians(project(study, temperature_c=0), "annual_m3s").values()) == pytest.approx([expected])


@pytest.mark.filterwarnings("ignore::headwater.HeadwaterWarning")
@pytest.mark.parametrize("changes", [{}, {"basin.bands": None, "network": {"valley": {"bands": "bands.csv"}}}])
def test_a_saved_sets_c_snow_comes_earlier_too(tmp_path, changes):
    glue = {"samples": 1, "nse_min": -1e6, "sub_periods": ["01-31", "06-30"]}
    study = synthetic(tmp_path, "srm", ranges={"srm.c_snow": [0.1, 1]}, glue=glue, project={"shift_c_snow_days": 30})
    study = headwater.load(study).replace(changes)
    sets = headwater.glue(study, quiet=True)
    spring, autumn = sets.members.loc[0, ["srm.c_snow.01-31", "srm.c_snow.06-30"]]
    by_hand = headwater.run(study.replace({"srm.c_snow": {"01-01": spring, "05-31": autumn}}))
    found = medians(headwater.project(study, sets=sets, temperature_c=0, quiet=True), "annual_m3s")
    assert list(found.values()) == pytest.approx([by_hand.series["discharge_m3s"].mean()])


def test_a_models_monthly_change_acts_like_the_same_simple_change(tmp_path):
    models = monthly_models(tmp_path / "models.csv", {"same": (0, 1), "warm": (2, 1.1)})
    scenarios = {"files": models, "simple": {"temperature_c": 2, "precip_percent": 10}}
    result = project(synthetic(tmp_path, "srm", climate={"future": "2041-2050", "scenarios": scenarios}))
    by_model = medians(result, "annual_change_percent", "climate_model")
    assert by_model["same"] == pytest.approx(0, abs=1e-9)
    assert by_model["warm"] == pytest.approx(medians(result, "annual_change_percent")["simple"])


def test_a_daily_model_is_corrected_before_it_is_run(tmp_path):
    """The model is the observed weather with a bias, and twenty years on repeats itself with a fifth more rain."""
    climate = {"future": "2022-2023", "method": "ls", "scenarios": {"wet": "model.csv"}}
    study = synthetic(tmp_path, "sixpar", step="day", sixpar={"pet": "hargreaves"}, climate=climate)
    model = weather().drop(columns="pet_mm") * [1, 1, 0.5] + [4, 4, 0]
    pd.concat([model, (model * [1, 1, 1.2]).shift(7305, freq="D")]).to_csv(tmp_path / "model.csv")
    result = project(study)
    (weather() * [1, 1, 1.2, 1]).to_csv(tmp_path / "weather.csv")
    expected = headwater.run(headwater.load(study)).series["discharge_m3s"]["2002":].mean()
    assert medians(result, "annual_m3s") == {"wet": pytest.approx(expected)}


def test_futures_on_other_dates_say_that_they_do_not_start_from_the_restart(tmp_path):
    study, model = synthetic(tmp_path, "gr4j", 4), weather(4).drop(columns="pet_mm")
    pd.concat([model, model.shift(7305, freq="D")]).to_csv(tmp_path / "model.csv")
    headwater.run(headwater.load(edit(study, "first.yaml", end="2001-12-31"))).save(tmp_path / "first", report=False)
    climate = {"future": "2022-2023", "method": "ls", "scenarios": {"same": "model.csv"}}
    for restart in (None, "first/state"):
        said = project(edit(study, restart=restart, climate=climate)).summary["warnings"]
        assert sum("the futures do not start from it" in text for text in said) == bool(restart)


def test_a_daily_model_that_does_not_change_changes_no_flow_of_srm(tmp_path):
    climate = {"future": "2021-2023", "method": "dbc", "scenarios": {"same": "model.csv"}}
    study, model = synthetic(tmp_path, "srm", climate=climate), weather(seed=5).drop(columns="pet_mm")
    pd.concat([model, model.shift(7305, freq="D")]).to_csv(tmp_path / "model.csv")
    assert medians(project(study), "annual_change_percent") == {"same": pytest.approx(0, abs=1e-6)}


def test_the_reference_years_are_the_present(tmp_path):
    study = synthetic(tmp_path, "sixpar", step="day", climate={"reference": "2002-2002"})
    expected = headwater.run(headwater.load(study)).series["discharge_m3s"]["2002"].mean()
    assert list(medians(project(study, temperature_c=0), "annual_m3s").values()) == pytest.approx([expected])


def test_a_glacier_needs_every_year_up_to_the_future(tmp_path):
    table = pd.read_csv(tmp_path / monthly_models(tmp_path / "m.csv", {"x": (1, 1)}))
    table[~table["date"].between("2020", "2030")].to_csv(tmp_path / "m.csv", index=False)
    with pytest.raises(headwater.InputError, match="future years: 2020-2029"):
        project(synthetic(tmp_path, "glacier", climate={"future": "2041-2050", "scenarios": {"a": "m.csv"}}))


def test_a_glacier_goes_on_from_its_present_state(tmp_path):
    scenarios = {"same": {"temperature_c": 0}, "warm": {"temperature_c": 3}}
    study = synthetic(tmp_path, "glacier", warm_up_years=1, climate={"future": "2011-2020", "scenarios": scenarios})
    years = project(study).tables["years"].pivot_table("median", "year", ["measure", "scenario"])
    volume, today = years["ice_volume_km3"], headwater.run(headwater.load(study)).series["ice_volume_km3"]
    assert volume.loc[2003].tolist() == pytest.approx([today.iloc[-1]] * 2, rel=1e-12)
    assert (volume.loc[2005:, "warm"] < volume.loc[2005:, "same"]).all()
    assert years.index.tolist() == list(range(2002, 2021))


def test_intervals_are_those_of_the_sets_on_any_number_of_threads(tmp_path):
    study = synthetic(tmp_path, "srm", glue={"samples": 300, "nse_min": -10, "volume_error_max_percent": 100})
    loaded = headwater.load(study)
    sets = headwater.glue(loaded, quiet=True)
    means = headwater.simulate(loaded, sets.members.query("behavioural"))["discharge_m3s"].mean("time")
    one, three = (project(study, sets=sets, temperature_c=0, threads=n).tables["changes"] for n in (1, 3))
    row = one.query("measure == 'annual_m3s'").iloc[-1]
    assert row[["lower", "median", "upper"]].tolist() == pytest.approx(np.quantile(means, [0.025, 0.5, 0.975]))
    pd.testing.assert_frame_equal(one, three, check_exact=True)


def test_known_shares_of_variance_come_back():
    # Effects of ±4, ±2, ±1 and ±3, a cross term of ±2, and a variance of 16 within each cell: 50 in all.
    cells = pd.DataFrame(
        itertools.product((-1, 1), repeat=4), columns=["scenario", "climate_model", "calibration", "sub_periods"]
    )
    cells["mean"] = cells.eval(
        "100 + 4 * scenario + 2 * climate_model + calibration + 3 * sub_periods + 2 * scenario * climate_model"
    )
    rows = uncertainty_by_source(cells.assign(variance=16, lower=cells["mean"] - 8, upper=cells["mean"] + 8))
    table = pd.DataFrame(rows).set_index("source")
    assert table["variance_percent"].tolist() == pytest.approx([32, 8, 2, 18, 32, 8])
    assert table.loc[["scenario", "parameters"]].iloc[:, 1:].to_numpy().tolist() == [[96, 104], [92, 108]]


def test_scenarios_that_differ_alone_own_all_the_variance(tmp_path):
    scenarios = {
        name: monthly_models(tmp_path / f"{name}.csv", {"a": (warming, 1), "b": (warming, 1)})
        for name, warming in (("low", 1), ("high", 4))
    }
    result = project(synthetic(tmp_path, "srm", climate={"future": "2041-2050", "scenarios": scenarios}))
    shares = result.tables["uncertainty"].groupby("source")["variance_percent"].mean()
    assert (shares["scenario"], shares.sum()) == pytest.approx((100, 100))


@pytest.mark.parametrize(("southern", "first"), [(False, 120), (True, 302)])
def test_onset_is_when_a_fifth_of_the_meltwater_has_passed(southern, first):
    days = np.arange(366)
    pulse = (days - first) % 366 < 92  # a fifth is 18.4 days
    np.testing.assert_array_equal(onset(np.column_stack([pulse, 0.0 * pulse]), days, southern), [139, np.nan])


def test_the_middle_model_of_each_group_is_selected(tmp_path):
    # Unstandardised, the spread of ±4 % within a group would outweigh the 1 °C between groups.
    groups = {"cool dry": (1, 0.9), "cool wet": (1, 1.3), "warm dry": (2, 0.9), "warm wet": (2, 1.3)}
    changes = {f"{name} {n}": (t, p + 0.04 * n) for name, (t, p) in groups.items() for n in (-1, 0, 1)}
    climate = {"future": "2041-2050", "scenarios": {"rcp": monthly_models(tmp_path / "models.csv", changes)}}
    study = synthetic(tmp_path, "srm", climate=climate)
    assert command("select-models", study, "--out", tmp_path / "out", "--quiet") == 0
    tables = headwater.open_result(tmp_path / "out").tables
    assert set(tables["models"].query("selected")["climate_model"]) == {f"{name} 0" for name in groups}
    assert tables["models"].iloc[0][["temperature_change_c", "precip_change_percent"]].tolist() == pytest.approx(
        [1, -14]
    )
    assert tables["cluster_errors"]["error"].iloc[0] == pytest.approx(2 * 12)


@pytest.mark.parametrize(
    ("climate", "message"),
    [
        ({}, "scenarios.*missing"),
        ({"future": "2041-2050", "scenarios": {"a": {"x": None}}}, "names no files"),
        ({"scenarios": {"a": "models.csv"}}, "future"),
        ({"future": "2091-2099", "scenarios": {"a": "models.csv"}}, "lacks some of the future years"),
        ({"future": "2041-2050", "reference": "1961-1990", "scenarios": {"a": "models.csv"}}, "whole calendar years"),
        ({"future": "2041-2050", "method": "dbc", "scenarios": {"a": "models.csv"}}, "is monthly"),
        ({"future": "2041-2050", "models": ["x", "y"], "scenarios": {"a": "models.csv"}}, "no scenario has 'y'"),
        ({"future": "2041-2050", "scenarios": {"a": "none.csv"}}, "none.csv"),
        ({"scenarios": {"a": {"temperature": 2}}}, "temperature_c"),
    ],
)
def test_bad_climate_settings(tmp_path, climate, message):
    monthly_models(tmp_path / "models.csv", {"x": (1, 1)})
    with pytest.raises(headwater.InputError, match=message):
        project(synthetic(tmp_path, "srm", climate=climate))


@pytest.mark.slow
def test_wolverine_to_2099_with_four_of_28_models(tmp_path):
    files = {name: str(data_folder() / "climate" / f"cmip5_alaska_monthly_{name}.csv") for name in ("rcp45", "rcp85")}
    historical = str(data_folder() / "climate" / "cmip5_alaska_monthly_historical.csv")
    climate = {"future": "2070-2099", "historical": historical, "scenarios": files, "models": 4}
    study = real(tmp_path, "wolverine", climate=climate, glacier={"geometry": "delta_h", "perennial_snow": "transfer"})
    selection = headwater.select_models(headwater.load(study))
    assert (
        selection.tables["models"].groupby("scenario")["selected"].agg(["size", "sum"]).values.tolist() == [[28, 4]] * 2
    )
    assert command("project", study, "--out", tmp_path / "out", "--quiet") == 0
    result = headwater.open_result(tmp_path / "out")
    used = {name: list(models) for name, models in result.summary["project"]["scenarios"].items()}
    assert used == selection.summary["select_models"]["selected"]
    assert max(medians(result, "onset_shift_days").values()) < 0
    volume = result.tables["years"].query("measure == 'ice_volume_km3'").pivot_table("median", "year", "scenario")
    assert 0 <= volume.loc[2099, "rcp85"] < volume.loc[2099, "rcp45"] < volume.loc[2010, "rcp45"]
