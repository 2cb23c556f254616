"""A synthetic basin with several glaciers, each with bands of its own."""

import numpy as np
import pandas as pd

from support.studies import merged, write_yaml

ROW_THICKNESS = "glacier_band_ice__thickness"
PARAMETERS = {"ddf_snow": 4, "ddf_ice": 8, "lapse_rate": 0.6, "t_threshold": 0}
BANDS = pd.DataFrame({"elevation_m": np.arange(1550.0, 4000, 100), "area_km2": 60.0})


def glacier(name, tongue, areas, thickness, step=100.0):
    elevation = tongue + step * np.arange(len(areas))
    return pd.DataFrame(
        {"glacier_id": name, "elevation_m": elevation, "glacier_area_km2": areas, "ice_thickness_m": thickness}
    )


GLACIERS = pd.concat(
    [
        glacier("valley", 2330, [0.6, 1, 1.5, 2, 3, 4, 4, 3, 2, 1], [60, 110, 160, 200, 220, 190, 150, 100, 60, 30]),
        glacier("side", 2575, [0.3, 0.6, 1, 1.4, 1.2, 0.7], [25, 50, 70, 80, 60, 30], step=70),
        glacier("cirque", 2650, [0.2, 0.3], [15, 25]),
        glacier("high", 3210, [0.2, 0.5, 0.8, 0.6, 0.3], [20, 40, 50, 40, 20]),
    ],
    ignore_index=True,
)


def glacier_study(folder, warming, glaciers=GLACIERS, bands=BANDS, **changes):
    """By month from October 1800, with a value of `warming` for each year. Returns the path and the weather."""
    months, rng = pd.date_range("1800-10-01", periods=12 * len(warming), freq="MS"), np.random.default_rng(1)
    mean = 1 - 9 * np.cos(2 * np.pi * (months.month - 1) / 12) + np.repeat(warming, 12) + rng.normal(0, 1, len(months))
    weather = pd.DataFrame({"tmean_c": mean, "precip_mm": rng.uniform(60, 200, len(months))}, months)
    folder.mkdir(parents=True, exist_ok=True)
    weather.set_axis(months.strftime("%Y-%m")).to_csv(folder / "weather.csv", index_label="date")
    bands.to_csv(folder / "bands.csv", index=False)
    glaciers.to_csv(folder / "glaciers.csv", index=False)
    study = {
        "model": "glacier",
        "step": "month",
        "basin": {"bands": "bands.csv", "glacier_bands": "glaciers.csv", "latitude": 46},
        "forcing": {"weather": "weather.csv", "elevation_m": 2000},
        "glacier": PARAMETERS | {"temperature": "mean", "pet": "oudin", "lapse_amplification": 1},
    }
    return write_yaml(folder, merged(study, changes)), weather


def balances(weather, elevations):
    """By (year, month, elevation), in mm: that of a glacier with ice enough, from docs/science/glacier.md."""
    found, snow = [], np.zeros(len(elevations))
    for month, (mean, precip) in zip(weather.index, weather[["tmean_c", "precip_mm"]].to_numpy(), strict=True):
        warmth = mean - PARAMETERS["lapse_rate"] * (np.asarray(elevations) - 2000) / 100
        degree_days, snowfall = warmth.clip(0) * month.days_in_month, precip * (warmth <= 0)
        snowmelt = np.minimum(snow + snowfall, PARAMETERS["ddf_snow"] * degree_days)
        found.append(snowfall - snowmelt - PARAMETERS["ddf_ice"] * (degree_days - snowmelt / PARAMETERS["ddf_snow"]))
        snow = (snow + snowfall - snowmelt) * (month.month != 9)
    return np.reshape(found, (-1, 12, len(elevations)))
