"""Calibration, forecasts and projections along a river. The gauges are synthetic: the model's own flows."""

import numpy as np
import pandas as pd
import pytest

import headwater
from headwater._ensemble.evidence.glacier import GlacierScorer
from headwater._study.study import data_of

from support.studies import SIZES, command, edit, river, weather

pytestmark = pytest.mark.slow

RANGES = {"glacier.precip_factor": [0.5, 2], "gr4j.x3": [20, 400, "log"]}


def observed(folder, years, changes=None, **keys):
    """The river of `river`, with gauges at upper, pool and town that the study with these changes would give."""
    path = river(folder, years=years, **keys)
    nodes = headwater.run(headwater.load(path).replace(changes or {})).tables["nodes"].set_index("date")
    for name, column, header in (
        ("upper", "discharge_m3s", "discharge_m3s"),
        ("pool", "mean_level_m", "level_m"),
        ("dam", "inflow_m3s", "inflow_m3s"),
        ("town", "discharge_m3s", "discharge_m3s"),
    ):
        nodes.loc[nodes["node"] == name, column].rename(header).to_csv(folder / f"{name}.csv")
    gauges = {"upper.observed.discharge": "upper.csv", "pool.observed.level": "pool.csv"}
    gauges |= {"town.observed.discharge": "town.csv", "dam.observed.inflow": "dam.csv"}
    return headwater.load(path).replace({f"network.{key}": name for key, name in gauges.items()})


def nse(simulated, seen):
    return 1 - ((simulated - seen) ** 2).sum() / ((seen - seen.mean()) ** 2).sum()


def test_the_joint_score_is_one_less_the_geometric_mean_of_the_shortfalls(tmp_path):
    study = observed(tmp_path, 2, {"glacier.precip_factor": 1.3}).replace(
        {"network.dam.observed.validation_only": True}
    )
    members = headwater.glue(study.replace({"ranges": RANGES, "glue.samples": 3}), quiet=True).tables["members"]
    names = {"upper": "upper.discharge_m3s", "pool": "pool.mean_level_m", "town": "discharge_m3s"}
    simulated = headwater.simulate(study, members, variables=list(names.values())).isel(member=0)
    own = [nse(simulated[e].values, pd.read_csv(tmp_path / f"{n}.csv").iloc[:, 1].to_numpy()) for n, e in names.items()]
    assert members.loc[0, ["nse_at_upper", "nse_at_pool_level", "nse_at_town"]].tolist() == pytest.approx(own)
    assert members.loc[0, "nse"] == pytest.approx(1 - np.prod(1 - np.array(own)) ** (1 / 3))
    assert "nse_at_dam_inflow" in members


@pytest.mark.parametrize(("upper", "high"), [(None, 2003), (2003, None), (2002, 2004), (2004, 2002)])
def test_the_ice_is_compared_with_its_maps_in_their_mean_year(tmp_path, upper, high):
    """Both sub-basins have 23 km² of ice. Their order does not count."""
    years = {f"network.{node}.glacier": {"ice_map_year": e} for node, e in (("upper", upper), ("high", high)) if e}
    study = headwater.load(river(tmp_path, years=4)).replace(years)
    assert GlacierScorer(data_of(study)).map.year == 2003


def test_calibration_finds_shared_freed_and_unknown_parameters_again(tmp_path):
    truth = {"glacier.precip_factor": 1.3, "upper.glacier.precip_factor": 0.8, "gr4j.x3": 200, "pool.lake.exponent": 2}
    study = observed(tmp_path, 3, truth, priors="none", calibrate={"evaluations": 12000, "sets": 0}).replace(
        {
            "ranges": RANGES | {"pool.lake.exponent": [1, 4]},
            "network.upper.free": ["glacier.precip_factor"],
        }
    )
    result = headwater.calibrate(study, quiet=True)
    assert result.summary["calibrate"]["parameters"] == pytest.approx(truth, rel=1e-3)
    assert result.summary["network"]["pool"]["level_scores"]["calibration"]["nse"] > 0.9999
    result.save(tmp_path / "out")
    again = headwater.run(headwater.load(tmp_path / "out" / "calibrated.yaml"))
    pd.testing.assert_frame_equal(again.tables["nodes"], result.tables["nodes"], check_exact=True)


def test_what_a_structure_leaves_out_is_calibrated_and_what_it_gives_is_kept(tmp_path):
    study = observed(tmp_path, 1).replace(
        {"network.pool.lake": {"area_km2": 3, "exponent": 2}, "network.town.reach": {}}
    )
    summary = headwater.run(study).summary
    own = {name for name in summary["study"]["ranges"] if name.count(".") == 2}
    assert own == {"pool.lake.sill_m", "pool.lake.coefficient", "town.reach.travel_days"}
    assert any("pool.lake.coefficient" in text and "town.reach.travel_days" in text for text in summary["warnings"])


def test_a_gauge_that_is_kept_for_validation_changes_nothing_but_its_own_scores(tmp_path):
    keys = {
        "ranges": RANGES,
        "calibrate": {"evaluations": 400, "sets": 8},
        "network.town.observed.validation_only": True,
    }
    study = observed(tmp_path, 2, {"glacier.precip_factor": 1.3}).replace(keys)
    other = study.replace({"network.town.observed.discharge": "inflow.csv"})
    first, second = (headwater.calibrate(each, quiet=True) for each in (study, other))
    assert first.summary["calibrate"] == second.summary["calibrate"] and "prediction" not in first.summary
    assert first.summary["scores"]["calibration"]["nse"] > 0.9 > second.summary["scores"]["calibration"]["nse"]
    with pytest.raises(headwater.InputError, match=r"the outlet, town, has none.*`calibrate` can do without"):
        headwater.glue(study)


def test_a_sub_basins_mass_balance_is_an_objective(tmp_path):
    balance = {"years": "2002-2003", "mm_we_per_year": -2500, "error_mm_we_per_year": 5}
    keys = {"ranges": {"glacier.ddf_ice": [2, 16]}, "calibrate": {"evaluations": 300, "sets": 0}}
    study = observed(tmp_path, 4).replace(keys | {"network.high.observed.mass_balance": balance})
    summary = headwater.calibrate(study, quiet=True).summary
    found = summary["network"]["high"]["glacier"]["observed_mass_balance"]
    assert "mass_balance_error" in summary["calibrate"]["objectives"]
    assert found["simulated_mm_we_per_year"] == pytest.approx(-2500, abs=50)


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    return observed(tmp_path_factory.mktemp("long"), 10, {"glacier.precip_factor": 1.1}, warm_up_years=1)


def forecast(study, **changes):
    return headwater.forecast(study.replace(changes) if changes else study, date="2010-04-01", quiet=True)


def test_a_forecast_gives_each_gauge_as_that_nodes_own_forecast_does(long):
    whole, at_dam = forecast(long), forecast(long, **{"forecast.node": "dam"})
    places = whole.tables["node_volumes"].groupby(["node", "flow"], sort=False)
    assert set(places.groups) == {("upper", "discharge"), ("high", "inflow"), ("dam", "inflow"), ("town", "discharge")}
    for result, place in ((whole, ("town", "discharge")), (at_dam, ("dam", "inflow"))):
        own = places.get_group(place).drop(columns=["node", "flow"]).reset_index(drop=True)
        pd.testing.assert_frame_equal(own, result.tables["volumes"])
    came = pd.read_csv(long.path.with_name("dam.csv"), index_col="date")["2010-04-01":"2010-09-30"].sum().item()
    assert at_dam.tables["volumes"].loc[0, "observed_hm3"] == pytest.approx(came * 0.0864)
    assert "This is the flow that arrives at dam." in str(at_dam)


def test_a_forecast_knows_nothing_of_any_nodes_later_days(long):
    def spoilt(name):
        table = pd.read_csv(long.path.with_name(name), index_col="date", parse_dates=True)
        table.loc["2010-04-01":] *= 1.2
        return table

    keys = {"network.side.inflow": "inflow.csv", "network.town.forcing.weather": "low.csv"}
    keys |= {"network.upper.observed.discharge": "upper.csv"}
    members = weather(1, 7, "2010-04-01")[:10].assign(member=1)
    first, second = (
        forecast(long, **changes, **{"forecast.weather": members}).tables["node_daily"].drop(columns="observed_m3s")
        for changes in ({}, {key: spoilt(name) for key, name in keys.items()})
    )
    pd.testing.assert_frame_equal(first, second, check_exact=True)


def test_an_intake_at_the_outlet_is_forecast_by_what_arrives_and_from_the_gauge_just_above(long):
    result = forecast(long, **{"network.town.to": "weir", "network.weir": {"intake": SIZES["intake"]}})
    assert result.summary["place_in_network"] == {"node": "weir", "flow": "inflow"}
    pd.testing.assert_frame_equal(result.tables["daily"], forecast(long).tables["daily"])


def test_a_given_flow_goes_over_from_its_last_value_to_that_of_earlier_years(long):
    days = pd.date_range("2001-01-01", "2010-03-31", name="date")
    steady, raised = (pd.DataFrame({"inflow_m3s": np.where(days.year < 2010, 5.0, now)}, days) for now in (5, 9))
    network = {"a": {"bands": "bands.csv", "to": "b"}, "b": {}}
    study = long.replace({"network": None, "basin.bands": "bands.csv"}).replace(
        {"basin.bands": None, "network": network}
    )
    flows = [
        forecast(study, **{"network.b.inflow": each, "end": "2010-03-31"}).tables["flows"]["simulated_m3s"][
            "2010-04-01":
        ]
        for each in (steady, raised)
    ]
    np.testing.assert_allclose((flows[1] - flows[0])[:60], 4 * np.exp(-np.arange(1, 61) / 20), atol=1e-3)


def test_a_forecast_names_the_file_that_is_short(long):
    inflow = pd.read_csv(long.path.with_name("inflow.csv"), index_col="date")[:"2010-03-20"]
    inflow.to_csv(long.path.with_name("late.csv"))
    with pytest.raises(headwater.InputError, match=r"late\.csv has a gap on 2010-03-21"):
        forecast(long, **{"network.side.inflow": "late.csv"})


def test_a_hindcast_scores_each_gauge(long):
    skill = headwater.hindcast(long.replace({"hindcast.weather": "observed"}), quiet=True).tables["node_skill_by_lead"]
    first = skill[skill["lead_days"] == 10].set_index("node")["mae_skill_persistence"]
    assert set(first.index) == {"upper", "dam", "town"} and first.min() > 0  # the model nearly is the truth


def test_a_projection_at_an_intake_is_that_of_its_weather_made_warmer(tmp_path):
    plain = {"bands": "rest.csv", "to": "weir"}
    town = plain | {"forcing": {"weather": "low.csv", "elevation_m": 1700}}
    network = {"a": plain, "b": town, "weir": {"intake": SIZES["intake"], "to": "end"}, "end": {"bands": "rest.csv"}}
    study = headwater.load(edit(edit(river(tmp_path, years=4, warm_up_years=1), network=None), network=network))
    warmer = {seed: weather(4, seed).eval("tmin_c = tmin_c + 3\ntmax_c = tmax_c + 3") for seed in (0, 3)}
    future = study.replace({"forcing.weather": warmer[0], "network.b.forcing.weather": warmer[3]})
    today, then = (
        headwater.run(each).tables["nodes"].query("node == 'weir' and date >= '2002'") for each in (study, future)
    )
    result = headwater.project(study.replace({"project.node": "weir"}), temperature_c=3, quiet=True)
    whole = headwater.project(study, temperature_c=3, quiet=True).tables["node_changes"]
    found = whole.query("node == 'weir' and scenario != 'present'").set_index(["flow", "measure"])["median"]
    assert found["diverted", "annual_m3s"] == pytest.approx(then["diverted_m3s"].mean())
    assert found["discharge", "q95_m3s"] == pytest.approx(then["discharge_m3s"].quantile(0.05))
    change = 100 * (then["inflow_m3s"].mean() / today["inflow_m3s"].mean() - 1)
    assert found["inflow", "annual_change_percent"] == pytest.approx(change)
    assert result.tables["changes"].set_index("measure").loc["annual_change_percent", "median"] == pytest.approx(change)
    assert set(result.tables["node_changes"].query("node == 'weir'")["flow"]) == {"inflow"}


def test_a_climate_models_days_keep_each_sub_basins_share_of_the_precipitation(tmp_path):
    wet = weather(10, 3).eval("precip_mm = 3 * precip_mm")
    wet.to_csv(tmp_path / "wet.csv")
    b = {"bands": "rest.csv", "forcing": {"weather": "wet.csv", "elevation_m": 2000}, "to": "c"}
    gauged = {"observed": {"discharge": "discharge.csv"}}
    network = {"a": {"bands": "rest.csv", "to": "c", **gauged}, "b": b | gauged, "c": {}}
    model = pd.concat([weather(20, 5), weather(20, 5, "2021-01-01")])
    model.to_csv(tmp_path / "model.csv")
    climate = {"reference": "2002-2010", "future": "2022-2030", "method": "ls", "scenarios": {"same": "model.csv"}}
    path = edit(edit(river(tmp_path, years=10, warm_up_years=1), network=None), network=network, climate=climate)
    changes = headwater.project(headwater.load(path), quiet=True).tables["node_changes"]
    assert changes.query("measure == 'annual_change_percent'")["median"].abs().max() < 6


def test_a_glaciers_future_on_a_river_closes_its_budget_and_says_what_is_given(long):
    result = headwater.project(long.replace({"climate.future": "2011-2020"}), temperature_c=2, quiet=True)
    row = result.tables["water_budget"].iloc[-1]
    came = row[["precipitation_mm", "ice_loss_mm", "created_mm"]].sum()
    assert came == pytest.approx(row[["evaporation_mm", "runoff_mm", "other_losses_mm", "storage_change_mm"]].sum())
    assert any("inflow of side is today's" in text for text in result.summary["warnings"])


def test_the_river_below_a_diversion_is_no_part_of_the_runoff_at_its_destination(long):
    result = headwater.project(
        long.replace({"project.node": "dam", "climate.future": "2011-2015"}), temperature_c=0, quiet=True
    )
    today = result.tables["water_budget"].iloc[0]
    flow = result.tables["changes"].query("scenario == 'present' and measure == 'annual_m3s'")["median"].item()
    assert today["runoff_mm"] == pytest.approx(flow * 86.4 * 365.25 / 90, rel=1e-3) and today["other_losses_mm"] > 100


@pytest.mark.parametrize("workflow", ["forecast", "hindcast", "project"])
@pytest.mark.parametrize(("model", "reason"), [("srm", "one sub-basin only"), (None, "no node upstream has `bands`")])
def test_a_workflow_that_cannot_run_a_network_says_so_at_once(tmp_path, workflow, model, reason):
    path = edit(river(tmp_path, "srm", 1), network=None, model=model)
    source = {"bands": "bands.csv"} if model else {"inflow": "inflow.csv"}
    with pytest.raises(headwater.InputError, match=reason):
        getattr(headwater, workflow)(headwater.load(edit(path, network={"a": source | {"to": "b"}, "b": source})))


def test_the_terminal_lists_each_gauge_and_node(tmp_path, capsys):
    assert command("run", river(tmp_path, years=1), "--out", tmp_path / "out", "--no-report") == 0
    gauges, nodes = capsys.readouterr().out.split("Gauges")[1].split("Nodes")
    assert "upper" in gauges and "dam" not in gauges and "dam" in nodes


def test_a_network_takes_its_transferred_sets_from_its_catchment_as_one_basin(tmp_path):
    study = headwater.load(river(tmp_path, years=1))
    with pytest.raises(headwater.InputError, match="transfer compares single basins"):
        headwater.transfer(study)
    sets = headwater.transfer(study.replace({"network": None, "basin.bands": "bands.csv"}), quiet=True)
    flows = headwater.simulate(study, sets, variables=["upper.discharge_m3s"])["upper.discharge_m3s"]
    np.testing.assert_allclose(flows.mean("member"), sets.series["discharge_m3s"])


def test_attribution_runs_a_river_unless_some_of_its_water_is_given(tmp_path):
    study = headwater.load(river(tmp_path, years=12))
    with pytest.raises(headwater.InputError, match=r"network\.side: attribution changes the weather"):
        headwater.attribute(study)
    study = study.replace({"network.side": None})
    shares = headwater.attribute(study, quiet=True).summary["sources_percent"]
    assert shares == pytest.approx(headwater.run(study).summary["sources_percent"])
