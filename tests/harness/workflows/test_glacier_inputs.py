"""Each glacier's bands and balances: from tables, from the RGI's files, and from outlines."""

import json

import numpy as np
import pandas as pd
import pytest

import headwater
from headwater._engine.workers import Workers
from headwater._ensemble.evaluation import Evaluator
from headwater._study.study import data_of
from headwater_core.component.members import Members

from support.glaciers import BANDS, GLACIERS, balances, glacier, glacier_study
from support.rasters import X, Y, box, raster
from support.studies import edit, synthetic

pytestmark = pytest.mark.slow


def load(folder, *tables, **changes):
    return headwater.load(glacier_study(folder, np.full(12, 1.0), *tables, **changes)[0])


def changed(row, **values):
    table = GLACIERS.astype(dict.fromkeys(values, object))
    table.loc[row, list(values)] = list(values.values())
    return table


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (changed(1, elevation_m=4200), "line 3: the ice at 4200 m lies outside the bands of bands.csv"),
        (changed(1, glacier_area_km2=61), "61 km² in the band at 2450 m, more than that band's area_km2 of 60"),
        (changed(1, elevation_m=2330), "line 3: the band at 2330 m of valley is a duplicate of line 2"),
        (changed(1, ice_thickness_m=0), "line 3: ice_thickness_m is 0 under 1 km²"),
        (changed(1, glacier_id=""), "line 3: glacier_id is missing"),
        (changed(1, glacier_area_km2=""), "line 3: glacier_area_km2 is missing"),
        (changed(1, glacier_area_km2=-1), "line 3: glacier_area_km2 is -1, which is negative"),
        (GLACIERS.drop(columns="glacier_id"), "glacier_id"),
        (GLACIERS.assign(glacier_area_km2=0), "has 0 bands with ice"),
        (GLACIERS.assign(ice_thickness_m=None, slope_deg=0.3), "Give slope_deg in degrees"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, table, message):
    with pytest.raises(headwater.InputError) as error:
        load(tmp_path, table)
    assert message in str(error.value)


def test_bands_of_equal_elevation_are_refused_and_other_geometries_pool_the_ice(tmp_path):
    with pytest.raises(headwater.InputError, match="several bands at 1550 m"):
        load(tmp_path, GLACIERS, pd.concat([BANDS, BANDS[:1]]))
    result = headwater.run(load(tmp_path, glacier={"geometry": "bands"}))
    assert any("are added up in each band" in text for text in result.summary["warnings"])
    assert result.summary["glacier"]["glacier_area_km2"]["start"] == pytest.approx(GLACIERS["glacier_area_km2"].sum())


def test_the_order_of_the_rows_and_a_dataframe_change_nothing_and_ids_stay_text(tmp_path):
    table = GLACIERS.replace({"side": "007", "high": "11.10"})
    study = load(tmp_path, table)
    first, second = (
        headwater.run(each).tables["glaciers"].set_index(["glacier_id", "year"]).sort_index()
        for each in (study, study.replace({"basin.glacier_bands": table.sample(frac=1, random_state=1)}))
    )
    pd.testing.assert_frame_equal(first, second, rtol=1e-12)
    assert set(first.index.levels[0]) == {"007", "11.10", "cirque", "valley"}


def test_thickness_is_estimated_from_the_slope_or_else_from_the_area(tmp_path):
    sloped = glacier("sloped", 2550, np.ones(10), None).assign(slope_deg=30)
    partly = glacier("partly", 2550, [1, 1], [50, None]).assign(slope_deg=[30, 90])
    own = data_of(load(tmp_path, pd.concat([sloped, glacier("bare", 2550, [1, 8], None), partly]))).bands.glaciers
    # A range of 1 km gives 1.168 bar, over 0.8 × 900 × 9.81 × sin 30°.
    np.testing.assert_allclose(own.thickness[:10], 33.073, atol=0.001)
    # 28.5 × 9^0.357 is 62.446 m, and the band that is eight times as large is four times as thick.
    np.testing.assert_allclose(own.thickness[10:12], np.array([4, 1]) * 62.446 * 9 / 33, atol=0.002)
    assert own.thickness[12:].tolist() == [25, 50]


@pytest.mark.parametrize("form", ["{}", "{}.0", '"{:,}"'])
@pytest.mark.parametrize("head", ["RGIId   ,GLIMSId ,   Area", "rgi_id,other,area_km2"])
def test_the_rgis_hypsometry_serves(tmp_path, head, form):
    bins = np.arange(25, 5000, 50)
    rows = {"A": (2.0, {2625: 250, 2675: 749}), "B": (1.0, dict.fromkeys(bins, -9)), "far": (9.0, {425: 1000})}
    lines = [f"{name},G1,{area}," + ",".join(str(own.get(z, 0)) for z in bins) for name, (area, own) in rows.items()]
    (tmp_path / "hypso.csv").write_text("\n".join([f"{head}," + ",".join(map(form.format, bins)), *lines]))
    with pytest.raises(headwater.InputError, match=r"425 m lies outside.*list ours under `glaciers`"):
        load(tmp_path, basin={"glacier_bands": "hypso.csv"})
    with pytest.raises(headwater.InputError, match="has no C"):
        load(tmp_path, basin={"glacier_bands": {"file": "hypso.csv", "glaciers": ["A", "C"]}})
    with pytest.warns(headwater.HeadwaterWarning, match="1 row left out, with no hypsometry"):
        own = data_of(
            load(tmp_path, basin={"glacier_bands": {"file": "hypso.csv", "glaciers": ["A", "B"]}})
        ).bands.glaciers
    assert (own.ids, own.elevation.tolist()) == (("A",), [2675, 2625])
    np.testing.assert_allclose(own.area, [2 * 749 / 999, 2 * 250 / 999])


def maps(folder, field="RGIId"):
    """A slope of 45° on cells of 100 m. Its two glaciers are 500 m long, and 200 and 300 m wide."""
    raster(folder / "dem.tif", np.repeat(np.arange(3950.0, 2000, -100)[:, None], 10, axis=1))
    box(folder / "basin.geojson", X, Y, X + 1000, Y - 2000)
    features = []
    for name, (west, north, east) in {"High": (0, 200, 200), "Low": (500, 1200, 800)}.items():
        shape = box(folder / "one.geojson", X + west, Y - north, X + east, Y - north - 500).read_text()
        features.append({"type": "Feature", "properties": {field: name}, "geometry": json.loads(shape)})
    (folder / "ice.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return folder / "dem.tif", folder / "basin.geojson", folder / "ice.geojson"


@pytest.mark.parametrize(("field", "ids"), [("RGIId", ["High", "Low"]), ("name", ["ice-1", "ice-2"])])
@pytest.mark.parametrize("division", [{}, {"equal_area": 2}])
def test_bands_writes_a_table_that_a_study_reads(tmp_path, field, ids, division):
    dem, outline, ice = maps(tmp_path, field)
    result = headwater.bands(dem, outline, glaciers=ice, **division)
    rows = result.tables["glacier_bands"]
    assert rows.groupby("glacier_id")["glacier_area_km2"].sum().to_dict() == pytest.approx(
        dict(zip(ids, (0.1, 0.15), strict=True)), rel=1e-3
    )
    assert rows["elevation_m"].tolist() == [*range(3350, 3751, 100), *range(2350, 2751, 100)]
    # Between the cells' middles, the range is 0.4 km, which gives 0.5746 bar.
    np.testing.assert_allclose(rows["ice_thickness_m"], 57_460 / (0.8 * 900 * 9.81 * 0.5**0.5), rtol=2e-3)
    result.save(tmp_path / "out", report=False)
    basin = {"bands": "out/bands.csv", "glacier_bands": "out/glacier_bands.csv"}
    run = headwater.run(headwater.load(synthetic(tmp_path, "mountain", basin=basin)))
    assert sorted(set(run.tables["glaciers"]["glacier_id"])) == ids
    assert any("100 % of the ice is estimated" in text for text in run.summary["notes"])


@pytest.mark.parametrize("size", [100, 50], ids=["few cells", "cells in the lanes"])
def test_on_a_raster_the_glaciers_of_the_outlines_change_as_each_does_alone(tmp_path, size):
    maps(tmp_path)
    heights = 4000 - size * (np.arange(2000 // size) + 0.5)
    raster(tmp_path / "dem.tif", np.repeat(heights[:, None], 1000 // size, axis=1), size)
    raster(tmp_path / "depth.tif", np.full((20, 10), 40.0))
    basin = {
        "bands": None,
        "glacier_bands": None,
        "grid": "dem.tif",
        "glaciers": "ice.geojson",
        "thickness": "depth.tif",
    }
    changes = {"basin": basin, "glacier": {"geometry": "delta_h", "surface": "lowering"}}
    path = glacier_study(tmp_path, np.full(8, 1.5), **changes)[0]
    volumes = (
        headwater.run(headwater.load(path))
        .tables["glaciers"]
        .pivot(index="year", columns="glacier_id")["ice_volume_km3"]
    )
    assert volumes["High"].iloc[-1] > 0.004
    assert volumes["Low"].iloc[-1] < 0.004
    both = json.loads((tmp_path / "ice.geojson").read_text())
    for feature in both["features"]:
        (tmp_path / "ice.geojson").write_text(json.dumps(feature))
        alone = headwater.run(headwater.load(path)).tables["glacier_years"]["ice_volume_km3"]
        np.testing.assert_allclose(volumes[feature["properties"]["RGIId"]], alone, rtol=1e-9)


def test_a_balance_of_one_glacier_is_compared_with_that_glacier(tmp_path):
    path, weather = glacier_study(tmp_path, np.full(12, 1.0), glacier={"surface": "fixed"})
    own = GLACIERS[GLACIERS["glacier_id"] == "high"]
    by_month = [
        np.interp(own["elevation_m"], BANDS["elevation_m"], each) for each in balances(weather, BANDS["elevation_m"])[0]
    ]
    winter, summer = (
        np.average(np.sum(part, axis=0), weights=own["glacier_area_km2"]) for part in np.split(np.array(by_month), [7])
    )
    (tmp_path / "stakes.csv").write_text(f"year,winter_mm_we,summer_mm_we\n1801,{winter + 30},{summer - 130}\n")
    study = headwater.load(edit(path, observed={"mass_balance": {"file": "stakes.csv", "glacier_id": "high"}}))
    result = headwater.run(study)
    assert result.summary["evidence"]["mass_balance_rmse_mm_we"] == pytest.approx(100)
    assert result.summary["evidence"]["seasonal_balance_rmse_mm_we"] == pytest.approx(np.sqrt((30**2 + 130**2) / 2))
    compared = result.summary["glacier"]["observed_mass_balance"]
    assert (compared["glaciers"], compared["simulated_mm_we_per_year"]) == ("high", pytest.approx(winter + summer))

    data = data_of(study)
    soil = next(each for each in data.ranges if each.name.startswith("sixpar"))
    for columns in ({"glacier.ddf_ice": [8.0, 9.0]}, {soil.name: [0.5, 0.6]}):  # the second share one glacier
        members = Members(2, {name: np.array(values) for name, values in columns.items()})
        assert Evaluator(data, {})(members, Workers(1))["mass_balance_bias_mm_we"][0] == pytest.approx(100)

    with pytest.warns(headwater.HeadwaterWarning, match="taken to be the mean of all 4 glaciers"):
        headwater.load(edit(path, observed={"mass_balance": "stakes.csv"}))
    with pytest.raises(headwater.InputError, match="Did you mean 'high'"):
        headwater.load(edit(path, observed={"mass_balance": {"file": "stakes.csv", "glacier_id": "hihg"}}))
    with pytest.raises(headwater.InputError, match="the study's ice is one glacier"):
        headwater.load(edit(path, basin={"glacier_bands": None}))


def test_hugonnets_rates_are_compared_for_each_glacier_over_their_longest_span(tmp_path):
    path = glacier_study(tmp_path, np.full(12, 1.0))[0]
    volumes = (
        headwater.run(headwater.load(path))
        .tables["glaciers"]
        .pivot(index="year", columns="glacier_id")["ice_volume_km3"]
    )
    areas = GLACIERS.groupby("glacier_id")["glacier_area_km2"].sum()
    rates = (volumes.loc[1811] - volumes.loc[1801]) * 900 / areas / 10  # m w.e. a year
    lines = ["rgiid,period,area,dhdt,err_dhdt,dmdtda,err_dmdtda", "elsewhere,1802-01-01_1812-01-01,1e6,0,0,-9,0.1"]
    for name, miss, error in (("valley", 0.1, 0.05), ("side", -0.3, 0.2)):
        lines += [f"{name},1802-01-01_1812-01-01,1e6,0,0,{rates[name] - miss},{error}"]
        lines += [f"{name},1802-01-01_{end}-01-01,1e6,0,0,-5.5,0.4" for end in (1803, 1807, 1822)]
    lines += ["high,1802-01-01_1812-01-01,5e6,0,0,-9,0.1"]  # the basin has 2.4 km² of it
    (tmp_path / "rates.csv").write_text("\n".join(lines))
    result = headwater.run(headwater.load(edit(path, observed={"mass_balance": "rates.csv"})))
    table, weights = result.tables["glacier_balances"].set_index("glacier_id"), areas[["valley", "side"]]
    assert (table["simulated_mm_we"] - table["observed_mm_we"]).to_dict() == pytest.approx(
        {"valley": 100, "side": -300}
    )
    assert result.summary["evidence"]["geodetic_balance_rmse_mm_we"] == pytest.approx(
        np.average([1e4, 9e4], weights=weights) ** 0.5
    )
    compared = result.summary["glacier"]["observed_mass_balance"]
    assert compared["error_mm_we_per_year"] == pytest.approx(np.average([50, 200], weights=weights))
    assert "glacier_balances" in result.figure_names

    (tmp_path / "rates.csv").write_text("\n".join(lines[:2]))
    with pytest.raises(headwater.InputError, match="has none of the basin's glaciers"):
        headwater.load(path)


def test_decades_add_up_their_years(tmp_path):
    result = headwater.run(load(tmp_path))
    years, decades = result.tables["glacier_years"], result.tables["glacier_decades"]
    assert decades[["first_year", "last_year"]].to_numpy().tolist() == [[1801, 1810], [1811, 1812]]
    assert decades["mass_balance_m_we"][0] == pytest.approx(years["mass_balance_mm_we"][:10].sum() / 1000)
    assert decades["area_change_km2"][0] == pytest.approx(
        years["glacier_area_km2"][1810] - GLACIERS["glacier_area_km2"].sum()
    )


def test_a_glacier_that_the_basin_cuts_is_named_and_has_the_thickness_of_its_whole_range(tmp_path):
    dem, outline, ice = maps(tmp_path)
    features = json.loads(ice.read_text())
    for feature in features["features"]:
        feature["properties"] |= {"Zmin": 2000, "Zmax": 3000}
    ice.write_text(json.dumps(features))
    result = headwater.bands(dem, box(outline, X, Y, X + 1000, Y - 1400), glaciers=ice)
    assert any("only a part of Low (40 %)" in text for text in result.summary["warnings"])
    thickness = result.tables["glacier_bands"].groupby("glacier_id")["ice_thickness_m"].mean()
    assert thickness["Low"] / thickness["High"] == pytest.approx(1.168 / 0.5746, rel=1e-3)  # the stresses in bar


def test_a_start_with_less_ice_than_the_map_removes_no_glacier(tmp_path):
    path = glacier_study(tmp_path, np.full(30, -5.0), glacier={"ice_map_year": 1830})[0]
    result = headwater.run(headwater.load(path))
    assert result.summary["glacier"]["ice_volume_km3"]["start"] < 3.673 - 0.021 * 30.2  # less the cirque's 21 m on all
    assert (result.tables["glaciers"]["ice_volume_km3"] > 0).all()
