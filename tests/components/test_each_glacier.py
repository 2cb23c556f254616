"""Glaciers with bands of their own: each changes as it would alone, and as a plain program says."""

import numpy as np
import pandas as pd
import pytest

import headwater
from bmi_glacier import BmiGlacier

from support import reference_ice
from support.glaciers import BANDS, GLACIERS, ROW_THICKNESS, balances, glacier, glacier_study
from support.studies import ICE_AREA, THICKNESS, edit, started, value

RETREAT = np.linspace(1.5, 7, 150)
THERE_AND_BACK = np.repeat([2.5, -1.0, 4.0], [12, 50, 40])


def run(folder, warming, *tables, **changes):
    return headwater.run(headwater.load(glacier_study(folder, warming, *tables, **changes)[0]))


def by_glacier(result, column="ice_volume_km3"):
    return result.tables["glaciers"].pivot(index="year", columns="glacier_id", values=column)


def plain_volumes(rows, weather, lowers):
    """In km³, by year. Below the tongue, each band is twice as tall as the last, and has twice the area."""
    step, scales = np.diff(rows["elevation_m"])[0], 2.0 ** np.arange(6)
    below = rows["elevation_m"].min() - step * np.array([1, 2.5, 5.5, 11.5, 23.5, 47.5])
    below = below[below >= max(BANDS["elevation_m"].min() - 100, rows["elevation_m"].min() - 1500)]
    rows = (
        pd.concat([rows.drop(columns="glacier_id"), pd.DataFrame({"elevation_m": below})])
        .fillna(0)
        .assign(area_km2=1e9)
    )
    ice, mapped, found = reference_ice.Ice(rows), rows["ice_thickness_m"].to_numpy(), []
    for reference in (ice.area_0, ice.volume_0):
        reference[len(rows) - len(below) :] *= scales[: len(below)]
    for balance in balances(weather, BANDS["elevation_m"]).sum(axis=1):
        surface = ice.z + lowers * (reference_ice.ratio(ice.volume, ice.area) - mapped)
        change = ice.area * np.interp(surface, BANDS["elevation_m"], balance) / 900
        ice.shape = reference_ice.DELTA_H[
            "small" if ice.area.sum() < 5 else "medium" if ice.area.sum() <= 20 else "large"
        ]
        if (ice.volume + change).sum() <= 0:
            volume = 0 * ice.volume
        elif (ice.volume > 0).sum() > 3:
            volume = ice._spread(ice.volume, change.sum())
        else:
            volume, tongue = (ice.volume + change).clip(0), ice.z[ice.volume > 0].min()
            height = reference_ice.ratio(ice.z[ice.volume > 0].max() - ice.z, np.ptp(ice.z[ice.volume > 0]) + 0 * ice.z)
            weight = ice.area * (volume > 0) * ice.shape(height).clip(0, 1)
            owed = -(ice.volume + change).clip(max=0).sum()
            if owed and (beyond := owed - volume[weight > 0].sum()) > 0:
                volume = reference_ice.thinned(volume * (weight == 0), ice.area * (volume > 0) * (weight == 0), beyond)
            elif owed:
                volume = reference_ice.thinned(volume, weight, owed)
            volume = ice._advanced(volume, tongue) if change.sum() > 0 else volume
        ice.volume, ice.area = volume, ice._area_of(volume)
        found.append(volume.sum() / 1000)
    return found


@pytest.mark.parametrize("lowers", [True, False])
@pytest.mark.parametrize("warming", [RETREAT, THERE_AND_BACK], ids=["retreat", "there and back"])
def test_each_glacier_equals_a_plain_program_of_it_alone(tmp_path, warming, lowers):
    path, weather = glacier_study(tmp_path, warming, glacier={"surface": None if lowers else "fixed"})
    result = headwater.run(headwater.load(path))
    for name, volumes in by_glacier(result).items():
        expected = plain_volumes(GLACIERS[GLACIERS["glacier_id"] == name], weather, lowers)
        np.testing.assert_allclose(volumes, expected, rtol=1e-8, atol=1e-11, err_msg=name)
    areas = by_glacier(result, "glacier_area_km2")
    assert areas["valley"].max() > 20 > areas["valley"].min()  # it changes its class
    assert areas["cirque"].iloc[-1] == 0


@pytest.mark.parametrize("seed", range(4))
def test_together_they_change_as_each_does_alone_and_the_water_adds_up(tmp_path, seed):
    rng, tables = np.random.default_rng(seed), []
    for n in range(rng.integers(1, 9)):
        count, step = rng.integers(1, 12), rng.choice([30, 50, 100])
        tables.append(
            glacier(f"g{n}", rng.uniform(2200, 2800), rng.uniform(0.05, 2, count), rng.uniform(3, 90, count), step)
        )
    warming = np.append(rng.uniform(-1, 5, 60), np.full(40, 12.0))
    together = run(tmp_path, warming, pd.concat(tables))
    for table in tables:
        alone = run(tmp_path, warming, table).tables["glaciers"].set_index(["glacier_id", "year"])
        among = together.tables["glaciers"].set_index(["glacier_id", "year"]).loc[alone.index]
        pd.testing.assert_frame_equal(among, alone, rtol=1e-9, atol=1e-12)

    years, series = together.tables["glacier_years"], together.series
    for column in ("ice_volume_km3", "glacier_area_km2"):
        np.testing.assert_allclose(by_glacier(together, column).sum(axis=1), years[column], atol=1e-12)
    assert abs(together.summary["water_balance"]["residual_mm"]) < 1e-7
    assert years["ice_volume_km3"].iloc[-1] == 0
    # All that fell has run off or lies as snow, with the ice of the start, and not a drop more.
    ice = sum(each["glacier_area_km2"] @ each["ice_thickness_m"] for each in tables) * 900 / BANDS["area_km2"].sum()
    released = series[["rainfall_mm", "snowmelt_mm", "ice_melt_mm"]].to_numpy().sum()
    assert released + series["snow_mm"].iloc[-1] == pytest.approx(series["precipitation_mm"].sum() + ice, rel=1e-12)


@pytest.mark.parametrize("snow", ["keep", "transfer"])
def test_a_cold_century_fills_the_ground_closes_its_budget_and_is_warned_of(tmp_path, snow):
    tight = BANDS.assign(area_km2=7.0)[BANDS["elevation_m"].between(2200, 3700)]
    result = run(tmp_path, np.full(100, -6.0), GLACIERS, tight, glacier={"perennial_snow": snow})
    assert abs(result.summary["water_balance"]["residual_mm"]) < 1e-7
    assert 6 < result.tables["ice_by_band"]["glacier_area_km2"].max() <= 7
    assert any(text.startswith("Ice has piled up") and " m of " in text for text in result.summary["warnings"])


@pytest.mark.parametrize(("warming", "is_warned"), [(-6.0, True), (1.0, False)])
def test_pooled_ice_that_piles_up_is_warned_of(tmp_path, warming, is_warned):
    own = GLACIERS[GLACIERS["glacier_id"] == "valley"].assign(area_km2=5)
    changes = {"basin": {"glacier_bands": None}, "glacier": {"geometry": "delta_h"}}
    result = run(tmp_path, np.full(100, warming), GLACIERS, own, **changes)
    assert any(text.startswith("Ice has piled up") for text in result.summary["warnings"]) == is_warned


def test_pooled_ice_takes_the_balance_of_its_lowered_surface(tmp_path):
    own = GLACIERS[GLACIERS["glacier_id"] == "valley"].assign(area_km2=50)
    changes = {"basin": {"glacier_bands": None}, "glacier": {"geometry": "delta_h", "surface": "lowering"}}
    path, weather = glacier_study(tmp_path, np.full(12, 5.0), GLACIERS, own, **changes)
    tables = headwater.run(headwater.load(path)).tables
    before = tables["ice_by_band"].query("year == 1811")
    surface = own["elevation_m"].to_numpy() + before["ice_thickness_m"].to_numpy() - own["ice_thickness_m"].to_numpy()
    balance = np.maximum(balances(weather, surface)[-1].sum(axis=0), -900 * before["ice_thickness_m"])
    assert (own["elevation_m"] - surface).max() > 50
    assert tables["glacier_years"]["mass_balance_mm_we"].iloc[-1] == pytest.approx(
        np.average(balance, weights=before["glacier_area_km2"]), rel=1e-9
    )


def test_members_restarts_and_bmi_give_the_same_bits(tmp_path):
    path = glacier_study(tmp_path, RETREAT[::3], glacier={"perennial_snow": "transfer", "initial_ice_factor": 1.2})[0]
    study, columns = headwater.load(path), ["ice_melt_mm", "ice_volume_km3", "discharge_m3s"]
    whole = headwater.run(study).series[columns]
    members = pd.DataFrame({"glacier.precip_factor": np.linspace(0.5, 3, 131), "glacier.initial_ice_factor": 1.0})
    members.loc[130] = 1, 1.2
    found = headwater.simulate(study, members, variables=columns)
    for row in (0, 64):
        alone = headwater.run(study.replace(members.loc[row].to_dict())).series
        np.testing.assert_array_equal(found["ice_volume_km3"][row], alone["ice_volume_km3"])
    np.testing.assert_array_equal(headwater.simulate(study, members)["discharge_m3s"][130], whole["discharge_m3s"])

    headwater.run(study.replace({"end": "1820-07-31"})).save(tmp_path / "first", report=False)
    rest = edit(path, "rest.yaml", restart="first/state", glacier={"initial_ice_factor": None})
    pd.testing.assert_frame_equal(
        headwater.run(headwater.load(rest)).series[columns], whole["1820-08":], check_exact=True
    )
    model = started(BmiGlacier, rest)
    model.update_until(model.get_end_time())
    assert value(model, "basin_glacier_ice__volume") == whole["ice_volume_km3"].iloc[-1]

    GLACIERS.replace("side", "valley").to_csv(tmp_path / "glaciers.csv", index=False)
    with pytest.raises(headwater.InputError, match="its bands differ in glacier_bands"):
        headwater.load(rest)


def test_glaciers_mapped_later_each_start_with_the_same_depth_more(tmp_path):
    path = glacier_study(tmp_path, np.full(12, 1.0), glacier={"ice_map_year": 1812})[0]
    result = headwater.run(headwater.load(path))
    area = GLACIERS.groupby("glacier_id")["glacier_area_km2"].sum()
    mapped = (GLACIERS["glacier_area_km2"] * GLACIERS["ice_thickness_m"]).groupby(GLACIERS["glacier_id"]).sum() / 1000
    assert by_glacier(result).loc[1812].sum() == pytest.approx(mapped.sum(), rel=0.01)  # beyond this, it would warn
    model, depths = started(BmiGlacier, path), []
    every = value(model, ROW_THICKNESS)
    for number, name in enumerate(GLACIERS["glacier_id"].unique()):  # one at a time, since only the sum is shown
        model.set_value(ROW_THICKNESS, every * (value(model, "glacier_band__glacier_index") == number))
        model.save_state(tmp_path / "state")
        depths.append((value(model, "basin_glacier_ice__volume") - mapped[name]) / area[name])
    assert min(depths) > 0.005
    np.testing.assert_allclose(depths, depths[0], rtol=1e-9)

    alone = run(tmp_path, np.full(12, 1.0), GLACIERS[:10], glacier={"ice_map_year": 1812})
    assert not any("off their mapped volume" in text for text in alone.summary["notes"])
    warmer = run(tmp_path, np.full(12, 2.5), glacier={"ice_map_year": 1812})
    assert by_glacier(warmer).loc[1812, "cirque"] == 0
    assert any("off their mapped volume" in text for text in warmer.summary["notes"])


def test_a_glaciers_own_thickness_can_be_set_and_the_bands_sums_cannot(tmp_path):
    model = started(BmiGlacier, glacier_study(tmp_path, np.full(3, 1.0))[0])
    model.update_until(model.get_start_time() + 100)
    is_cirque = value(model, "glacier_band__glacier_index") == 2
    area = value(model, ICE_AREA).sum()
    model.set_value(ROW_THICKNESS, value(model, ROW_THICKNESS) * ~is_cirque)
    model.update()
    assert value(model, ICE_AREA).sum() == pytest.approx(area - 0.5)
    model.update_until(model.get_end_time() - 40)
    assert not value(model, ROW_THICKNESS)[is_cirque].any()

    model.set_value(THICKNESS, 2 * value(model, THICKNESS))
    with pytest.raises(headwater.InputError, match="sums over the glaciers, and cannot be set apart"):
        model.update()
