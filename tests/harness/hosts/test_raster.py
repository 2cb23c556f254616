"""Snow and ice on the cells of a DEM."""

import re
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import headwater
from bmi_glacier import BmiGlacier
from headwater._results import raster_maps
from headwater_core.component import instance
from headwater_core.maps import cells

from support.rasters import HEIGHTS, THICKNESS_M, X, Y, box, raster, raster_study
from support.studies import PRECIP, ROOT, THICKNESS, TMAX, TMIN, command, edit, feed, started, value

pytestmark = pytest.mark.slow

INSIDE = HEIGHTS[::-1].ravel() > 0
BY_CELL = {
    "land_surface__rainfall_volume_flux": "atmosphere_water__rainfall_volume_flux",
    "land_surface_snowpack__melt_volume_flux": "snowpack__melt_volume_flux",
    "land_surface_glacier_ice__melt_volume_flux": "glacier_ice_meltwater__volume_flux",
}


def run(study):
    return headwater.run(headwater.load(study))


@pytest.mark.parametrize("cls", [BmiGlacier, headwater.BmiModel])
def test_the_grid_has_real_coordinates_from_the_south_west_and_a_mask(tmp_path, cls):
    model = started(cls, raster_study(tmp_path))
    grid = model.get_var_grid(THICKNESS)
    assert (model.get_grid_type(grid), model.get_var_location(THICKNESS)) == ("uniform_rectilinear", "node")
    assert model.get_grid_shape(grid, np.empty(2, int)).tolist() == [3, 4]
    assert model.get_grid_spacing(grid, np.empty(2)).tolist() == [1000, 1000]
    assert model.get_grid_origin(grid, np.empty(2)).tolist() == [Y - 2500, X + 500]
    np.testing.assert_array_equal(value(model, "basin__mask"), INSIDE)
    np.testing.assert_array_equal(value(model, THICKNESS), np.where(INSIDE, THICKNESS_M[::-1].ravel(), np.nan))
    assert value(model, "basin__area") == 10


def test_a_host_gives_each_cell_its_weather_and_gets_its_melt(tmp_path):
    changes = {"start": "2001-06-01", "end": "2001-06-30", "step": "day", "glacier": {"ddf_ice": 8, "t_threshold": 0}}
    forcing = {"weather": None, "elevation_m": None, "per_band": True}
    model = started(BmiGlacier, raster_study(tmp_path, "glacier", forcing=forcing, **changes))
    warmth, rain = np.arange(1.0, 13.0), np.where(INSIDE, np.arange(12.0), np.nan)
    feed(model, {TMIN: warmth, TMAX: warmth, PRECIP: rain})
    rainfall, _, ice_melt = (value(model, name) for name in BY_CELL)
    np.testing.assert_allclose(rainfall, np.nan_to_num(rain))
    np.testing.assert_allclose(ice_melt, 8 * warmth * (THICKNESS_M[::-1].ravel() > 0))
    for by_cell, for_basin in BY_CELL.items():
        assert value(model, by_cell).sum() / 10 == pytest.approx(value(model, for_basin))


def test_cells_give_what_the_same_bands_give(tmp_path):
    plain = {"step": "day", "glacier": {"precip_factor": 3, "perennial_snow": "transfer", "perennial_snow_mm": 300}}
    on_cells = raster_study(tmp_path, "glacier", **plain)
    rows = zip(HEIGHTS[HEIGHTS > 0].tolist(), THICKNESS_M[HEIGHTS > 0].tolist(), strict=True)
    bands = [{"elevation_m": z, "area_km2": 1, "glacier_area_km2": int(h > 0), "ice_thickness_m": h} for z, h in rows]
    on_bands = edit(on_cells, "bands.yaml", basin={"grid": None, "thickness": None, "bands": bands})
    expected = run(on_bands).series
    np.testing.assert_allclose(run(on_cells).series[expected.columns], expected, rtol=1e-9, atol=1e-9)


def test_an_outline_of_ice_covers_parts_of_cells(tmp_path):
    box(tmp_path / "ice.json", X, Y, X + 1600, Y - 1000)
    model = started(BmiGlacier, raster_study(tmp_path, basin={"thickness": None, "glaciers": "ice.json"}))
    np.testing.assert_allclose(value(model, "glacier_top_surface__area")[8:], [1, 0.6, 0, 0])


def test_the_maps_add_up_to_the_series_and_are_saved_and_drawn(tmp_path):
    result = run(raster_study(tmp_path))
    maps, series = result.maps, result.series
    assert maps["time_bounds"].to_numpy().astype("M8[D]").astype(str).tolist() == [
        ["2001-01-01", "2001-10-01"],
        ["2001-10-01", "2002-10-01"],
        ["2002-10-01", "2003-01-01"],
    ]
    year, whole = maps.isel(time=1), series["2001-10-01":"2002-09-30"]
    assert float(year["mean_swe_mm"].mean()) == pytest.approx(whole["snow_mm"].mean(), rel=1e-6)
    assert float(year["swe_mm"].mean()) == pytest.approx(whole["snow_mm"].iloc[-1], rel=1e-6)
    volume = float((year["ice_thickness_m"] * year["glacier_area_km2"]).sum()) / 1000
    assert volume == pytest.approx(whole["ice_volume_km3"].iloc[-1], rel=1e-6)
    balance = year["mass_balance_mm_we"].weighted(maps["glacier_area_km2"][0].fillna(0)).mean()
    assert float(balance) == pytest.approx(whole["mass_balance_mm_we"].sum(), rel=1e-6)
    assert int(year["mass_balance_mm_we"].count()) == 3
    assert abs(result.summary["water_balance"]["residual_mm"]) < 1e-7

    result.save(tmp_path / "out")
    xr.testing.assert_equal(headwater.open_result(tmp_path / "out").maps, maps)
    headwater.open_result(tmp_path / "out").save(tmp_path / "again")
    assert re.findall("Map of (snow|ice)</h", (tmp_path / "again" / "report.html").read_text("utf-8")) == [
        "snow",
        "ice",
    ]


def test_a_raster_restarts_exactly_and_refuses_another_rasters_state(tmp_path):
    study = raster_study(tmp_path)
    run(edit(study, "first.yaml", end="2001-12-31")).save(tmp_path / "first")
    rest = edit(study, "rest.yaml", restart="first/state")
    assert run(rest).series["discharge_m3s"].equals(run(study).series["discharge_m3s"]["2002":])
    raster(tmp_path / "dem.tif", np.abs(HEIGHTS).clip(max=3300), 1000)
    with pytest.raises(headwater.InputError, match="another basin"):
        headwater.load(rest)


@pytest.mark.parametrize(
    ("module", "limit", "name", "expected"),
    [
        (cells, "MAX_CELLS", "run", "10 cells in the basin, and the limit is 9"),
        (raster_maps, "MAX_VALUES", "run", "maps of 12 cells for 3 years"),
        (instance, "MAX_ENSEMBLE_CELLS", "glue", "cannot be varied on 10 cells"),
    ],
)
def test_past_a_limit_it_refuses(tmp_path, monkeypatch, capsys, module, limit, name, expected):
    monkeypatch.setattr(module, limit, 9)
    assert command(name, raster_study(tmp_path), "--out", tmp_path / "out") == 2
    assert expected in " ".join(capsys.readouterr().err.split())


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"basin": {"bands": "bands.csv"}}, "takes the place of `bands`"),
        ({"basin": {"grid": "absent.tif"}}, "absent.tif"),
        ({"basin": {"grid": None, "bands": "bands.csv"}}, "this is for a `grid`"),
        ({"model": "hms"}, "does not run on a raster"),
    ],
)
def test_what_does_not_fit_is_refused(tmp_path, changes, expected):
    with pytest.raises(headwater.InputError, match=expected):
        headwater.load(raster_study(tmp_path, **changes))


def test_landlab_routes_all_of_the_melt(tmp_path):
    pytest.importorskip("landlab")
    script = ROOT / "examples" / "route_melt_with_landlab.py"
    said = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True, cwd=tmp_path).stdout
    released, arrived = map(float, re.findall(r"([\d.]+) million", said))
    assert released == arrived > 0
