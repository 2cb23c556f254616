"""Ice that a host sets holds or is refused, and an ice-flow model gets what it needs."""

import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import headwater
from bmi_glacier import BmiGlacier

from support.glaciers import GLACIERS, ROW_THICKNESS, balances, glacier_study
from support.rasters import raster_study
from support.studies import ICE_AREA, ROOT, THICKNESS, command, edit, started, synthetic, value

pytestmark = pytest.mark.slow

SURFACE = "glacier_top_surface__elevation"
BALANCE = "glacier_top_surface~potential__mass_balance_leq-volume_flux"
BANDS = pd.DataFrame(
    {
        "elevation_m": [2000.0, 2400, 2700, 3000, 3300, 3600],
        "area_km2": 10.0,
        "glacier_area_km2": [0, 1, 3, 5, 2, 0],
        "ice_thickness_m": [0, 30, 90, 100, 70, 0],
    }
)
SET_THICKNESS, SET_AREA = np.array([0, 10, 150, 100, 20, 5.0]), np.array([0, 2, 1, 6, 2, 0.5])


def study(folder, geometry, years=3):
    """Its Septembers are cold and dry, so that a year's last step changes no ice."""
    changes = {"basin": {"glacier_bands": None}, "glacier": {"geometry": geometry}}
    path, weather = glacier_study(folder, np.full(years, 1.0), GLACIERS, BANDS, **changes)
    weather.loc[weather.index.month == 9] = -20.0, 0.0
    weather.set_axis(weather.index.strftime("%Y-%m")).to_csv(folder / "weather.csv", index_label="date")
    return path, weather


def stepped(model, steps):
    for _ in range(steps):
        model.update()
    return model


@pytest.mark.parametrize("through_pointer", [False, True])
@pytest.mark.parametrize("geometry", ["bands", "delta_h", "host"])
def test_thickness_and_area_hold_over_the_end_of_the_year(tmp_path, geometry, through_pointer):
    model = stepped(started(BmiGlacier, study(tmp_path, geometry)[0]), 11)
    snow = "glacier_top_snowpack__liquid-equivalent_depth"
    for name, values in {THICKNESS: SET_THICKNESS, ICE_AREA: SET_AREA, snow: np.zeros(6)}.items():
        model.get_value_ptr(name).__setitem__(slice(None), values) if through_pointer else model.set_value(name, values)
    model.update()
    np.testing.assert_allclose(value(model, THICKNESS), SET_THICKNESS, rtol=1e-12)
    np.testing.assert_allclose(value(model, ICE_AREA), SET_AREA, rtol=1e-12)

    volume = SET_THICKNESS * SET_AREA
    stepped(model, 12)
    if geometry == "delta_h":  # from then on, an area follows the cube root of its volume
        ratio = (value(model, THICKNESS) * value(model, ICE_AREA))[2:] / volume[2:]
        np.testing.assert_allclose(value(model, ICE_AREA)[2:], SET_AREA[2:] * np.cbrt(ratio), rtol=1e-9)
    assert abs(residual(model)) < 1e-8


def test_an_ensembles_ice_holds_too_and_a_copied_member_goes_on_as_its_parent(tmp_path):
    ensemble = headwater.Ensemble(headwater.load(study(tmp_path, "delta_h")[0]), 3)
    warmer = pd.read_csv(tmp_path / "weather.csv").assign(tmean_c=lambda rows: rows["tmean_c"] + 2)
    other = ensemble.copy()
    ensemble.advance("1801-08-31")
    other.advance("1801-08-31", weather=warmer)
    state = other.state
    state[THICKNESS][0], state[ICE_AREA][0] = SET_THICKNESS, SET_AREA
    state["glacier_top_snowpack__liquid-equivalent_depth"][0] = 0
    ensemble.state = state
    for each in (ensemble, other):
        each.advance("1801-09-30")
    np.testing.assert_allclose(ensemble.state[THICKNESS][0], SET_THICKNESS, rtol=1e-12)
    np.testing.assert_array_equal(ensemble.state[THICKNESS][1], other.state[THICKNESS][1])


@pytest.mark.parametrize("write", [synthetic, raster_study])
def test_thickness_with_no_area_is_refused_and_no_area_removes_the_ice(tmp_path, write):
    model = started(BmiGlacier, write(tmp_path, "mountain"))
    thickness = value(model, THICKNESS)
    model.set_value(THICKNESS, thickness + 10)
    with pytest.raises(headwater.InputError, match="such ice would never melt"):
        model.update()
    model.set_value(THICKNESS, thickness)
    model.set_value(ICE_AREA, np.zeros(len(thickness)))
    model.update_until(400)
    assert np.nansum(value(model, THICKNESS)) == 0
    with pytest.raises(ValueError, match="read-only"):
        model.get_value_ptr("land_surface__elevation")[0] = 1


def test_the_balance_is_that_of_the_hosts_surface_also_where_there_is_no_ice(tmp_path):
    path, weather = study(tmp_path, "host")
    model, found = started(BmiGlacier, path), []
    np.testing.assert_array_equal(value(model, SURFACE), BANDS["elevation_m"])
    model.set_value(SURFACE, surface := BANDS["elevation_m"].to_numpy() - [0, 120, 80, 0, -40, 300])
    for month in weather.index:
        found.append(value(stepped(model, 1), BALANCE) * month.days_in_month)
    np.testing.assert_allclose(found, balances(weather, surface).reshape(-1, 6), atol=1e-8)
    np.testing.assert_array_equal(value(model, SURFACE), surface)
    gain = value(model, THICKNESS) - BANDS["ice_thickness_m"]
    np.testing.assert_allclose(gain, np.sum(found, axis=0) / 900 * (BANDS["glacier_area_km2"] > 0), atol=1e-9)


def test_a_run_with_no_host_says_so_and_a_host_has_no_lowering_surface(tmp_path):
    hosted = headwater.load(study(tmp_path, "host")[0])
    assert any("nothing has moved the ice" in text for text in headwater.run(hosted).summary["warnings"])
    with pytest.raises(headwater.InputError, match="The host sets the surface"):
        hosted.replace({"glacier.surface": "lowering"})


def test_oggm_and_headwater_hold_the_same_ice_and_lose_no_water(tmp_path):
    assert command("example", "mountain", tmp_path / "basin", "--quiet") == 0
    arguments = [sys.executable, ROOT / "examples" / "couple_oggm_flowline.py", tmp_path / "basin" / "study.yaml"]
    home = os.environ | {"HOME": str(tmp_path)}  # OGGM writes its settings there
    said = subprocess.run(arguments, capture_output=True, text=True, check=True, env=home).stdout
    volumes = np.array(re.findall(r"([\d.]+) km3 in OGGM, ([\d.]+) in Headwater", said), float)
    assert len(volumes) == 12
    assert np.ptp(volumes) > 0.001
    np.testing.assert_array_equal(*volumes.T)
    # The ice starts on 35 nodes, 100 m apart, and only flow can take it further.
    assert min(map(int, re.findall(r"(\d+) m long", said))) > 3500
    assert max(abs(float(each)) for each in re.findall(r": (\S+) mm(?:\.|$)", said.splitlines()[-1])) < 1e-6


def residual(model):
    masses = [value(model, f"ngen::mass_{term}") for term in ("in", "out", "stored", "leaked")]
    return masses[0] - sum(masses[1:])


def test_one_band_that_is_set_holds_and_so_do_the_others(tmp_path):
    model = stepped(started(BmiGlacier, study(tmp_path, "delta_h")[0]), 11)
    model.set_value("glacier_top_snowpack__liquid-equivalent_depth", np.zeros(6))
    model.set_value_at_indices(THICKNESS, np.array([1]), np.array([3.0]))
    area = value(model, ICE_AREA)
    model.set_value(ICE_AREA, 0 * area)  # nothing is settled before the step, whatever else is set
    model.set_value("ddf_ice", np.array([9.0]))
    model.set_value(ICE_AREA, area)
    thickness = value(model, THICKNESS)
    np.testing.assert_allclose(value(stepped(model, 1), THICKNESS), thickness, rtol=1e-12)
    assert thickness[1:3].min() == 3


@pytest.mark.parametrize("through_pointer", [False, True])
def test_a_whole_state_that_is_put_back_goes_on_as_it_did(tmp_path, through_pointer):
    path = study(tmp_path, "delta_h")[0]
    giver, taker = stepped(started(BmiGlacier, path), 11), started(BmiGlacier, path)
    taker.set_value("ddf_ice", np.array([12.0]))
    stepped(taker, 11).set_value("ddf_ice", np.array([8.0]))
    for name in giver.get_state_var_names():
        values = giver.get_value_ptr(name)
        taker.get_value_ptr(name).__setitem__(slice(None), values) if through_pointer else taker.set_value(name, values)
    np.testing.assert_array_equal(value(stepped(taker, 2), THICKNESS), value(stepped(giver, 2), THICKNESS))


@pytest.mark.parametrize("has_table", [False, True])
def test_ice_that_is_set_at_the_start_outlasts_a_parameter_that_starts_the_stores_again(tmp_path, has_table):
    path = glacier_study(tmp_path, np.full(2, 1.0))[0] if has_table else study(tmp_path, "delta_h")[0]
    found = []
    for factor in (1.0, 1.5):
        model = started(BmiGlacier, path)
        for name in [ROW_THICKNESS] if has_table else [THICKNESS, ICE_AREA]:
            model.set_value(name, 0.9 * value(model, name))
        model.set_value("initial_ice_factor", np.array([factor]))
        found.append(value(stepped(model, 13), THICKNESS))
        assert abs(residual(model)) < 1e-8
    np.testing.assert_allclose(*found, rtol=1e-12)


@pytest.mark.parametrize(
    "changes",
    [
        {THICKNESS: lambda old: old + 50 * (old == 0)},
        {THICKNESS: lambda old: 2 * old, ICE_AREA: lambda old: old / 2},
        {"glacier_top_surface~at-band-elevation__area": np.flip},
    ],
)
def test_with_glacier_bands_no_sum_can_be_set(tmp_path, changes):
    model = stepped(started(BmiGlacier, glacier_study(tmp_path, np.full(2, 1.0))[0]), 3)
    for name, change in changes.items():
        model.set_value(name, change(value(model, name)))
    with pytest.raises(headwater.InputError, match="sums over the glaciers"):
        model.update()


def test_the_bands_release_the_basins_ice_melt_while_glaciers_vanish(tmp_path):
    bands = pd.DataFrame({"elevation_m": np.arange(2050.0, 3900, 100), "area_km2": 60.0})
    bands.loc[8, "area_km2"] = 0
    model, overdrawn = started(BmiGlacier, glacier_study(tmp_path, np.full(20, 6.0), GLACIERS, bands)[0]), []
    for _ in range(240):
        by_band = np.average(
            value(stepped(model, 1), "land_surface_glacier_ice__melt_volume_flux"), weights=bands["area_km2"]
        )
        assert by_band == pytest.approx(value(model, "glacier_ice_meltwater__volume_flux"), abs=1e-12)
        overdrawn.append(value(model, "glacier_ice~overdrawn__volume"))
    assert max(overdrawn) > 0


def test_a_host_can_go_on_from_a_run_that_moved_its_own_ice(tmp_path):
    path = study(tmp_path, "delta_h")[0]
    (first := stepped(started(BmiGlacier, path), 12)).save_state(tmp_path / "state")
    model = started(BmiGlacier, edit(path, restart="state", glacier={"geometry": "host"}))
    np.testing.assert_array_equal(value(model, THICKNESS), value(first, THICKNESS))
    np.testing.assert_array_equal(value(model, SURFACE), BANDS["elevation_m"])
