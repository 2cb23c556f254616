"""A raster with so many cells that they lie in the kernels' lanes. Expected values come from the kernels for bands."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest

import headwater
from bmi_glacier import BmiGlacier
from headwater._study.study import read_study
from headwater_core.component import instance
from headwater_core.kernel.layout import LANES

from support.rasters import raster
from support.studies import DISCHARGE, ICE_AREA, THICKNESS, edit, started, stepped, synthetic, value

pytestmark = pytest.mark.slow

GLACIER_SNOW = "glacier_top_snowpack__liquid-equivalent_depth"
GROUND_SNOW = "land_surface~ice-free_snowpack__liquid-equivalent_depth"
MOVING = {"geometry": "delta_h", "perennial_snow": "transfer", "perennial_snow_mm": 200}
CASES = {
    "ice melts away": ("glacier", "day", {"ddf_snow": 6, "ddf_ice": 12}),
    "by month": ("glacier", "month", {"ddf_snow": 6, "ddf_ice": 12}),
    "retreat": ("glacier", "day", {"geometry": "delta_h", "ddf_snow": 6, "ddf_ice": 12}),
    "growth": ("glacier", "day", MOVING | {"precip_factor": 4, "initial_ice_factor": 0.5}),
    "snow transfer": ("glacier", "day", {"perennial_snow": "transfer", "perennial_snow_mm": 200, "precip_factor": 3}),
    "every process": (
        "mountain",
        "day",
        MOVING
        | {"precip_redistribution_percent": 4, "precip_gradient_mm_per_month": 5, "snowfall_factor": 1.3}
        | {"t_transition": 1, "t_melt": -1, "solar_melt_weight": 0.7, "thin_snow_melt_share": 0.4},
    ),
}


def large_study(folder, case, cells=4 * LANES + 63):
    """Synthetic cells of 1 km² at shuffled heights. Ice covers a third of them, some only in part."""
    rng = np.random.default_rng(1)
    heights = np.full(26 * 25, -9999.0)
    heights[:cells] = 1800 + 3 * rng.permutation(cells)
    heights = heights.reshape(26, 25)
    iced = (heights > 2200) & (rng.random(heights.shape) < 0.45)
    quarters = np.kron(iced * rng.uniform(0.5, 12, heights.shape), np.ones((2, 2))) * (rng.random((52, 50)) < 0.8)
    raster(folder / "dem.tif", heights, 1000, nodata=-9999)
    raster(folder / "ice.tif", quarters, 500)
    model, step, settings = CASES[case]
    basin = {"bands": None, "grid": "dem.tif", "thickness": "ice.tif"}
    study = synthetic(folder, model, 2, step=step, basin=basin, glacier=settings)
    assert read_study(study).network.top.has_cell_lanes
    return study


def cells_as_bands():
    """Each cell is then a band of its own, as on a small raster."""
    return mock.patch.object(instance, "MANY_CELLS", 10**9)


def run(study):
    return headwater.run(headwater.load(study))


def assert_close(actual, expected, name=""):
    """To rounding. A difference of two large sums has the rounding of those sums, so the scale is the largest value."""
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-10 * np.nanmax(np.abs(expected)), err_msg=name)


def assert_same_run(result, expected):
    for name, values in expected.series.items():
        assert_close(result.series[name], values, name)
    assert abs(result.summary["water_balance"]["residual_mm"]) < 1e-7


@pytest.mark.parametrize("cells", [4 * LANES + 1, 5 * LANES - 1, 5 * LANES])
def test_any_number_of_cells_gives_what_a_table_of_the_same_bands_gives(tmp_path, cells):
    study = large_study(tmp_path, "snow transfer", cells)
    bands = read_study(study).bands
    assert len(bands) == cells
    table = {"elevation_m": bands.elevation, "area_km2": bands.area, "glacier_area_km2": bands.glacier_area}
    pd.DataFrame(table | {"ice_thickness_m": bands.ice_thickness}).to_csv(tmp_path / "bands.csv", index=False)
    on_bands = edit(study, "bands.yaml", basin={"grid": None, "thickness": None, "bands": "bands.csv"})
    assert_same_run(run(study), run(on_bands))


@pytest.mark.parametrize("case", CASES)
def test_series_and_maps_are_those_of_single_cells(tmp_path, case):
    study = large_study(tmp_path, case)
    with cells_as_bands():
        expected = run(study)
    result = run(study)
    assert_same_run(result, expected)
    for name, layer in expected.maps.drop_vars(["crs", "time_bounds"]).items():
        assert_close(result.maps[name], layer, name)

    area = expected.maps["glacier_area_km2"].fillna(0)
    if case == "growth":
        assert (area[1] > area[0]).any()
    elif CASES[case][2].get("ddf_ice"):
        assert ((area[0] > 0) & (area[1] == 0)).any(), "no cell loses its ice"


@pytest.mark.parametrize("case", CASES)
def test_bmi_run_and_an_ensemble_agree_to_the_last_bit(tmp_path, case):
    study = large_study(tmp_path, case)
    series = run(study).series.drop(columns="observed_m3s")
    np.testing.assert_array_equal(stepped(study, [DISCHARGE])[DISCHARGE], series["discharge_m3s"])

    parameters = read_study(study).network.top.kernel_inputs.parameters
    sets = {f"glacier.{name}": [5, *parameters[name].values] for name in ("ddf_snow", "t_threshold")}
    for variables in (["discharge_m3s"], list(series)):
        members = headwater.simulate(headwater.load(study), sets, variables=variables, threads=1)
        assert not np.array_equal(*members["discharge_m3s"])
        for name in variables:
            np.testing.assert_array_equal(members[name][1], series[name], name)


def test_the_maps_are_what_a_host_adds_up_from_single_cells(tmp_path):
    study = large_study(tmp_path, "ice melts away")
    with cells_as_bands():
        days = stepped(study, ["snowpack__liquid-equivalent_depth", THICKNESS, ICE_AREA, GLACIER_SNOW])
    snow, thickness, area, glacier_snow = (values.reshape(-1, 26, 25) for values in days.values())
    before, last = 272, 637  # 30 September of each year
    on_glacier = 900 * thickness + glacier_snow
    expected = {
        "mean_swe_mm": snow[before + 1 : last + 1].mean(axis=0),
        "swe_mm": snow[last],
        "ice_thickness_m": thickness[last],
        "mass_balance_mm_we": np.where(area[before] > 0, on_glacier[last] - on_glacier[before], np.nan),
    }
    year = run(study).maps.isel(time=1).sortby("y")
    for name, values in expected.items():
        assert_close(year[name], values.astype(np.float32), name)


def test_a_restart_goes_on_exactly_and_takes_a_state_of_single_cells(tmp_path):
    study = large_study(tmp_path, "every process")
    first, rest = edit(study, "first.yaml", end="2001-12-31"), edit(study, "rest.yaml", restart="first/state")
    run(first).save(tmp_path / "first")
    assert run(rest).series["discharge_m3s"].equals(run(study).series["discharge_m3s"]["2002":])

    with cells_as_bands():
        run(first).save(tmp_path / "single")
        expected = run(study).series["discharge_m3s"]["2002":]
    rest = edit(rest, restart="single/state")
    assert_close(run(rest).series["discharge_m3s"], expected)
    assert_close(stepped(rest, [DISCHARGE])[DISCHARGE], expected)


@pytest.mark.parametrize("case", ["ice melts away", "every process"])
def test_what_a_host_sets_reaches_the_right_cells(tmp_path, case):
    study = large_study(tmp_path, case)

    def outputs():
        model = started(BmiGlacier, study)
        model.update_until(150)
        place = np.arange(26 * 25)
        model.set_value(GROUND_SNOW, value(model, GROUND_SNOW) + place)
        model.set_value(THICKNESS, value(model, THICKNESS) * (1 + place % 3) * (place % 4 > 0))
        model.set_value(ICE_AREA, value(model, ICE_AREA) * (place % 4 > 0))  # these cells keep their snow
        model.set_value("precip_factor", np.array([1.5]))
        for day in (151, 272, 273, 280):  # the balance year ends on day 273
            model.update_until(day)
            yield from ((f"{name}, day {day}", value(model, name)) for name in model.get_output_var_names())

    with cells_as_bands():
        expected = dict(outputs())
    for name, values in outputs():
        assert_close(values, expected[name], name)


def test_the_search_for_the_first_ice_finds_the_same_start(tmp_path):
    study = edit(large_study(tmp_path, "retreat"), glacier={"ice_map_year": 2001, "ddf_snow": 3, "ddf_ice": 4})
    with cells_as_bands():
        expected = run(study)
    assert_same_run(run(study), expected)
