"""Priors, the sample of plausible sets, errors of observations, and the doubts that travel with the sets."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import truncnorm

import headwater
from headwater import BmiModel
from headwater._ensemble.evidence.glacier import GlacierScorer
from headwater._ensemble.space import Space
from headwater._readers.observations.balances import Balance, MassBalance
from headwater._study.display import forcing_table
from headwater._study.priors import Prior
from headwater._study.settings.climate import SimpleChange
from headwater._study.study import data_of
from headwater._workflows.climate.futures import ScenarioBuilder

from support.studies import BANDS, DISCHARGE, command, edit, started, synthetic, value, weather

pytestmark = pytest.mark.slow

TRUTH = {"glacier": {"ddf_snow": 3.2, "precip_seasonality": 0.2}, "gr4j": {"x3": 150, "x4": 2}}
PERIODS = {"calibration": "2002-2005", "validation": "2006-2007"}
BRIEF = {"evaluations": 2000, "sets": 24}


@pytest.fixture(scope="module")
def twin(tmp_path_factory):
    folder = tmp_path_factory.mktemp("twin")
    study = synthetic(folder, "mountain", 9, warm_up_years=1, periods=PERIODS, calibrate=BRIEF)
    flow = headwater.run(headwater.load(edit(study, "truth.yaml", **TRUTH))).series["discharge_m3s"]
    (flow * np.random.default_rng(1).lognormal(0, 0.15, len(flow))).to_csv(folder / "discharge.csv")
    return study


@pytest.fixture(scope="module")
def study(twin):
    return headwater.load(twin)


@pytest.fixture(scope="module")
def fit(study):
    return headwater.calibrate(study, quiet=True)


def has(result, text):
    return any(text in each for each in result.summary["warnings"])


def test_the_sample_has_the_sets_asked_for_and_the_shares_that_a_run_gives(study, fit):
    members = fit.members
    assert len(members) == 24 and (members["glacier.snowfall_factor"] == 1).all()
    assert (members["glacier.ddf_ice"] >= members["glacier.ddf_snow"]).all()
    own = members.filter(like=".").iloc[3].to_dict()
    for source, share in headwater.run(study.replace(own)).summary["sources_percent"].items():
        column = members[f"runoff_{source}_percent"]
        assert column.iloc[3] == pytest.approx(share)
        assert fit.summary["sources_percent_range"][source] == pytest.approx(np.percentile(column, [5, 95]))


def test_the_report_has_the_ranges_and_the_priors(fit, tmp_path):
    fit.save(tmp_path)
    low, high = fit.summary["sources_percent_range"]["snow"]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert f"snowmelt ({low:.0f} to {high:.0f})" in page and "rough likelihood" in page
    assert "priors_and_sample" in fit.figure_names


def test_later_commands_take_the_sample_and_repeat_its_doubts(study, fit, tmp_path):
    assert has(fit, "has not mixed")  # the search was too brief
    fit.save(tmp_path, report=False)
    projected, attributed = (
        headwater.project(study, sets=tmp_path, temperature_c=2),
        headwater.attribute(study, sets=fit),
    )
    assert (projected.summary["project"]["kind"], projected.summary["project"]["sets"]) == (
        "plausible",
        {"calibrate": 24},
    )
    assert has(projected, "has not mixed") and has(attributed, "has not mixed")
    for source, ends in fit.summary["sources_percent_range"].items():
        assert attributed.summary["sources_percent_range"][source] == pytest.approx(ends)
    assert attributed.summary["sources_percent"] == pytest.approx(fit.summary["sources_percent"])
    with pytest.warns(headwater.HeadwaterWarning, match="has not mixed"):
        flows = headwater.simulate(study, tmp_path)["discharge_m3s"]
    np.testing.assert_array_equal(flows, headwater.simulate(study, fit.members)["discharge_m3s"])
    np.testing.assert_array_equal(flows, headwater.Ensemble(study, fit).advance("2009-12-31")["discharge_m3s"])


def test_a_glacier_far_from_its_balance_is_repeated_where_the_study_has_no_balance(study):
    observed = {"observed.mass_balance": {"years": "2003-2005", "mm_we_per_year": 4000}}
    far = headwater.calibrate(study.replace(observed | {"ranges": {"gr4j.x3": [50, 300]}}), quiet=True)
    assert has(headwater.project(study, sets=far, temperature_c=1), "where 4,000 was observed")


def test_threads_change_nothing(study, fit):
    pd.testing.assert_frame_equal(
        headwater.calibrate(study, threads=8, quiet=True).members, fit.members, check_exact=True
    )


def test_a_cluster_changes_nothing(twin, fit, tmp_path):
    from support.cluster import local_cluster

    with local_cluster(2) as cluster:
        assert command("calibrate", twin, "--out", tmp_path, "--scheduler", cluster.scheduler_address, "--quiet") == 0
    pd.testing.assert_frame_equal(headwater.open_result(tmp_path).members, fit.members, check_exact=True)


def test_any_model_gives_a_sample_on_request_and_its_published_search_is_unchanged(tmp_path):
    study = headwater.load(synthetic(tmp_path, "gr4j", calibrate={"evaluations": 600}))
    plain, sampled = (headwater.calibrate(study.replace({"calibrate.sets": sets}), quiet=True) for sets in (0, 10))
    assert "members" not in plain.tables and "sources_percent_range" not in plain.summary
    assert len(sampled.members) == 10
    pd.testing.assert_frame_equal(plain.tables["pareto"], sampled.tables["pareto"], check_exact=True)


def test_the_sample_of_one_parameter_is_the_posterior_on_a_grid(study):
    """The 1,461 days count as 1,461 / 48 observations, and as twice that for the best set."""
    changes = {"ranges": {"gr4j.x3": [20, 900]}, "priors.gr4j.x3": {"mean": 300, "sd": 60}, "calibrate.sets": 512}
    narrow = study.replace(changes | {"calibrate.evaluations": 12_000})
    grid = np.linspace(20, 900, 441)
    flows = headwater.simulate(narrow, {"gr4j.x3": grid})["discharge_m3s"].sel(time=slice("2002", "2005")).to_numpy()
    observed = headwater.run(narrow).series["observed_m3s"]["2002":"2005"].to_numpy()
    shortfall = sum(((flows**p - observed**p) ** 2).mean(axis=1) / (observed**p).var() for p in (1, 0.5)) / 2
    likelihood = (shortfall / shortfall.min()) ** (-1461 / 96)
    density = likelihood * np.exp(-(((grid - 300) / 60) ** 2) / 2)
    mean = np.average(grid, weights=density)
    deviation = np.sqrt(np.average((grid - mean) ** 2, weights=density))
    result = headwater.calibrate(narrow, quiet=True)
    assert result.members["gr4j.x3"].mean() == pytest.approx(mean, abs=0.15 * deviation)
    assert result.members["gr4j.x3"].std() == pytest.approx(deviation, rel=0.12)
    assert result.summary["calibrate"]["parameters"]["gr4j.x3"] == pytest.approx(
        grid[(density * likelihood).argmax()], abs=2
    )
    assert result.summary["calibrate"]["sample"]["mixed"]


@pytest.mark.parametrize("factor", [0.5, 3])
def test_the_data_overrule_the_prior_of_precipitation(study, factor):
    table = weather(9).pipe(lambda own: own.assign(precip_mm=own["precip_mm"] / factor))
    wrong = study.replace({"forcing.weather": table, "calibrate.evaluations": 15_000})
    assert headwater.calibrate(wrong, quiet=True).members["glacier.precip_factor"].median() == pytest.approx(
        factor, rel=0.2
    )


def test_quantiles_of_the_priors_are_those_of_cut_normal_distributions(study):
    data = data_of(study.replace({"priors.gr4j.x4": "uniform", "priors.glacier.t_melt": {"mean": -7, "sd": 1}}))
    space = Space(data.ranges)
    found = space.members(space.at_quantiles(np.full((1, len(space)), 0.8), data.priors)).columns
    snow = truncnorm.ppf(0.8, -3.1 / 1.5, 5.9 / 1.5, 4.1, 1.5)
    ends = np.log(np.array([0.2, 5])) / np.log(1.6)
    expected = {
        "glacier.ddf_snow": snow,
        "glacier.ddf_ice": truncnorm.ppf(0.8, (snow - 7.2) / 2, 8.8 / 2, 7.2, 2),
        "glacier.precip_factor": 1.6 ** truncnorm.ppf(0.8, *ends),
        "glacier.t_melt": truncnorm.ppf(0.8, 3, 10, -7, 1),
        "gr4j.x4": 0.5 * 12**0.8,
    }
    assert {name: found[name][0] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("priors", "expected"),
    [
        ({"glacier.ddf_snw": {"mean": 4, "sd": 1}}, "glacier.ddf_snow"),
        ({"glacier.ddf_snow": [4, 1]}, "is not a prior"),
        ({"glacier.ddf_snow": {"mean": 4}}, "is not a prior"),
        ({"glacier.ddf_snow": {"mean": 4, "sd": 0}}, "is not above 0"),
        ({"glacier.ddf_snow": {"mean": 4, "sd": None}}, "missing"),
        ({"gr4j.x1": {"median": 200, "factor": 0.8}}, "is not above 1"),
        ({"glacier.t_melt": {"median": -1, "factor": 2}}, "is not above 0"),
        ({"glacier.ddf_snow": {"mean": 25, "sd": 1}}, "far outside the range"),
        ("flat", "is not a set of keys"),
    ],
)
def test_a_faulty_prior_is_refused(study, priors, expected):
    with pytest.raises(headwater.InputError, match=expected):
        study.replace({"priors": priors})


def test_a_range_outside_the_models_prior_does_without_it(study):
    data = data_of(study.replace({"ranges": {"glacier.lapse_rate": [0.9, 1.1], "gr4j.x4": [1, 3]}}))
    assert data.priors.by_name["glacier.lapse_rate"] is None and data.priors.by_name["gr4j.x4"]


def test_the_way_to_calibrate_on_the_fit_alone(study):
    ranges = {"keep_defaults": True, "glacier.snowfall_factor": [0.7, 2.5]}
    alone = study.replace({"priors": "none", "ranges": ranges, "glacier.precip_seasonality": 0, "calibrate.sets": 0})
    result = headwater.calibrate(alone, quiet=True)
    found = result.summary["calibrate"]
    assert "members" not in result.tables and "glacier.precip_seasonality" not in found["parameters"]
    assert 1 - found["convergence"]["losses"][0] == pytest.approx(result.summary["scores"]["calibration"]["mixed_nse"])
    assert has(result, "depend on temperature")


def test_errors_of_a_mean_balance_by_hand():
    years = [Balance((year,), -500.0) for year in range(2001, 2005)]
    survey = Balance(tuple(range(2001, 2011)), -400.0, error_mm_we=50.0)
    assert MassBalance(annual=years).error_mm_we == pytest.approx(np.hypot(340 / 2, 120))
    assert MassBalance(annual=years, means=[survey]).error_mm_we == pytest.approx(50)
    later = Balance(tuple(range(2011, 2021)), -900.0, error_mm_we=120.0)
    assert MassBalance(means=[survey, later]).error_mm_we == pytest.approx(65)


def test_the_sets_balances_spread_as_the_stated_error_does(study):
    """The discharge counts for next to nothing, so the balance alone holds the melt of ice."""
    truth = headwater.run(study).tables["glacier_years"]["mass_balance_mm_we"].loc[2003:2008].mean()
    observed = {"years": "2003-2008", "mm_we_per_year": round(truth), "error_mm_we_per_year": 40}
    settings = {"evaluations": 8000, "sets": 256, "independent_days": 3650}
    changes = {"observed.mass_balance": observed, "ranges": {"glacier.ddf_ice": [4, 12]}, "calibrate": settings}
    balances = headwater.calibrate(study.replace(changes), quiet=True).members["mass_balance_mm_we"]
    assert balances.mean() == pytest.approx(truth, abs=12)
    assert balances.std() == pytest.approx(40, rel=0.15)


def test_a_poor_survey_does_not_spoil_a_good_one(study):
    truth = headwater.run(study).tables["glacier_years"]["mass_balance_mm_we"].loc[2003:2005].mean()
    surveys = [
        {"years": "2003-2005", "mm_we_per_year": round(truth), "error_mm_we_per_year": 20},
        {"years": "2006-2009", "mm_we_per_year": round(truth) - 3000, "error_mm_we_per_year": 3000},
    ]
    changes = {
        "observed.mass_balance": surveys,
        "ranges": {"glacier.ddf_ice": [2, 16]},
        "calibrate.independent_days": 3650,
    }
    years = headwater.calibrate(study.replace(changes), quiet=True).tables["glacier_years"]
    assert years["mass_balance_mm_we"].loc[2003:2005].mean() == pytest.approx(truth, abs=20)


def test_priors_that_contradict_their_order_meet_between_them(study):
    """Both lie on the line where they are equal, at the mean of 6 and 4 weighted by their precisions: 4.08."""
    priors = {"glacier.ddf_snow": {"mean": 6, "sd": 1}, "glacier.ddf_ice": {"mean": 4, "sd": 0.2}}
    ranges = {"glacier.ddf_snow": [1, 10], "glacier.ddf_ice": [2, 16, "above glacier.ddf_snow"]}
    settings = {"evaluations": 8000, "sets": 256, "independent_days": 3650}
    members = headwater.calibrate(
        study.replace({"priors": priors, "ranges": ranges, "calibrate": settings}), quiet=True
    ).members
    assert members["glacier.ddf_ice"].mean() == pytest.approx(4.08, abs=0.1)
    assert Prior(3, 0.1, False).quantile(np.array([0.5]), 8, 16) == pytest.approx(8 + 0.1 * np.log(2) / 50, abs=1e-5)


def test_an_objective_that_is_undefined_is_named(study):
    with pytest.raises(headwater.InputError, match="annual_nse is undefined"):
        headwater.calibrate(study.replace({"periods.calibration": "2002-2003", "calibrate.objectives": ["annual_nse"]}))


def test_a_gauge_that_closes_each_winter_still_has_annual_scores(study, fit):
    flow = fit.series["observed_m3s"].where(fit.series.index.month > 2).rename("discharge_m3s").to_frame()
    scores = headwater.run(study.replace({"observed.discharge": flow})).summary["scores"]["calibration"]
    assert None not in (scores["annual_nse"], scores["flood_bias_percent"])


def test_glue_around_a_result_from_before_the_seasonal_factor_keeps_its_ranges(study, tmp_path):
    ranges = {"keep_defaults": True, "glacier.snowfall_factor": [0.7, 2.5]}
    changes = {"ranges": ranges, "glacier.precip_seasonality": 0, "calibrate": {"sets": 0, "evaluations": 90}}
    headwater.calibrate(study.replace(changes), quiet=True).save(tmp_path, report=False)
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    del summary["study"]["glacier"]["precip_seasonality"]
    (tmp_path / "summary.json").write_text(json.dumps(summary), "utf-8")
    members = headwater.glue(study.replace({"glue.samples": 20}), around=tmp_path, quiet=True).members
    assert members["glacier.snowfall_factor"].nunique() == 20 and "glacier.precip_seasonality" not in members


def test_the_map_counts_in_its_year_and_in_the_calibration_years(study):
    ice, basin = BANDS["glacier_area_km2"].sum(), BANDS["area_km2"].sum()
    scorer = GlacierScorer(data_of(study.replace({"glacier.ice_map_year": 2009, "glacier.balance_year_start": 1})))
    at_once, later = np.hypot(0.05 * ice, 0.005 * basin), np.linalg.norm([0.05 * ice, 0.005 * basin, 0.005 * 5.5 * ice])
    assert scorer.map.scores(np.full((3287, 1), ice - 2))["ice_map_misfit"] == pytest.approx(
        np.hypot(2 / at_once, 2 / later)
    )


def test_the_map_keeps_a_glacier_that_the_fit_alone_would_melt(tmp_path):
    thin = BANDS.assign(ice_thickness_m=np.where(BANDS["glacier_area_km2"] > 0, 25, 0))
    path = synthetic(tmp_path, "mountain", 12, periods={"calibration": "2010-2012"})
    study = headwater.load(path).replace({"basin.bands": thin})
    lost = headwater.run(study.replace({"glacier.t_melt": -4}))
    assert has(lost, "of its map")
    settings = {"evaluations": 1500, "sets": 16, "independent_days": 200}
    flow = lost.series["discharge_m3s"] * np.random.default_rng(0).lognormal(0, 0.3, len(lost.series))
    study = study.replace(
        {"observed.discharge": flow.to_frame(), "ranges": {"glacier.t_melt": [-4, 3]}, "calibrate": settings}
    )
    with_map, alone = (
        headwater.calibrate(study.replace({"priors": priors}), quiet=True)
        for priors in ({"glacier.t_melt": "uniform"}, "none")
    )
    assert has(alone, "of its map") and not has(with_map, "of its map")


def test_the_year_of_the_map_is_asked_for_and_may_lie_outside_the_run(study):
    assert any("ice_map_year" in note for note in headwater.run(study).summary["notes"])
    early = headwater.run(study.replace({"glacier.ice_map_year": 1970}))
    assert has(early, "starts with the mapped ice")
    pd.testing.assert_frame_equal(early.series, headwater.run(study).series)


def test_swe_can_be_that_of_the_ice_free_ground(study):
    ensemble = headwater.Ensemble(study)
    days, ground, rows = (
        pd.date_range("2002-01-15", periods=8, freq="45D"),
        BANDS["area_km2"] - BANDS["glacier_area_km2"],
        [],
    )
    for day in days:
        ensemble.advance(day)
        rows.append(
            np.average(ensemble.state["land_surface~ice-free_snowpack__liquid-equivalent_depth"][0], weights=ground)
        )
    table = pd.DataFrame({"date": days, "swe_mm": rows})
    scores = [
        headwater.run(study.replace({"observed.swe": {"file": table, "ice_free": flag}})).summary["evidence"]["swe_nse"]
        for flag in (True, False)
    ]
    assert scores[0] == pytest.approx(1) and scores[1] < 0.99


def test_years_in_neither_period_are_scored(study, fit):
    series = fit.series["2008":]
    assert fit.summary["scores"]["other"]["pbias_percent"] == pytest.approx(
        100 * (series["discharge_m3s"].sum() / series["observed_m3s"].sum() - 1)
    )
    flow = fit.series["observed_m3s"].where(fit.series.index < "2008", lambda own: own / 2).rename("discharge_m3s")
    assert has(headwater.run(study.replace({"observed.discharge": flow.to_frame()})), "neither period (2008-2009)")


def test_a_model_that_cannot_tell_wet_years_from_dry_ones_is_said_to(study, fit):
    observed = fit.series["observed_m3s"]["2002":"2005"]
    years = pd.DataFrame({"observed": observed, "simulated": fit.series["discharge_m3s"]}).dropna().resample("YS")
    means, floods, scores = years.mean(), years.max().mean(), fit.summary["scores"]["calibration"]
    assert scores["annual_nse"] == pytest.approx(
        1 - (means.diff(axis=1)["simulated"] ** 2).mean() / means["observed"].var(ddof=0)
    )
    assert scores["flood_bias_percent"] == pytest.approx(100 * (floods["simulated"] / floods["observed"] - 1))
    assert not has(fit, "wet years from dry")
    mirrored = (2 * means["observed"].mean() - means["observed"]) / means["observed"]
    flow = (observed * mirrored.reindex(observed.index, method="ffill")).rename("discharge_m3s").to_frame()
    changes = {"observed.discharge": flow, "periods.validation": None, "ranges": {"gr4j.x3": [50, 300]}}
    assert has(headwater.calibrate(study.replace(changes), quiet=True), "wet years from dry")


def test_a_trend_that_contradicts_the_gauge_or_comes_from_the_start_is_doubted(tmp_path):
    study = headwater.load(synthetic(tmp_path, "mountain", 14, warm_up_years=1))
    flow = headwater.run(study).series[["discharge_m3s"]]
    drifting = study.replace({"observed.discharge": flow.mul(np.linspace(0.6, 1.4, len(flow)), axis=0)})
    slow = study.replace({"observed.discharge": flow, "warm_up_years": 0, "gr4j.x1": 2500})
    for workflow in (headwater.attribute, lambda own: headwater.project(own, temperature_c=1)):
        assert has(workflow(drifting), "differs significantly from the observed")
        assert has(workflow(slow), "stored at the start gives runoff a trend")
        sound = workflow(study.replace({"observed.discharge": flow, "warm_up_years": 3}))
        assert not has(sound, "differs significantly") and not has(sound, "gives runoff a trend")


def test_a_snowfall_factor_says_what_it_does_under_other_weather(twin, study):
    assert has(headwater.run(study.replace({"glacier.snowfall_factor": 1.8})), "depend on temperature")
    assert not has(headwater.run(study.replace({"glacier.snowfall_factor": 1.1})), "depend on temperature")
    for use in (
        lambda: started(BmiModel, edit(twin, "wet.yaml", glacier={"snowfall_factor": 1.8})),
        lambda: started(BmiModel, twin).set_value("glacier.snowfall_factor", np.array([1.8])),
        lambda: headwater.Ensemble(study, {"glacier.snowfall_factor": [1, 1.8]}),
    ):
        with pytest.warns(headwater.HeadwaterWarning, match="depend on temperature"):
            use()


def test_the_same_future_weather_gives_the_same_flow_in_project_run_and_bmi(twin, study, fit):
    calibrated = study.replace(fit.summary["calibrate"]["parameters"] | {"climate.future": "2010-2017"})
    future = ScenarioBuilder(data_of(calibrated), 1, print).under_change(SimpleChange(4, 0)).data
    assert future.forcing.warming.max() > 3  # which a run and a host cannot know
    forcing_table(future).to_csv(twin.parent / "warm.csv")
    sections = {name: {} for name in TRUTH}
    for key, each in fit.summary["calibrate"]["parameters"].items():
        sections[key.split(".")[0]][key.split(".")[1]] = each
    path = edit(twin, "warm.yaml", **sections, forcing={"weather": "warm.csv"})
    series, model, stepped = headwater.run(headwater.load(path)).series, started(BmiModel, path), []
    for _ in range(len(series)):
        model.update()
        stepped.append(value(model, DISCHARGE))
    np.testing.assert_array_equal(stepped, series["discharge_m3s"])
    budget = headwater.project(calibrated, temperature_c=4, seed=1, quiet=True).tables["water_budget"].iloc[-1]
    assert budget["runoff_mm"] == pytest.approx(series["runoff_mm"]["2010":].sum() / 8)
