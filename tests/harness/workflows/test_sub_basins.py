import json
import math

import numpy as np
import pandas as pd
import pyproj
import pytest
import yaml

import headwater
from headwater_core.base.files import ReadLog
from headwater_core.config.yaml_file import read_yaml
from headwater_core.places.outline import read_outline

from support.rasters import EQUAL_AREA, X, Y, box, raster
from support.studies import command, data_folder, synthetic

pytestmark = pytest.mark.slow

TO_DEGREES = pyproj.Transformer.from_crs(EQUAL_AREA, 4326, always_xy=True).transform


def strips(path, *rows):
    """Sub-basins 1 km wide, each as its name, where it drains to, its western and eastern edge in m, and its river."""
    features = [
        {
            "type": "Feature",
            "properties": {"sub_basin": name, "drains_to": to, "river_km": river[0] if river else None},
            "geometry": json.loads(box(path, X + west, Y, X + east, Y - 1000).read_text()),
        }
        for name, to, west, east, *river in rows
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@pytest.fixture
def slope(tmp_path):
    """A basin of 2 by 1 km that rises eastward by 10 m a pixel, from 1005 to 1195 m, divided at 1150 m."""
    dem = raster(tmp_path / "dem.tif", np.tile(1005.0 + 10 * np.arange(30), (20, 1)))
    return dem, strips(tmp_path / "parts.json", ("upper", "town", 1500, 2000), ("town", None, 0, 1500, 38.88))


def saved(tmp_path, *maps, **options):
    """The result, its section, and a reader of its tables."""
    result, folder = headwater.bands(*maps, **options), tmp_path / "out"
    result.save(folder, report=False)
    return result, read_yaml(folder / "network.yaml").data["network"], lambda name: pd.read_csv(folder / name)


def test_each_sub_basin_gets_its_bands_and_its_node(slope, tmp_path):
    glacier = box(tmp_path / "g.json", X + 1600, Y, X + 2000, Y - 500)
    debris = box(tmp_path / "d.json", X + 1600, Y, X + 1700, Y - 500)
    result, network, table = saved(tmp_path, *slope, glaciers=glacier, debris=debris)
    upper = {"bands": "upper/bands.csv", "glacier_bands": "upper/glacier_bands.csv", "outline": "upper/outline.geojson"}
    assert network == {
        "upper": upper | {"to": "town"},
        "town": {"bands": "town/bands.csv", "outline": "town/outline.geojson", "reach": {"travel_days": 0.3}},
    }
    columns = ["lower_m", "upper_m", "elevation_m", "area_km2", "glacier_area_km2", "debris_area_km2"]
    assert table("upper/bands.csv")[columns].to_numpy() == pytest.approx(
        np.array([[1100, 1200, 1175, 0.5, 0.2, 0.05]]), rel=1e-5
    )
    assert table("town/bands.csv")[columns].to_numpy() == pytest.approx(
        np.array([[1000, 1100, 1050, 1, 0, 0], [1100, 1200, 1125, 0.5, 0, 0]]), rel=1e-5
    )
    (ring,) = read_outline(tmp_path / "out" / "upper" / "outline.geojson", ReadLog())
    assert ring[:, 0].min() == pytest.approx(TO_DEGREES(X + 1500, Y)[0], abs=1e-6)
    assert not result.summary["warnings"]
    assert any("speed is a guess" in note for note in result.summary["notes"])


def test_a_glacier_across_a_divide_has_the_thickness_of_the_whole(slope, tmp_path):
    result, _, table = saved(tmp_path, *slope, glaciers=box(tmp_path / "g.json", X + 1000, Y, X + 2000, Y - 500))
    # Its cells span 90 m, on a slope of 1 in 10. Either half alone would span 40 m.
    stress = 1e5 * (0.005 + 1.598 * 0.09 - 0.435 * 0.09**2)
    thickness = stress / (0.8 * 900 * 9.81 * math.sin(math.atan(0.1)))
    for name in ("upper", "town"):
        rows = table(f"{name}/glacier_bands.csv")[["glacier_area_km2", "ice_thickness_m", "thickness_is_estimated"]]
        assert rows.to_numpy().tolist() == [pytest.approx([0.25, thickness, True], rel=2e-3)]
    assert "50.0 % of g-1 in 'upper'" in result.summary["warnings"][0]


def test_gaps_in_the_thickness_are_filled_before_the_basin_is_divided(slope, tmp_path):
    depths = np.full((20, 30), -9999.0)
    depths[:, 10:15], depths[:, 15] = 20, 80  # the gap of 400 m takes their mean, 30 m
    ice = {
        "glaciers": box(tmp_path / "g.json", X + 1000, Y, X + 2000, Y - 500),
        "thickness": raster(tmp_path / "h.tif", depths, nodata=-9999),
    }
    result, _, table = saved(tmp_path, *slope, **ice)
    for file in ("bands.csv", "glacier_bands.csv"):
        assert [table(f"{name}/{file}")["ice_thickness_m"].iloc[-1] for name in ("upper", "town")] == [40, 20]
    assert result.tables["sub_basins"]["ice_volume_km3"].tolist() == pytest.approx([0.01, 0.005], rel=1e-5)
    assert result.summary["bands"]["ice_volume_km3"] == pytest.approx(0.015, rel=1e-5)


def test_bands_of_equal_area_are_each_sub_basins_own(slope, tmp_path):
    _, _, table = saved(tmp_path, *slope, equal_area=5)
    assert table("upper/bands.csv")["area_km2"].tolist() == pytest.approx([0.1] * 5, rel=1e-5)
    assert table("town/bands.csv")["area_km2"].tolist() == pytest.approx([0.3] * 5, rel=1e-5)


@pytest.mark.parametrize(
    "names", [["010", "2105", "1e5", "no", "- a", "Zürich 2", "nUll"], ["2020-01-01", "2020-01-02"]], ids=len
)
def test_names_stay_text(slope, tmp_path, names):
    below = [*names[1:], None]
    rows = [(name, to, 100 * n, 100 * n + 100) for n, (name, to) in enumerate(zip(names, below, strict=True))]
    _, network, _ = saved(tmp_path, slope[0], strips(tmp_path / "named.json", *rows))
    assert {name: node.get("to") for name, node in network.items()} == dict(zip(names, below, strict=True))
    assert yaml.safe_load((tmp_path / "out" / "network.yaml").read_text(encoding="utf-8"))["network"] == network
    assert all((tmp_path / "out" / node["bands"]).is_file() for node in network.values())


def test_a_short_river_has_no_reach_and_a_sliver_no_bands(slope, tmp_path):
    rows = ("upper", "weir", 1001, 2000), ("weir", "town", 1000, 1001, 6.48), ("town", None, 0, 1000, 6.4)
    result, network, _ = saved(tmp_path, slope[0], strips(tmp_path / "thin.json", *rows))
    assert network["weir"] == {"reach": {"travel_days": 0.05}, "to": "town"}
    assert "reach" not in network["town"]
    assert "have no bands: 'weir'" in result.summary["warnings"][0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("a", "b", 0, 500), ("b", "a", 500, 900), ("c", None, 900, 2000)], "loop: a → b → a"),
        ([("a", "a", 0, 500)], "loop: a → a"),
        ([("a", None, 0, 500), ("b", None, 500, 900)], "one outlet, but 'a', 'b'"),
        ([("a", "twon", 0, 500), ("town", None, 500, 900)], "'twon', which is no sub-basin. Did you mean 'town'"),
        ([("a", "b", 0, 500), ("b", None, 0, 900)], "'b' covers 100 % of 'a'.*without what lies upstream"),
        ([("../a", None, 0, 500)], "cannot name a node"),
        ([("a", None, 0, 500, -3)], "river_km of 'a' is '-3'"),
    ],
)
def test_a_map_that_is_no_network_is_refused(slope, tmp_path, rows, message):
    with pytest.raises(headwater.InputError, match=message):
        headwater.bands(slope[0], strips(tmp_path / "bad.json", *rows))


def test_a_section_that_the_user_has_edited_is_not_replaced(slope, tmp_path):
    saved(tmp_path, slope[0], strips(tmp_path / "one.json", ("town", None, 0, 500)))
    result, network, _ = saved(tmp_path, *slope)
    assert list(network) == ["upper", "town"]
    path = tmp_path / "out" / "network.yaml"
    path.write_bytes(edited := path.read_bytes() + b"model: mountain\n")
    with pytest.raises(headwater.InputError, match="your own changes"):
        result.save(path.parent)
    assert path.read_bytes() == edited


@pytest.fixture
def valley(tmp_path):
    """Cells of 1 km². The river runs south in column 20 from row 6, and ten columns on each side drain diagonally.

    So 21 × (row − 5) cells lie above a point on it, less two corners of 55 that pass it by.
    """
    rows, columns = np.indices((50, 41))
    heights = 2000.0 - 5 * abs(rows - 4.7) + 40 * (10.3 - abs(abs(columns - 20) - 10.3)) * (rows > 4)
    heights[:5] -= 900
    return raster(tmp_path / "valley.tif", heights, 1000)


def at(row, column):
    return "{1},{0}".format(*TO_DEGREES(X + 1000 * column + 500, Y - 1000 * row - 500))


def points(tmp_path, *lines):
    (path := tmp_path / "points.csv").write_text("\n".join(["name,latitude,longitude,area_km2", *lines]))
    return path


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([f"Town,{at(20, 20)},", f"town,{at(30, 20)},"], "line 3: the name 'town' is repeated"),
        ([f"St. Anna,{at(20, 20)},"], "'St. Anna' cannot name a node"),
        ([f"Inputs,{at(20, 20)},"], "another meaning"),
        ([f",{at(20, 20)},"], "the name is missing"),
        (["a,46.3,,"], "both a latitude and a longitude"),
        (["a,96.1,29.5,"], "not swapped"),
        (["a,8.6,46.3,"], "Point 'a'.*seem to be swapped"),
        ([f"a,{at(20, 20)},", f"far,{at(60, 20)},"], r"^Point 'far'.*lies outside valley.tif.*their order\.$"),
        ([f"a,{at(20, 20)},0"], "area_km2 is 0"),
    ],
)
def test_bad_points(valley, tmp_path, lines, message):
    with pytest.raises(headwater.InputError, match=message):
        headwater.outline(valley, points=points(tmp_path, *lines))


def test_either_a_gauge_or_a_table_with_its_columns(valley, tmp_path):
    (path := tmp_path / "points.csv").write_text("name,x,y\na,1,2\n")
    for arguments, message in (
        ({"latitude": 46}, "or a table of points"),
        ({"points": path, "area_km2": 3}, "Give none beside it"),
        ({"points": path}, "no column 'latitude' or 'longitude'"),
    ):
        with pytest.raises(headwater.InputError, match=message):
            headwater.outline(valley, **arguments)


def test_from_points_to_a_network(valley, tmp_path):
    lines = f"town,{at(44, 20)},709", f"010,{at(20, 20)},205", f"side,{at(30, 23)},8", f"2105,{at(34, 20)},499"
    outline, out = tmp_path / "outline", tmp_path / "out"
    assert command("outline", "--dem", valley, "--points", points(tmp_path, *lines), "--out", outline) == 0
    found = headwater.open_result(outline)
    nodes = found.tables["sub_basins"].set_index("name")
    assert nodes["to"].to_dict() == {"town": "", "010": "2105", "side": "2105", "2105": "town"}
    own = [709 - 499, 205, 8, 499 - 205 - 8]
    assert nodes["own_area_km2"].tolist() == pytest.approx(own, rel=1e-5)
    weighted = (205 * 14 + 8 * (3 * math.sqrt(2) + 1)) / 213
    assert nodes["river_km"].tolist() == pytest.approx([10, math.nan, math.nan, weighted], rel=2e-3, nan_ok=True)
    assert ["'side' (8 cells)" in text for text in found.summary["warnings"]] == [True]

    assert command("bands", "--dem", valley, "--outline", outline / "sub_basins.geojson", "--out", out) == 0
    network = read_yaml(out / "network.yaml").data["network"]
    assert [pd.read_csv(out / node["bands"])["area_km2"].sum() for node in network.values()] == pytest.approx(own, 1e-5)
    assert [node.get("reach") for node in network.values()] == [
        {"travel_days": 0.08},
        None,
        None,
        {"travel_days": 0.11},
    ]
    for result in (found, headwater.open_result(out)):
        assert [text.get_text() for text in result.plot("sub_basins").axes[0].texts] == list(network)


def test_points_that_make_no_network(valley, tmp_path):
    for lines, message in (
        ([f"a,{at(20, 20)},205", f"b,{at(20, 21)},205"], "'a', 'b' come to lie on one cell"),
        ([f"a,{at(20, 20)},205", f"b,{at(30, 23)},8"], r"2 separate outlets.*'a' \(205 km²\), 'b' \(8 km²\)"),
    ):
        with pytest.raises(headwater.InputError, match=message):
            headwater.outline(valley, points=points(tmp_path, *lines))
    own_area = headwater.outline(valley, points=points(tmp_path, f"a,{at(20, 20)},205", f"b,{at(34, 20)},294"))
    assert "must include what lies upstream" in own_area.summary["warnings"][0]


@pytest.mark.parametrize("division", [{}, {"equal_area": 7}])
@pytest.mark.parametrize("has_thickness", [False, True])
def test_the_sub_basins_of_gletsch_add_up_and_feed_a_study(tmp_path, division, has_thickness):
    maps = data_folder() / "gletsch" / "original"
    table = points(tmp_path, "Gletsch,46.5623,8.3621,", "Muttbach,46.57079,8.3871,", "on ice,46.60775,8.37796,")
    headwater.outline(maps / "dem.tif", points=table).save(tmp_path / "outline", report=False)
    options = division | {"glaciers": maps / "glaciers" / "sgi_2016.shp"}
    options |= {"thickness": maps / "glaciers" / "ice_thickness.tif"} if has_thickness else {}
    whole = headwater.bands(maps / "dem.tif", tmp_path / "outline" / "basin.geojson", **options).tables
    _, network, read = saved(tmp_path, maps / "dem.tif", tmp_path / "outline" / "sub_basins.geojson", **options)
    for key in ("bands", "glacier_bands"):
        parts, one = (
            each.eval("volume = glacier_area_km2 * ice_thickness_m").filter(regex="km2|volume").sum().to_dict()
            for each in (pd.concat(read(node[key]) for node in network.values()), whole[key])
        )
        assert parts == pytest.approx(one, rel=1e-5)
    for node in network.values():
        basin = {key: str(tmp_path / "out" / node[key]) for key in ("bands", "glacier_bands", "outline")}
        assert isinstance(headwater.load(synthetic(tmp_path / "study", "mountain", basin=basin)), headwater.Study)
