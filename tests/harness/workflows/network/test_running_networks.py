"""A network beside its sub-basins run apart, and its water."""

import numpy as np
import pandas as pd
import pytest

import headwater
from headwater_core.kernel.layout import LANES

from support.cf import cf_errors
from support.studies import (
    BANDS,
    CHAINS,
    DISCHARGE,
    GLACIER_BANDS,
    PRECIP,
    RIVER,
    SIZES,
    command,
    edit,
    river,
    started,
    synthetic,
    value,
    weather,
)


def at(result, node, column="discharge_m3s"):
    nodes = result.tables["nodes"]
    return nodes.loc[nodes["node"] == node, column].to_numpy()


def as_one_node(path):
    node = {"bands": "bands.csv", "observed": {"discharge": "discharge.csv"}}
    return edit(path, "network.yaml", basin={"bands": None}, observed={"discharge": None}, network={"only": node})


@pytest.mark.parametrize("model", CHAINS)
def test_a_network_of_one_node_equals_the_plain_study_to_the_last_bit(tmp_path, model):
    path = synthetic(tmp_path, model, 2)
    plain, network = (headwater.run(headwater.load(each)) for each in (path, as_one_node(path)))
    for name, table in plain.tables.items():
        pd.testing.assert_frame_equal(network.tables[name], table, check_exact=True)
    for key in ("scores", "water_balance", "sources_percent"):
        assert network.summary[key] == plain.summary[key]
    assert network.summary["network"]["only"]["scores"] == plain.summary["scores"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("workflow", "options"),
    [("calibrate", {}), ("glue", {}), ("forecast", {"date": "2008-04-01"}), ("project", {"temperature_c": 2})],
)
def test_so_does_each_workflow(tmp_path, workflow, options):
    balance = {"mass_balance": {"years": "2002-2007", "mm_we_per_year": -600}}
    path = synthetic(tmp_path, "mountain", 8, observed=balance, calibrate={"evaluations": 1500}, glue={"samples": 300})
    make = getattr(headwater, workflow)
    plain, network = (make(headwater.load(each), quiet=True, **options) for each in (path, as_one_node(path)))
    for name, table in plain.tables.items():
        pd.testing.assert_frame_equal(network.tables[name], table, check_exact=True)


@pytest.mark.parametrize("model", ["mountain", ["glacier", "hms"], "srm", "glacier"], ids=str)
def test_sub_basins_that_only_join_add_up_as_their_own_studies_do(tmp_path, model):
    path = edit(river(tmp_path, model, 2), network=None, step="month" if model == "glacier" else "day")
    BANDS.assign(area_km2=[10, 5, 30, 60], glacier_area_km2=[0, 0, 20, 50]).to_csv(tmp_path / "icy.csv", index=False)
    first = "srm" if model == "srm" else "glacier"
    own = (
        {"lapse_rate": 0.4},
        {"weather": "low.csv", "elevation_m": 1700} | ({"snow_cover": "cover.csv"} if model == "srm" else {}),
    )
    nodes = {"a": {"bands": "bands.csv", "to": "b"}, "b": {"bands": "icy.csv", first: own[0], "forcing": own[1]}}
    whole = headwater.run(headwater.load(edit(path, "whole.yaml", network=nodes)))
    a = headwater.run(headwater.load(edit(path, "a.yaml", basin={"bands": "bands.csv"}))).series
    b = headwater.run(
        headwater.load(edit(path, "b.yaml", basin={"bands": "icy.csv"}, forcing=own[1], **{first: own[0]}))
    ).series
    np.testing.assert_array_equal(at(whole, "a"), a["discharge_m3s"])
    assert abs(whole.summary["water_balance"]["residual_mm"]) < 1e-8
    for column in a.columns.intersection(whole.series.columns).drop(
        ["observed_m3s", "mass_balance_mm_we"], errors="ignore"
    ):
        is_depth = not column.endswith(("m3s", "km2", "km3"))
        expected = (90 * a[column] + 105 * b[column]) / 195 if is_depth else a[column] + b[column]
        np.testing.assert_allclose(whole.series[column], expected, atol=1e-9, err_msg=column)
    if model != "srm":
        assert whole.series["runoff_ice_mm"].sum() > 100
        ice = a["glacier_area_km2"], b["glacier_area_km2"]
        expected = (a["mass_balance_mm_we"] * ice[0] + b["mass_balance_mm_we"] * ice[1]) / sum(ice)
        np.testing.assert_allclose(whole.series["mass_balance_mm_we"], expected, atol=1e-9)


def random_network(seed):
    rng, nodes = np.random.default_rng(seed), {}
    count = int(rng.integers(2, 14))
    for n in range(count):
        node = {"to": f"n{rng.integers(n + 1, count)}"} if n + 1 < count else {}
        is_source = not any(each.get("to") == f"n{n}" for each in nodes.values())
        node |= {"bands": str(rng.choice(["bands.csv", "rest.csv"]))} if rng.random() < 0.6 or not n else {}
        node |= {"inflow": "inflow.csv"} if rng.random() < 0.2 or (is_source and "bands" not in node) else {}
        node |= {"reach": {"travel_days": rng.uniform(0, 6), "attenuation": rng.random()}} if rng.random() < 0.5 else {}
        diversion = {"to": f"n{rng.integers(n + 1, count)}"} if n + 1 < count and rng.random() < 0.6 else {}
        structures = [
            {
                "lake": {
                    "area_km2": 10 ** rng.uniform(-2, 2),
                    "coefficient": 10 ** rng.uniform(0, 2),
                    "exponent": rng.uniform(1, 4),
                }
            },
            {"reservoir": SIZES["reservoir"] | {"min_release_m3s": rng.uniform(0, 4)}},
            {"reservoir": {"capacity_hm3": rng.uniform(0, 30), "release": "inflow.csv"}},
            {"intake": {"capacity_m3s": rng.uniform(0, 9), "residual_m3s": rng.random(), **diversion}},
            *[{}] * 3,
        ]
        nodes[f"n{n}"] = node | structures[rng.integers(len(structures))]
    return dict(sorted(nodes.items(), key=lambda _: rng.random()))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_random_network_closes_its_budget_and_keeps_its_sources(tmp_path, seed):
    path, network = river(tmp_path, years=2), random_network(seed)
    study = headwater.load(path).replace({"network": network})
    result = headwater.run(study)
    balance, series = result.summary["water_balance"], result.series
    assert abs(balance["residual_mm"]) < 1e-8
    np.testing.assert_allclose(series.filter(regex="^runoff_.*_mm").sum(axis=1), series["runoff_mm"], atol=1e-9)
    # The same from the table alone, in m³/s times days.
    area, given = study.bands["area_km2"].sum(), pd.read_csv(tmp_path / "inflow.csv")["discharge_m3s"].sum()
    lost = [name for name, node in network.items() if "intake" in node and "to" not in node["intake"]]
    left = series["discharge_m3s"].sum() + sum(at(result, name, "diverted_m3s").sum() for name in lost)
    stored = sum(balance["storage_change_mm"].values()) + series["evaporation_mm"].sum()
    came = weather(2)["precip_mm"].sum() * area / 86.4 + given * sum("inflow" in node for node in network.values())
    assert left + stored * area / 86.4 == pytest.approx(came, rel=1e-11)
    assert (result.tables["nodes"]["discharge_m3s"] >= 0).all()


def test_snow_and_ice_arrive_at_the_outlet_as_they_left_their_sub_basin(tmp_path):
    path = edit(river(tmp_path, years=2), network=None)
    nodes = {
        "up": {"bands": "bands.csv", "intake": SIZES["intake"] | {"to": "end"}, "to": "end"},
        "end": {"reach": {"travel_days": 3}},
    }
    whole = headwater.run(headwater.load(edit(path, "whole.yaml", network=nodes))).series
    alone = headwater.run(headwater.load(edit(path, basin={"bands": "bands.csv"}))).series
    diverted = (alone["discharge_m3s"] - 0.3).clip(0, 2) / alone["discharge_m3s"]
    for column in ("runoff_snow_mm", "runoff_ice_mm"):
        expected = alone[column] * diverted + (alone[column] * (1 - diverted)).shift(3, fill_value=0)
        np.testing.assert_allclose(whole[column], expected, atol=1e-10)


def test_a_nodes_own_value_holds_against_a_shared_column_but_not_its_own(tmp_path):
    study = headwater.load(river(tmp_path, years=1)).replace({"upper.gr4j.x1": 50})
    names = ["upper.discharge_m3s", "town.production_store_mm"]
    shared = headwater.simulate(study, {"gr4j.x1": [350, 50]}, variables=names)
    own = headwater.simulate(study, {"gr4j.x1": [350, 350], "upper.gr4j.x1": [50, 900]}, variables=names)
    assert [bool((each[0] == each[1]).all()) for each in (*shared.values(), *own.values())] == [
        True,
        False,
        False,
        True,
    ]


TRIALS = {"inflow_factor": 1.7, "travel_days": 4.2, "attenuation": 0.9, "initial_level_m": 502, "sill_m": 499}
TRIALS |= {"max_release_m3s": 0.6, "capacity_hm3": 14, "adjustment_days": 20}
NODES = {"reach": "side", "lake": "pool", "reservoir": "dam", "intake": "high"}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "parameter"), [(n, e.name) for n, cls in RIVER.items() for e in cls._spec.parameters])
def test_each_parameter_of_a_river_acts_alike_on_every_path(tmp_path, name, parameter):
    side = {"inflow": "inflow.csv", "reach": SIZES["reach"], "to": "pool"}
    pool = {"lake": SIZES["lake"] | {"initial_level_m": 501}, "to": "town"}
    dam = {"reservoir": SIZES["reservoir"] | {"max_release_m3s": 0.8}, "to": "town"}
    path = river(tmp_path, years=2, network={"side": side, "pool": pool, "dam": dam})
    study, column, number = headwater.load(path), f"{NODES[name]}.{name}.{parameter}", TRIALS.get(parameter, 0.7)
    series = headwater.run(study.replace({column: number})).series.drop(columns="observed_m3s")
    assert not series["discharge_m3s"].equals(headwater.run(study).series["discharge_m3s"])
    for variables in (["discharge_m3s"], list(series)):
        members = {column: [*np.linspace(0.9, 1, LANES + 1) * number]}
        last = headwater.simulate(study, members, variables=variables).isel(member=-1)
        for each in variables:
            np.testing.assert_array_equal(last[each], series[each], each)
    model, flows = started(headwater.BmiModel, path), []
    model.set_value(column, np.array([number]))
    for _ in series.index:
        model.update()
        flows.append(value(model, DISCHARGE))
    np.testing.assert_array_equal(flows, series["discharge_m3s"])


def test_a_host_runs_the_network_with_one_budget_and_sets_any_node(tmp_path):
    path = river(tmp_path, years=1)
    model, study = started(headwater.BmiModel, path), headwater.load(path)
    model.set_value("glacier.ddf_snow", np.array([6.0]))  # for every sub-basin
    model.set_value("town.gr4j.x1", np.array([80.0]))
    with pytest.raises(ValueError, match="read-only"):
        model.get_value_ptr("glacier.ddf_snow")[0] = 5
    expected = headwater.run(study.replace({"glacier.ddf_snow": 6, "town.gr4j.x1": 80}))
    model.update_until(200)
    assert value(model, DISCHARGE) == expected.series["discharge_m3s"].iloc[199]
    assert value(model, f"upper.{DISCHARGE}") == at(expected, "upper")[199]
    assert value(model, "pool.lake_water_surface__elevation") == at(expected, "pool", "level_m")[199]
    assert model.get_grid_face_count(model.get_var_grid("town.land_surface__area")) == 4
    assert value(model, "town.land_surface__area").tolist() == [70, 20, 5, 0]
    assert "basin_glacier__area" not in model.get_output_var_names()  # it would be one sub-basin's
    model.set_value(f"high.{PRECIP}", np.array([500.0]))
    model.update_until(365)
    came, went, stored, leaked = (value(model, f"ngen::mass_{term}") for term in ("in", "out", "stored", "leaked"))
    added = (500 - weather(1)["precip_mm"].iloc[200]) * 90 / 275
    assert came == pytest.approx(sum(expected.summary["water_balance"]["inputs_mm"].values()) + added)
    assert (came - went - stored, leaked) == pytest.approx((0, 0), abs=1e-8)


def test_a_network_goes_on_from_its_state_bit_for_bit(tmp_path):
    path = river(tmp_path, years=2)
    whole = headwater.run(headwater.load(path))
    assert command("run", edit(path, "first.yaml", end="2001-07-15"), "--out", tmp_path / "first", "--quiet") == 0
    headwater.open_result(tmp_path / "first").save(tmp_path / "copy", report=False)
    rest = headwater.run(headwater.load(edit(path, "rest.yaml", restart="copy/state")))
    pd.testing.assert_frame_equal(rest.series, whole.series["2001-07-16":], check_exact=True)
    with pytest.raises(headwater.InputError, match=r"At town: .*another basin"):
        headwater.load(edit(tmp_path / "rest.yaml", network={"town": {"bands": "bands.csv"}}))


def test_each_sub_basins_glaciers_and_observations_are_reported_with_its_name(tmp_path):
    GLACIER_BANDS.to_csv(tmp_path / "glaciers.csv", index=False)
    balance = {"mass_balance": {"years": "2002-2003", "mm_we_per_year": 2000}}
    upper = {"bands": "bands.csv", "glacier_bands": "glaciers.csv", "observed": balance, "to": "pool"}
    path = river(tmp_path, years=4, network={"upper": upper})
    result = headwater.run(headwater.load(path))
    alone = edit(path, "alone.yaml", network=None, basin={"bands": "bands.csv", "glacier_bands": "glaciers.csv"})
    expected = headwater.run(headwater.load(alone)).tables["glaciers"]
    pd.testing.assert_frame_equal(result.tables["glaciers"].query("node == 'upper'").drop(columns="node"), expected)
    assert any(text.startswith("At upper: The mass balance is") for text in result.summary["warnings"])
    assert not result.summary["glacier"]["unconstrained"]


def test_trace_shows_one_node_with_a_closed_budget(tmp_path):
    study = headwater.load(river(tmp_path, years=1))
    trace = headwater.trace(study, "2001-07-01", node="high").tables["trace"]
    assert {name.split(".")[1] for name in trace} == {"glacier", "gr4j", "reach", "intake"}
    assert trace.filter(like="residual_mm").abs().max(axis=None) < 1e-9 < trace["high.intake.diverted_m3s"].min()
    with pytest.raises(headwater.InputError, match="Did you mean 'high'"):
        headwater.trace(study, node="hihg")


@pytest.mark.slow
def test_the_result_has_a_drawing_and_follows_the_cf_conventions(tmp_path):
    result = headwater.run(headwater.load(river(tmp_path, years=2)))
    result.save(tmp_path / "out")
    assert {"river", "gauges"} <= set(result.figure_names) and not cf_errors(tmp_path / "out")
    assert list(result.tables["nodes"])[:5] == ["date", "node", "discharge_m3s", "observed_m3s", "level_m"]
    names = {text.get_text() for text in result.plot("river").axes[0].texts}
    assert {"upper", "side", "pool", "high", "dam", "town"} <= names
