"""What a projection says of floods, low flows, single days, the melt season and the ice that is left."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import headwater
from headwater._methods.climate.extremes import RETURN_YEARS, l_moments, levels_of_shape, return_levels

from support.projections import project
from support.studies import GLACIER_BANDS, edit, synthetic, weather

pytestmark = pytest.mark.slow

SCENARIOS = {"hot": {"temperature_c": 4}, "same": {"temperature_c": 0}, "wet": {"precip_percent": 20}}


def test_l_moments_by_hand():
    # Half the mean difference of the pairs, and a third of the mean second difference of the triples.
    assert l_moments(np.array([1.0, 2, 4, 9])) == pytest.approx((4, 26 / 12, (1 + 6 + 2 + 3) / 12))


def test_levels_of_a_long_record_are_scipys():
    law = stats.genextreme(-0.15, 50, 12)
    record, expected = law.ppf((np.arange(20_000) + 0.5) / 20_000), law.ppf(1 - 1 / np.array(RETURN_YEARS))
    np.testing.assert_allclose(levels_of_shape(record[:, None], -0.15)[:, 0], expected, rtol=0.002)


def test_the_intervals_of_twenty_years_hold_the_true_levels():
    rng, held = np.random.default_rng(3), []
    for shape in rng.normal(-0.1, 0.12, 600):
        law = stats.genextreme(shape, 50, 12)
        lower, upper = np.quantile(return_levels(law.rvs(20, rng))[0], [0.025, 0.975], axis=1)
        truth = law.ppf(1 - 1 / np.array(RETURN_YEARS))
        held.append((lower <= truth) & (truth <= upper))
    assert ((np.mean(held, axis=0) > 0.92) & (np.mean(held, axis=0) < 0.98)).all()


def test_the_models_change_is_applied_to_the_observed_record(tmp_path):
    path = synthetic(tmp_path, "gr4j", 9, warm_up_years=1, climate={"scenarios": SCENARIOS}, project={"daily": True})
    result = project(path)
    table = result.tables["extremes"].set_index(["scenario", "measure"])
    observed = pd.read_csv(tmp_path / "discharge.csv", index_col=0, parse_dates=True)["discharge_m3s"]
    days = result.tables["daily"].pivot(index="date", columns="scenario", values="discharge_m3s")

    def flood(flow):
        return flow.resample("YS").max().mean()

    def low_flow(flow):
        years = [own for _, own in flow.groupby(pd.Grouper(freq="YS-JUL")) if len(own) >= 365]
        return np.mean([own.rolling(7).mean().min() for own in years])

    for name, measure in (("mean_annual_flood", flood), ("seven_day_low_flow", low_flow)):
        for scenario in ("present", *SCENARIOS):
            expected = measure(observed["2002":]) * measure(days[scenario]) / measure(days["present"])
            row = table.loc[scenario, name]
            assert (row["median_m3s"], row["basis"]) == (pytest.approx(expected), "observed")
            assert row["lower_m3s"] < expected < row["upper_m3s"]
    assert (table.loc["same", "change_percent"] == 0).all()
    assert (table.loc["wet", "change_percent"] > 10).all()
    assert any("keeps today's storms" in text for text in result.summary["notes"])

    wetter = weather(9).assign(precip_mm=lambda rows: 1.2 * rows["precip_mm"])
    alone = headwater.run(headwater.load(path).replace({"forcing.weather": wetter})).series["discharge_m3s"]
    np.testing.assert_allclose(days["wet"], alone["2002":], rtol=1e-12)
    season = result.tables["melt_season"].set_index("scenario")
    assert season.loc["wet", "precip_change_percent"] == pytest.approx(20)
    assert "floods" in result.figure_names


def test_with_no_gauge_they_are_the_models_own_and_a_short_or_monthly_run_has_fewer(tmp_path):
    result = project(synthetic(tmp_path, "gr4j", 3, observed=None), precip_percent=10)
    table = result.tables["extremes"].set_index(["scenario", "measure"]).loc["present"]
    assert table.loc["mean_annual_flood", "median_m3s"] == table.loc["mean_annual_flood", "simulated_m3s"]
    assert np.isnan(table.loc["flood_100_years", "median_m3s"])
    assert any("the model's own, which are usually too low" in text for text in result.summary["warnings"])
    assert "too few years" in str(result)
    assert "daily" not in result.tables

    monthly = synthetic(tmp_path, "glacier", 4)
    assert "extremes" not in project(monthly, temperature_c=1).tables
    with pytest.raises(headwater.InputError, match="this study runs by month"):
        headwater.load(edit(monthly, project={"daily": True}))


def test_the_finding_names_every_scenario_with_the_ice_that_it_leaves(tmp_path):
    GLACIER_BANDS.to_csv(tmp_path / "glaciers.csv", index=False)
    changes = {"climate": {"scenarios": SCENARIOS, "future": "2021-2030"}, "project": {"daily": True}}
    path = synthetic(tmp_path, "mountain", 7, basin={"glacier_bands": "glaciers.csv"}, **changes)
    result = project(path)
    today = headwater.run(headwater.load(path)).series["ice_volume_km3"].iloc[-1]
    volumes = (
        result.tables["years"].query("measure == 'ice_volume_km3' and year == 2030").set_index("scenario")["median"]
    )
    left = result.tables["changes"].query("measure == 'ice_left_percent'").set_index("scenario")["median"]
    pd.testing.assert_series_equal(left, 100 * volumes / today)
    hot, same, wet = (f"{left[name]:.0f} % under {name}" for name in SCENARIOS)
    assert f"left at the end of 2030, as a share of today's, is {hot}, {same} and {wet}." in " ".join(
        str(result).split()
    )

    days = result.tables["daily"].groupby("scenario")["date"].agg(["min", "max"]).astype(str)
    assert days.loc[["present", "hot"]].to_numpy().tolist() == [
        ["2001-01-01", "2007-12-31"],
        ["2008-01-01", "2030-12-31"],
    ]
    lines = [line for line in result.plot("glacier").axes[1].get_lines() if np.min(line.get_xdata()) < 2007]
    assert {line.get_color() for line in lines} == {"#555555"}  # the past is drawn once, and not for each scenario
    season = result.tables["melt_season"].set_index("scenario")
    assert season.loc["hot", "temperature_change_c"] == pytest.approx(4)
    assert season.loc["hot", "snow_cover_change_percent"] < -10
    glaciers = result.tables["glaciers"].query("scenario == 'hot'").set_index(["year", "glacier_id"])["ice_volume_km3"]
    assert glaciers[2010, "thin"] == glaciers[2030, "thin"] < glaciers[2010, "large"]
    assert not any("treated as one glacier" in text for text in result.summary["warnings"])

    pooled = project(edit(path, basin={"glacier_bands": None}))
    assert sum("treated as one glacier" in text for text in pooled.summary["warnings"]) == 1
    assert any("So coarse" in text for text in pooled.summary["warnings"])


def test_the_days_of_depletion_by_hand(tmp_path):
    path = synthetic(tmp_path, "srm", 3)
    days = weather(3).index
    cover = np.interp(days.day_of_year, [100, 200, 300, 330], [1, 0, 0, 1]) * 0.999 + 0.0005
    pd.DataFrame({f"z{n}": cover for n in range(1, 5)}, days).to_csv(tmp_path / "cover.csv")
    today = project(path, temperature_c=2).tables["melt_season"].iloc[0]
    assert today["depletion_start"] in ("04-20", "04-21")  # day 110, but for rounding
    assert today["depletion_end"] in ("07-09", "07-10")


def test_a_climate_model_that_does_not_change_gives_no_change_of_floods(tmp_path):
    """It has the observed kind of weather, in other draws."""
    climate = {"reference": "2002-2031", "future": "2041-2070", "scenarios": {"steady": {"one": "model.csv"}}}
    path = synthetic(tmp_path, "gr4j", 31, warm_up_years=1, climate=climate)
    rows = []
    for seed in range(1, 25):
        weather(70, seed).drop(columns="pet_mm").to_csv(tmp_path / "model.csv")
        result = project(path)
        rows.append(result.tables["extremes"].set_index(["scenario", "measure"]).loc["steady", "mean_annual_flood"])
    table = pd.DataFrame(rows)
    changes = np.log1p(table["change_percent"] / 100)
    assert abs(changes.mean()) < 2 * changes.sem()
    assert ((table["change_lower_percent"] < 0) & (table["change_upper_percent"] > 0)).sum() >= 21
    short = project(edit(path, climate={"future": "2041-2055"}))
    assert any("only 15 years here" in text for text in short.summary["warnings"])
    assert "keeps today's storms" not in " ".join(str(result).split())


def test_yearly_and_multi_year_calibration_are_overlaid_and_an_unusual_chosen_set_is_warned_of(tmp_path):
    glue = {"samples": 60, "nse_min": -1000, "volume_error_max_percent": 1000}
    changes = {"glue": glue, "strategies": {"sub_periods": [1]}, "project": {"daily": True}}
    path = synthetic(tmp_path, "mountain", 4, **changes)
    result = project(path, sets=headwater.strategies(headwater.load(path), quiet=True), temperature_c=-3)
    for name in ("hydrograph_by_calibration", "flow_duration_by_calibration"):
        labels = [line.get_label() for line in result.plot(name).axes[0].get_lines()]
        assert {"Yearly calibration", "Multi-year calibration"} <= set(labels)
    assert any("Do not design on that one series alone" in text for text in result.summary["warnings"])
