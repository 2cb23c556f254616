"""How a study's `network` is read, and what is refused."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import headwater
from bmi_glacier import BmiGlacier

from support.studies import BANDS, SIZES, edit, river, synthetic, weather

LOWLAND = {"bands": "rest.csv"}


def warnings_of(path):
    return " ".join(headwater.check(headwater.load(path)).summary["warnings"])


def with_network(folder, network, **changes):
    return edit(edit(river(folder, years=1), network=None), network=network, **changes)


def log_book(folder, **columns):
    """A year of a dam's records, with each column's values repeated to that length."""
    days = pd.date_range("2001-01-01", periods=365, name="date")
    pd.DataFrame({name: np.resize(each, 365) for name, each in columns.items()}, days).to_csv(folder / "log.csv")
    return "log.csv"


@pytest.mark.parametrize("structure", ["lake", "reservoir", "intake"])
def test_one_sub_basin_may_lie_above_a_structure(tmp_path, structure):
    path = with_network(tmp_path, {"a": LOWLAND | {"to": "b"}, "b": {structure: SIZES[structure]}})
    nodes = headwater.run(headwater.load(path)).tables["nodes"].set_index("node")
    assert nodes.loc["b", "inflow_m3s"].tolist() == pytest.approx(nodes.loc["a", "discharge_m3s"].tolist(), rel=1e-12)


@pytest.mark.parametrize("release", ["discharge_m3s", "Outflow (m3/s)", "release_m3s"])
def test_each_key_finds_its_own_column_of_one_file_and_a_steady_release_is_not_suspect(tmp_path, release):
    steady = [2.0] * 200 + [0.0] * 20 + list(np.linspace(2, 3, 145))
    log = log_book(tmp_path, inflow_m3s=[3.0, 4.0], **{release: steady, "Storage (kaf)": [50.0, 51.0]})
    dam = {"inflow": log, "reservoir": {"capacity_hm3": 65, "release": log}, "observed": {"storage": log}}
    result = headwater.run(headwater.load(with_network(tmp_path, {"dam": dam})))
    assert result.series["storage_hm3"].iloc[0] == pytest.approx(50 * 1.23348 + (3 - 2) * 0.0864, abs=1e-3)
    assert "log.csv, line" not in " ".join(result.summary["warnings"])


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ({"level_m": [563.2, 563.4] * 50 + [0]}, "level_m is 0 on 2001-04-11, far from the usual"),
        ({"Stage (cm)": [56620, 56640]}, r"off by -3.\d\d m on average"),
        ({"storage_hm3": [40.0, 41.0] * 50 + [0]}, "storage_hm3 is 0 on 2001-04-11"),
        ({"storage_hm3": [0.04, 0.05]}, "highest storage in log.csv is 0.05 hm³"),
    ],
)
def test_doubtful_levels_and_storage_get_a_warning(tmp_path, columns, warning):
    log = log_book(tmp_path, inflow_m3s=[3.0, 4.0], **columns)
    node = {"lake": {"area_km2": 1, "sill_m": 563, "coefficient": 40, "exponent": 2}, "observed": {"level": log}}
    if "storage_hm3" in columns:
        node = {"reservoir": {"capacity_hm3": 45, "target_hm3": 40}, "observed": {"storage": log}}
    result = headwater.run(headwater.load(with_network(tmp_path, {"x": node | {"inflow": log}})))
    assert re.search(warning, " ".join(result.summary["warnings"]))


@pytest.mark.parametrize(
    ("network", "message"),
    [
        ({"a": LOWLAND | {"to": "b"}, "b": {"to": "a"}, "c": LOWLAND}, r"in a loop: . → . → ."),
        ({"a": LOWLAND | {"to": "a"}}, "in a loop: a → a"),
        ({"a": LOWLAND | {"to": "b"}, "b": {"intake": {"capacity_m3s": 1, "to": "a"}}}, "in a loop"),
        ({"a": LOWLAND, "b": LOWLAND}, "2 outlets, with no `to`: a, b"),
        (
            {"a": LOWLAND | {"to": "twon"}, "town": {}},
            r"line \d+: network.a.to: 'twon' is not a node. Did you mean 'town'",
        ),
        ({"a": {"to": "b"}, "b": LOWLAND}, "network.a: no water reaches it"),
        ({"a.b": LOWLAND}, "cannot name a node"),
        ({"a": LOWLAND | {"to": "A"}, "A": {}}, "more than their case"),
        ({}, "it has 0 nodes"),
        ({f"n{n}": {} for n in range(1001)}, "from 1 to 1,000"),
        ({"a": LOWLAND | {"lak": {}}}, "Did you mean 'lake'"),
        ({"a": LOWLAND | {"glacier": {"ddf_snow": -1}}}, r"line \d+: network.a.glacier.ddf_snow: -1 is out of bounds"),
        ({"a": LOWLAND | {"forcing": {"weather": "low.csv"}}}, "network.a.forcing.elevation_m: missing"),
        ({"a": LOWLAND | {"observed": {"level": "discharge.csv"}}}, "network.a.observed.level: unknown key"),
        ({"a": LOWLAND | {"free": ["glacier.ddf_snw"]}}, "Did you mean 'glacier.ddf_snow'"),
        ({"a": LOWLAND | {"to": "b"}, "b": {"free": ["reach.travel_days"]}}, "no range here, or no effect"),
        ({"a": {"inflow": "discharge.csv"}}, "no value for 10 days, from 2001-04-11 on"),
        ({"a": {"inflow": "inflow.csv", "gr4j": {"x1": 5}}}, "the node has no `bands`"),
        ({"a": {"bands": "none.csv", "to": "b"}, "b": LOWLAND}, "none.csv"),
    ],
)
def test_a_network_that_cannot_work_is_refused_with_its_place(tmp_path, network, message):
    path = with_network(tmp_path, network)
    for read in (headwater.load, headwater.BmiModel().initialize):
        if "range here" in message or "ddf_snow'" in message:
            read = headwater.load  # a host does not calibrate
        with pytest.raises(headwater.InputError, match=message):
            read(path)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"basin": {"bands": "bands.csv"}}, "each sub-basin has its own `bands`"),
        ({"lake": SIZES["lake"]}, "under the node"),
        ({"model": ["glacier", "gr4j", "lake"]}, "a lake is a node of a `network`"),
        ({"observed": {"swe": "discharge.csv"}}, "of the sub-basin that it describes"),
        ({"forecast": {"node": "dma"}}, "Did you mean 'dam'"),
        ({"ranges": {"side.gr4j.x1": [10, 20]}}, "unknown key"),
    ],
)
def test_keys_that_do_not_fit_a_network_are_refused(tmp_path, changes, message):
    with pytest.raises(headwater.InputError, match=message):
        headwater.load(river(tmp_path, years=1, **changes))


def test_one_component_points_a_host_to_the_whole_model(tmp_path):
    with pytest.raises(headwater.InputError, match="BmiModel"):
        BmiGlacier().initialize(river(tmp_path, years=1))


def test_areas_that_include_what_lies_upstream_are_doubted_or_refused(tmp_path):
    nodes = {"a": {"bands": "bands.csv", "to": "b"}, "b": {"bands": "whole.csv"}}
    path = with_network(tmp_path, nodes)
    BANDS.assign(area_km2=BANDS["area_km2"] + [70, 20, 5, 0]).to_csv(tmp_path / "whole.csv", index=False)
    assert "network.b.bands: at every elevation they have as much ground and ice as the 90 km²" in warnings_of(path)
    with pytest.raises(
        headwater.InputError, match=r"add up to 275 km², and this is 185\. A node's `bands` are its own"
    ):
        headwater.load(edit(path, network={"b": {"bands": "whole.csv", "catchment_km2": 185}}))
    assert "upstream" not in warnings_of(edit(path, network={"b": {"bands": "whole.csv", "catchment_km2": 275}}))
    assert "upstream" not in warnings_of(edit(path, network={"b": LOWLAND}))
    assert "Is a sub-basin missing" in warnings_of(edit(path, network={"b": LOWLAND | {"catchment_km2": 300}}))


def box(folder, name, west, east):
    ring = [[west, 46], [east, 46], [east, 46.2], [west, 46.2], [west, 46]]
    (folder / name).write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    return name


def test_each_sub_basin_has_the_grids_mean_over_its_own_outline(tmp_path):
    table = weather(1)
    nodes = {
        "west": {"bands": "bands.csv", "outline": box(tmp_path, "west.geojson", 7.6, 8.4), "to": "east"},
        "east": LOWLAND | {"outline": box(tmp_path, "east.geojson", 8.6, 9.4)},
    }
    path = with_network(tmp_path, nodes, forcing={"weather": "grid.nc"})
    by_cell = {
        "pr": (table["precip_mm"].to_numpy()[:, None, None] * [[1, 3], [1, 3]], "mm d-1"),
        "tas": (table["tmin_c"].to_numpy()[:, None, None] + [[0, 4], [0, 4]], "degC"),
    }
    grid = xr.Dataset(
        {name: (("time", "lat", "lon"), values, {"units": units}) for name, (values, units) in by_cell.items()},
        {"time": table.index.to_numpy(), "lat": [45.6, 46.6], "lon": [8.0, 9.0]},
    )
    grid.to_netcdf(tmp_path / "grid.nc")
    found = headwater.simulate(
        headwater.load(path), {"gr4j.x1": [350]}, variables=["west.precipitation_mm", "east.precipitation_mm"]
    )
    np.testing.assert_allclose(found["west.precipitation_mm"][0], table["precip_mm"])
    np.testing.assert_allclose(found["east.precipitation_mm"][0], 3 * table["precip_mm"])
    assert "outline" not in warnings_of(path)
    whole = LOWLAND | {"outline": box(tmp_path, "whole.geojson", 7.6, 9.4)}
    assert "its outline holds that of west" in warnings_of(edit(path, network={"east": whole}))
    assert "At east: It has no `outline`" in warnings_of(
        edit(path, network={"east": LOWLAND}, basin={"longitude": 8.5})
    )


def test_the_run_has_the_dates_that_all_files_share(tmp_path):
    path = river(tmp_path, years=3)
    weather(3, 3)["2001-03-01":].to_csv(tmp_path / "low.csv")
    pd.read_csv(tmp_path / "inflow.csv", index_col="date")[:"2003-06-30"].to_csv(tmp_path / "inflow.csv")
    assert repr(headwater.load(path)).endswith("2001-03-01 to 2003-06-30>")


def test_a_gauge_in_mm_is_over_its_whole_catchment(tmp_path):
    nodes = {"a": {"bands": "bands.csv", "to": "b"}, "b": LOWLAND | {"observed": {"discharge": "mm.csv"}}}
    path = with_network(tmp_path, nodes)
    pd.DataFrame({"discharge [mm/day]": 2 + np.arange(365) % 2}, weather(1).index).to_csv(tmp_path / "mm.csv")
    assert headwater.run(headwater.load(path)).series["observed_m3s"].iloc[0] == pytest.approx(2 * 185 / 86.4)


def test_numbers_serve_as_names_and_stay_text(tmp_path):
    path = with_network(tmp_path, {})
    keys = "network:\n  2105: {bands: bands.csv, to: 010}\n  010: {bands: rest.csv}\n"
    path.write_text(path.read_text().replace("network: {}\n", keys))
    headwater.run(headwater.load(path)).save(tmp_path / "out", report=False)
    result = headwater.open_result(tmp_path / "out")
    assert list(result.summary["network"]) == result.tables["nodes"]["node"].unique().tolist() == ["2105", "010"]


def test_a_saved_network_finds_all_its_files_and_tables(tmp_path):
    rating = pd.DataFrame({"level_m": [0.0, 1, 3], "discharge_m3s": [0.0, 4, 60]})
    changes = {
        "pool.lake.rating": rating,
        **dict.fromkeys(f"pool.lake.{e}" for e in ("sill_m", "coefficient", "exponent")),
    }
    changes |= {"network.dam.reservoir": {"capacity_hm3": 9, "release": "inflow.csv"}, "upper.glacier.ddf_snow": 6}
    study = headwater.load(river(tmp_path / "here", years=1)).replace(changes)
    study.save(tmp_path / "there" / "copy.yaml")
    again = headwater.load(tmp_path / "there" / "copy.yaml")
    assert (again.parameters["upper.glacier.ddf_snow"], again.parameters["high.glacier.ddf_snow"]) == (6, 4)
    pd.testing.assert_frame_equal(*(headwater.run(each).tables["nodes"] for each in (again, study)))


@pytest.mark.parametrize(("model", "is_warned"), [("mountain", True), (["glacier", "hms"], True), ("hms", False)])
def test_only_hms_heeds_the_column_sub_basin(tmp_path, model, is_warned):
    path = synthetic(tmp_path, model, 1, step="day")
    BANDS.assign(sub_basin=list("aabb")).to_csv(tmp_path / "bands.csv", index=False)
    assert ("make it a node of a `network`" in warnings_of(path)) == is_warned


def test_a_reach_with_nothing_upstream_is_said_to_have_no_effect(tmp_path):
    assert "reach: it has no effect" in warnings_of(with_network(tmp_path, {"a": LOWLAND | {"reach": SIZES["reach"]}}))
