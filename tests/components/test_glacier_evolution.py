"""Centuries of retreat and advance by Δh, band by band against a plain program."""

import numpy as np
import pandas as pd
import pytest

import headwater
from bmi_glacier import BmiGlacier

from support import reference_ice
from support.rasters import raster
from support.studies import ICE_AREA, THICKNESS, edit, started, value, write_yaml

BAND_SNOW = "snowpack__liquid-equivalent_depth"
PARAMETERS = {"ddf_snow": 4, "ddf_ice": 8, "lapse_rate": 0.6, "t_threshold": 0}
# A narrow, thin tongue lies below wide, thick basins. The icefall is thin enough to melt through above the tongue.
VALLEY = pd.DataFrame(
    [
        (1500, 3.0, 0, 0),
        (1700, 2.5, 0, 0),
        (1850, 1.2, 0, 0),
        (2000, 0.9, 0, 0),
        (2100, 0.2, 0, 0),  # a gorge, narrower than the terminus
        (2150, 0, 0, 0),
        (2200, 1.1, 0, 0),
        (2300, 1.0, 0, 0),
        (2400, 1.0, 0.2, 60),
        (2490, 1.2, 0.35, 70),
        (2600, 1.5, 0.5, 110),
        (2700, 0.8, 0.3, 4),  # the icefall
        (2820, 2.0, 1.3, 140),
        (2900, 0.5, 0, 0),  # a rock step, which never had ice
        (3000, 2.4, 2.2, 160),
        (3130, 2.0, 2.0, 120),
        (3300, 1.6, 1.1, 80),
        (3500, 1.0, 0.4, 35),
        (3700, 0.3, 0, 0),
    ],
    columns=["elevation_m", "area_km2", "glacier_area_km2", "ice_thickness_m"],
)
ICEFALL, MAPPED_TONGUE = 2700, 2400
RETREAT = np.linspace(1, 5, 100)
ADVANCE = np.full(150, -3.5)
THERE_AND_BACK = np.repeat([2.0, -2.0, 1.5], [10, 80, 60])


def valley(scale=1):
    """With 8.35 km² of ice at a scale of 1. The rows are shuffled, as nothing may rely on their order."""
    return (VALLEY * [1, scale, scale, 1]).sample(frac=1, random_state=0)


def study_and_weather(folder, bands, warming, **glacier):
    """`warming` has a value for each year. Months differ at random, so gains and losses alternate."""
    months, rng = pd.date_range("1801-01-01", periods=12 * len(warming), freq="MS"), np.random.default_rng(1)
    mean = 1 - 9 * np.cos(2 * np.pi * (months.month - 1) / 12) + np.repeat(warming, 12) + rng.normal(0, 1, len(months))
    # Not rounded: a month that is exactly at the threshold could be rain in one program and snow in the other.
    weather = pd.DataFrame({"tmean_c": mean, "precip_mm": rng.uniform(60, 200, len(months))}, months)
    weather.set_axis(months.strftime("%Y-%m")).to_csv(folder / "weather.csv", index_label="date")
    bands.to_csv(folder / "bands.csv", index=False)
    options = {"geometry": "delta_h", "temperature": "mean", "pet": "oudin", "lapse_amplification": 1}
    study = {
        "model": "glacier",
        "step": "month",
        "basin": {"bands": "bands.csv", "latitude": 46},
        "forcing": {"weather": "weather.csv", "elevation_m": 2000},
        "glacier": PARAMETERS | options | glacier,
    }
    return write_yaml(folder, study), weather


def reference_years(ice, weather, **changes):
    """By (year, quantity, band): the area, the volume, and the snow in mm·km²."""
    years = reference_ice.by_month(ice, weather["tmean_c"], weather["precip_mm"], 2000, PARAMETERS | changes)
    return np.array([[ice.area, ice.volume, (ice.snow * ice.parts).sum(axis=0)] for _ in years])


def compared(folder, warming, scale=1, size=None, snow_limit=1500, factor=1, bands=None):
    """Checks every year of the BMI against the plain program, and returns the volumes by year and elevation."""
    bands, glacier = valley(scale) if bands is None else bands, {"initial_ice_factor": factor, "glacier_size": size}
    glacier |= {"perennial_snow": "transfer", "perennial_snow_mm": snow_limit} if snow_limit else {}
    study, weather = study_and_weather(folder, bands, warming, **glacier)
    expected = reference_years(reference_ice.Ice(bands, size, snow_limit, factor), weather)
    model, found = started(BmiGlacier, study), []
    for month in weather.index.month:
        model.update()
        if month == 9:
            area = value(model, ICE_AREA)
            found.append([area, area * value(model, THICKNESS), value(model, BAND_SNOW) * bands["area_km2"]])
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9)
    return pd.DataFrame(expected[:, 1], columns=bands["elevation_m"]).sort_index(axis=1)


def tongue(volumes):
    return (volumes > 0).idxmax(axis=1)


@pytest.mark.parametrize("snow_limit", [None, 1500])
@pytest.mark.parametrize(
    ("scale", "size"), [(0.55, None), (0.65, None), (2.3, None), (2.5, None), (1, "small"), (1, "large")]
)
def test_a_century_of_retreat_in_each_class(tmp_path, scale, size, snow_limit):
    """The scales put the glacier's area on either side of 5 and 20 km², where its class changes."""
    tongues = tongue(compared(tmp_path, RETREAT, scale, size, snow_limit))
    assert tongues.iloc[0] == MAPPED_TONGUE and tongues.max() >= 3000


@pytest.mark.parametrize("snow_limit", [None, 1500])
@pytest.mark.parametrize("size", ["small", "medium", "large"])
def test_an_advance_over_ground_that_had_no_ice(tmp_path, size, snow_limit):
    assert tongue(compared(tmp_path, ADVANCE, size=size, snow_limit=snow_limit)).min() < 2100


@pytest.mark.parametrize("size", ["small", "medium"])  # a large glacier loses its tongue before the icefall
def test_a_hole_opens_in_a_retreat_and_closes_in_the_next_advance(tmp_path, size):
    volumes = compared(tmp_path, THERE_AND_BACK, size=size)
    is_hole = (volumes[ICEFALL] == 0) & (tongue(volumes) < ICEFALL)
    closes = is_hole.shift(fill_value=False) & (volumes[ICEFALL] > 0)
    assert closes.any()


def test_a_glacier_melts_away_and_forms_anew(tmp_path):
    volumes = compared(tmp_path, np.repeat([9.0, -1.0], [60, 120])).sum(axis=1)
    assert volumes[59] == 0 and volumes.iloc[-1] > 100


@pytest.mark.parametrize("factor", [0.1, 0.6, 1.3, 2.5])
def test_the_first_ice_is_a_retreat_or_an_advance_from_the_map(tmp_path, factor):
    first = tongue(compared(tmp_path, np.zeros(10), factor=factor))[0]
    assert np.sign(first - MAPPED_TONGUE) == np.sign(1 - factor)


def test_each_member_of_an_ensemble_has_a_glacier_of_its_own(tmp_path):
    bands = valley()
    study, weather = study_and_weather(
        tmp_path, bands, THERE_AND_BACK, perennial_snow="transfer", perennial_snow_mm=1500
    )
    sets = {"glacier.ddf_ice": [5, 8, 14], "glacier.initial_ice_factor": [1.8, 1, 0.4]}
    runs = headwater.simulate(headwater.load(study), sets, variables=["glacier_area_km2", "ice_volume_km3"])
    for member, (ddf_ice, factor) in enumerate(zip(*sets.values(), strict=True)):
        area, volume, _ = (
            reference_years(reference_ice.Ice(bands, None, 1500, factor), weather, ddf_ice=ddf_ice).sum(axis=2).T
        )
        np.testing.assert_allclose(runs["glacier_area_km2"][member, 8::12], area, rtol=1e-9)
        np.testing.assert_allclose(runs["ice_volume_km3"][member, 8::12], volume / 1000, rtol=1e-9)


# A side valley with bare ground, thin ice or nothing at the main one's elevations.
SIDE = pd.DataFrame(
    [
        (1500, 1.0, 0, 0),
        (2200, 0.1, 0, 0),
        (2300, 3.0, 0, 0),
        (2400, 0.5, 0.4, 3),
        (2400, 2.0, 0, 0),
        (2490, 1.0, 0, 0),
        (2490, 0.6, 0.6, 20),
        (2900, 2.0, 0, 0),
        (3130, 3.0, 0, 0),
        (3500, 0.3, 0.3, 90),
        (3500, 0, 0, 0),
        (3700, 1.0, 0, 0),
    ],
    columns=VALLEY.columns,
)


@pytest.mark.parametrize(
    "warming", [RETREAT, ADVANCE, THERE_AND_BACK, np.repeat([9.0, -1.0], 60), np.repeat([9.0, -12.0], [60, 20])]
)
def test_bands_of_equal_elevation_are_one_level_in_any_order(tmp_path, warming):
    bands = pd.concat([VALLEY, SIDE])
    first, second = (
        compared(tmp_path, warming, bands=rows).T.groupby(level=0).sum() for rows in (bands, bands.iloc[::-1])
    )
    np.testing.assert_allclose(first, second, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 2, 1, 0], [1, 0, 3, 2]])
def test_the_snow_of_bare_ground_thickens_all_the_ice_of_its_level_alike(tmp_path, order):
    rows = [(3000, 1, 1, 50), (3000, 4, 0, 0), (3000, 3, 3, 20), (2500, 1, 1, 10)]
    bands = pd.DataFrame(rows, columns=VALLEY.columns).iloc[order]
    options = {"geometry": "bands", "perennial_snow": "transfer", "perennial_snow_mm": 450}
    study, weather = study_and_weather(tmp_path, bands, [0], **options)
    weather.assign(tmean_c=-20, precip_mm=100).to_period("M").to_csv(tmp_path / "weather.csv", index_label="date")
    model = started(BmiGlacier, study)
    for _ in range(9):
        model.update()
    # The 900 mm on the ice become 1 m. The 450 mm too many on 4 km² of ground add 0.5 m to 4 km² of ice.
    np.testing.assert_allclose(value(model, THICKNESS), np.array([51.5, 0, 21.5, 11])[order])


@pytest.mark.slow
@pytest.mark.parametrize("columns", [4, 100])  # beyond 500 cells, they are laid out otherwise
def test_a_raster_and_its_mirror_image_have_the_same_ice(tmp_path, columns):
    heights = np.repeat(np.arange(3500.0, 2300, -200), columns).reshape(6, columns)
    thickness = np.where(np.arange(columns) < columns / 2, 40.0, 0) * (heights > 2600)
    study, _ = study_and_weather(tmp_path, VALLEY, np.zeros(10), perennial_snow="transfer", perennial_snow_mm=500)
    volumes = []
    for direction in (1, -1):
        ice = raster(tmp_path / "ice.tif", thickness[:, ::direction])
        basin = {"bands": None, "grid": str(raster(tmp_path / "dem.tif", heights)), "thickness": str(ice)}
        volumes.append(headwater.run(headwater.load(edit(study, basin=basin))).series["ice_volume_km3"])
    np.testing.assert_allclose(*volumes, rtol=1e-9)


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 1, 0]])
def test_a_balance_by_elevation_is_compared_with_the_mean_of_each_level(tmp_path, order):
    rows = [(2000, 1, 1, 200, 1), (2000, 3, 3, 200, 0), (3000, 1, 1, 200, 0)]
    bands = pd.DataFrame(rows, columns=[*VALLEY.columns, "debris_area_km2"]).iloc[order]
    study, weather = study_and_weather(tmp_path, bands, [0, 0], debris_melt_factor=0.5, geometry="bands")
    weather.assign(tmean_c=1, precip_mm=0).to_period("M").to_csv(tmp_path / "weather.csv", index_label="date")
    # At 2000 m, clean ice loses 365 × 8 mm, and a quarter of the ice half as much. At 3000 m, none melts.
    balances = {"year": 1802, "elevation_m": [2000, 2500, 3000], "annual_mm_we": [-2555, -1277.5, 0]}
    pd.DataFrame(balances).to_csv(tmp_path / "profile.csv", index=False)
    summary = headwater.run(headwater.load(edit(study, observed={"mass_balance": "profile.csv"}))).summary
    assert summary["evidence"]["balance_profile_rmse_mm_we"] == pytest.approx(0, abs=1e-6)
