import itertools

import numpy as np
import pandas as pd
import pytest

import headwater
from headwater._methods.segmentation import best_cuts

from support.studies import edit, real, synthetic, weather

pytestmark = pytest.mark.slow

LEVELS = [0.025, 0.5, 0.975]
BOUNDS = ["lower_m3s", "median_m3s", "upper_m3s"]


def glue(tmp_path, model="srm", settings=(), **changes):
    lenient = {"samples": 600, "nse_min": -1, "volume_error_max_percent": 30, **dict(settings)}
    study = headwater.load(
        synthetic(tmp_path, model, glue={k: v for k, v in lenient.items() if v is not None}, **changes)
    )
    result = headwater.glue(study, quiet=True)
    return result, headwater.simulate(study, result.members)["discharge_m3s"].to_numpy()


def nse(flows, observed):
    known = ~np.isnan(observed)
    return 1 - ((flows - observed)[:, known] ** 2).mean(axis=1) / observed[known].var()


@pytest.mark.parametrize("sampling", ["latin_hypercube", "sobol"])
def test_stratified_samples_have_one_set_in_each_stratum(tmp_path, sampling):
    members = glue(tmp_path, settings={"sampling": sampling, "samples": 256})[0].members
    for name in ("srm.c_snow", "srm.c_rain"):
        assert sorted((members[name] * 256).astype(int)) == list(range(256))
    cells = np.histogram2d(members["srm.c_snow"], members["srm.c_rain"], 16, [[0, 1], [0, 1]])[0]
    assert (cells == 1).all() == (sampling == "sobol")


def test_a_logarithmic_range_gives_each_decade_its_share(tmp_path):
    settings = {"sampling": "latin_hypercube", "samples": 300}
    members = glue(tmp_path, settings=settings, ranges={"srm.recession_y": [0.0001, 0.1, "log"]})[0].members
    assert np.histogram(members["srm.recession_y"], [1e-4, 1e-3, 1e-2, 1e-1])[0].tolist() == [100] * 3


def test_a_range_above_another_stays_above_it_in_each_sub_period(tmp_path):
    ranges = {"srm.c_snow": [0.2, 1, "above srm.c_rain"], "srm.c_rain": [0, 1]}
    members = glue(tmp_path, settings={"sub_periods": ["04-01", "10-01"]}, ranges=ranges)[0].members
    for day in ("04-01", "10-01"):
        assert (members[f"srm.c_snow.{day}"] >= members[f"srm.c_rain.{day}"].clip(lower=0.2)).all()
    assert (members["srm.c_snow.04-01"] < members["srm.c_rain.10-01"]).any()


def test_likelihood_weights(tmp_path):
    result, flows = glue(tmp_path, settings={"weights": "likelihood"})
    members = result.members
    weights = np.where(members["behavioural"], members["nse"] + 1, 0)  # from the threshold, as that is negative
    np.testing.assert_allclose(members["weight"], weights / weights.sum())
    for step in range(0, 1095, 50):
        order = np.argsort(flows[:, step])
        expected = flows[order[np.searchsorted(np.cumsum(weights[order]) / weights.sum(), LEVELS)], step]
        assert result.series[BOUNDS].iloc[step].tolist() == expected.tolist()


@pytest.mark.parametrize("score", ["kge", "log_nse"])
def test_another_likelihood_measure(tmp_path, score):
    result, flows = glue(tmp_path, settings={"score": score, f"{score}_min": -0.5, "nse_min": None})
    result.save(tmp_path / "out")
    observed, members = result.series["observed_m3s"].to_numpy(), result.members
    if score == "kge":
        known = ~np.isnan(observed)
        simulated, seen = flows[:, known], observed[known]
        terms = (
            np.corrcoef(simulated, seen)[-1, :-1],
            simulated.std(axis=1) / seen.std(),
            simulated.mean(axis=1) / seen.mean(),
        )
        expected = 1 - np.linalg.norm(np.array(terms) - 1, axis=0)
    else:
        offset = np.nanmean(observed) / 100
        expected = nse(np.log(flows + offset), np.log(observed + offset))
    np.testing.assert_allclose(members[score], expected, atol=1e-9)
    assert members["behavioural"].equals((members[score] >= -0.5) & (members["volume_error_percent"].abs() <= 30))
    assert result.summary["scores"]["calibration"][score] == pytest.approx(members[score][members["behavioural"]].max())


@pytest.mark.parametrize(("season", "months"), [(["04-01", "09-30"], range(4, 10)), (["12-01", "02-29"], [12, 1, 2])])
def test_scoring_on_a_season_only(tmp_path, season, months):
    result, flows = glue(tmp_path, settings={"nse_min": -100}, periods={"season": season})
    inside = result.series.index.month.isin(months)
    np.testing.assert_allclose(
        result.members["nse"], nse(flows[:, inside], result.series["observed_m3s"][inside].to_numpy())
    )
    within = result.series[inside].eval("(upper_m3s - lower_m3s) / observed_m3s").mean()
    assert result.summary["glue"]["aril"] == pytest.approx(within)


def test_a_threshold_on_mass_balance(tmp_path):
    observed = {"mass_balance": {"years": "2002-2003", "mm_we_per_year": 100}}
    result, _ = glue(
        tmp_path, "glacier", {"mass_balance_error_max_mm_we": 300, "volume_error_max_percent": 90}, observed=observed
    )
    members = result.members
    monthly = headwater.simulate(headwater.load(tmp_path / "study.yaml"), members, variables=["mass_balance_mm_we"])
    balance = monthly["mass_balance_mm_we"].sel(time=slice("2001-10", "2003-09")).sum("time").to_numpy() / 2
    np.testing.assert_allclose(members["mass_balance_bias_mm_we"], balance - 100, atol=1e-8)
    flow_fits = (members["nse"] >= -1) & (members["volume_error_percent"].abs() <= 90)
    assert members["behavioural"].equals(flow_fits & (abs(balance - 100) <= 300))
    assert 0 < members["behavioural"].sum() < flow_fits.sum()


def test_sampling_goes_on_until_enough_sets_are_behavioural(tmp_path):
    members = glue(tmp_path, settings={"samples": 100, "behavioural_min": 150})[0].members
    assert members["behavioural"][:-100].sum() < 150 <= members["behavioural"].sum()
    at_once = glue(tmp_path, settings={"samples": len(members)})[0].members
    pd.testing.assert_frame_equal(members, at_once, check_exact=True)
    with pytest.warns(headwater.HeadwaterWarning, match="stopped at `glue.samples_max`"):
        assert (
            len(glue(tmp_path, settings={"samples": 100, "behavioural_min": 500, "samples_max": 250})[0].members) == 250
        )


def test_yearly_calibration_uses_each_years_sets_on_their_own(tmp_path):
    periods = {"calibration": "odd", "validation": "even"}
    result, flows = glue(tmp_path, settings={"calibration": "yearly", "volume_error_max_percent": 8}, periods=periods)
    series, kept = result.series, {}
    for year in (2001, 2003):
        on = series.index.year == year
        observed = series["observed_m3s"][on].to_numpy()
        volume = flows[:, on][:, ~np.isnan(observed)].sum(axis=1) / np.nansum(observed)
        kept[year] = (nse(flows[:, on], observed) >= -1) & (abs(volume - 1) <= 0.08)
        np.testing.assert_allclose(series[BOUNDS][on].T, np.quantile(flows[kept[year]][:, on], LEVELS, axis=0))
    assert (kept[2001] != kept[2003]).any()
    assert (kept[2001] & kept[2003]).any()
    assert result.summary["glue"]["behavioural_by_year"] == {str(year): sets.sum() for year, sets in kept.items()}
    pooled = np.concatenate([flows[sets] for sets in kept.values()])[:, series.index.year == 2002]
    np.testing.assert_allclose(series[BOUNDS].loc["2002"].T, np.quantile(pooled, LEVELS, axis=0))


def test_other_thresholds_and_sizes_give_what_their_own_runs_give(tmp_path):
    result, _ = glue(tmp_path, settings={"samples": 4000})
    thresholds, sizes = result.tables["thresholds"], result.tables["sample_sizes"]
    assert thresholds["behavioural"].is_monotonic_decreasing
    assert thresholds.index[0] < -1 < thresholds.index[-1]
    for row, settings in (
        (thresholds.iloc[-2], {"nse_min": float(thresholds.index[-2])}),
        (sizes.loc[1000], {"samples": 1000}),
    ):
        own = glue(tmp_path, settings={"samples": 4000} | settings)[0].summary["glue"]
        assert row[["behavioural", "aril", "pci", "puci"]].tolist() == pytest.approx(
            [own[name] for name in row.index[:4]]
        )
    assert result.summary["glue"]["large_enough"]
    with pytest.warns(headwater.HeadwaterWarning, match="sample is too small"):
        glue(tmp_path, settings={"samples": 40})


def test_only_the_named_parameters_are_split(tmp_path):
    members = glue(tmp_path, settings={"sub_periods": ["09-01", "06-01"], "sub_period_parameters": ["srm.c_rain"]})[
        0
    ].members
    assert list(members.columns[:3]) == ["srm.c_snow", "srm.c_rain.06-01", "srm.c_rain.09-01"]


def test_a_count_of_sub_periods_finds_the_seasons_of_the_weather(tmp_path):
    study = synthetic(tmp_path, "sixpar", step="day", glue={"samples": 10, "sub_periods": 3})
    day = weather().index.strftime("%m-%d")
    wet, warm = (day >= "11-16") | (day < "03-01"), (day >= "03-01") & (day < "07-16")
    weather().assign(precip_mm=1 + 9 * wet, tmin_c=10 * warm, tmax_c=5 + 10 * warm).to_csv(tmp_path / "weather.csv")
    assert headwater.glue(headwater.load(study), quiet=True).summary["glue"]["sub_periods"] == [
        "03-01",
        "07-16",
        "11-16",
    ]
    with pytest.raises(headwater.InputError, match="takes a whole year of weather"):
        headwater.glue(headwater.load(edit(study, end="2001-06-30")), quiet=True)


@pytest.mark.parametrize("count", [2, 3, 5])
def test_the_cuts_are_the_best_of_all(count):
    ring = np.random.default_rng(count).normal(size=(10, 2))

    def squares(cuts):
        arcs = np.split(np.roll(ring, -cuts[0], axis=0), np.array(cuts[1:]) - cuts[0])
        return sum(len(arc) * arc.var(axis=0).sum() for arc in arcs)

    assert tuple(best_cuts(ring, count)) == min(itertools.combinations(range(10), count), key=squares)


def test_the_durance_with_a_summer_sub_period_keeps_its_regression_values(tmp_path):
    study = real(tmp_path, "durance", glue={"sub_periods": ["06-01", "09-01"]})
    found = headwater.glue(headwater.load(study), quiet=True).summary["glue"]
    assert (found["aril"], found["pci"]) == pytest.approx((0.92, 0.72), abs=0.03)
