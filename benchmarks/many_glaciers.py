"""What 2,000 synthetic glaciers cost beside the same ice pooled: a run to 2100, and a calibration.

    python benchmarks/many_glaciers.py

The basin is like one of the Tarim's headwaters, with bands of 100 m. Set OPENBLAS_NUM_THREADS=1.
"""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from measure import best_times, command_cost, processor, report

import headwater

GLACIERS = 2000
LEVELS = np.arange(2050.0, 7000, 100)


def synthetic_glaciers(generator: np.random.Generator) -> pd.DataFrame:
    """Their sizes are log-normal, as in an inventory, and a larger one spans more elevation."""
    tables = []
    for number, area in enumerate(generator.lognormal(-0.6, 1.3, GLACIERS)):
        span, middle = min(600 * area**0.35, 2800), generator.normal(4500, 250)
        height = (LEVELS[abs(LEVELS - middle) <= max(span / 2, 50)] - middle) / max(span, 100)
        shape = np.exp(-8 * height**2)
        columns = {
            "elevation_m": (middle + height * max(span, 100)).round(),
            "glacier_area_km2": area * shape / shape.sum(),
        }
        tables.append(
            pd.DataFrame(
                {"glacier_id": f"synthetic-{number}", **columns, "ice_thickness_m": 40 * area**0.36 * shape**0.5}
            )
        )
    return pd.concat(tables)


def write_studies(folder: Path) -> dict[str, Path]:
    generator = np.random.default_rng(1)
    rows = synthetic_glaciers(generator)
    rows.to_csv(folder / "glaciers.csv", index=False)
    sums = rows.assign(volume=rows["glacier_area_km2"] * rows["ice_thickness_m"]).groupby("elevation_m")
    area, volume = (sums[name].sum().reindex(LEVELS, fill_value=0) for name in ("glacier_area_km2", "volume"))
    ground = 2 * area + 400 * np.exp(-(((LEVELS - 3800) / 1200) ** 2))
    bands = pd.DataFrame({"area_km2": ground, "glacier_area_km2": area, "ice_thickness_m": (volume / area).fillna(0)})
    bands.to_csv(folder / "bands.csv", index_label="elevation_m")
    print(f"{GLACIERS:,} glaciers in {len(rows):,} rows, with {area.sum():,.0f} km² and {volume.sum() / 1000:.0f} km³")
    days = pd.date_range("1980-10-01", "2100-09-30", name="date")
    season, warming = (
        -np.cos(2 * np.pi * (days.day_of_year - 20) / 365.25),
        0.035 * (days.year - 2000).to_numpy().clip(0),
    )
    weather = {
        "tmean_c": -3 + 11 * season + warming + generator.normal(0, 3, len(days)),
        "precip_mm": generator.gamma(0.7, 6, len(days)) * (generator.random(len(days)) < 0.4),
    }
    pd.DataFrame(weather, days).round(2).to_csv(folder / "weather.csv")
    paths = {}
    for name, own in (("pooled", {}), ("each", {"glacier_bands": "glaciers.csv"})):
        study = {
            "model": "mountain",
            "synthetic": True,
            "warm_up_years": 2,
            "basin": {"bands": "bands.csv", "latitude": 42, **own},
            "forcing": {"weather": "weather.csv", "elevation_m": 3600},
        }
        (path := folder / f"{name}.yaml").write_text(yaml.safe_dump(study))
        paths[f"run {name}"] = path
        observed = {"discharge": "discharge.csv", "mass_balance": {"years": "2001-2020", "mm_we_per_year": -400}}
        study |= {"start": "1998-10-01", "end": "2020-09-30", "observed": observed}
        study["periods"] = {"calibration": "2001-2010", "validation": "2011-2020"}
        (path := folder / f"{name}-fit.yaml").write_text(yaml.safe_dump(study))
        paths[f"calibrate {name}"] = path
    flow = headwater.run(headwater.load(paths["run each"])).series["discharge_m3s"]["1998":"2020"]
    (flow * generator.lognormal(0, 0.2, len(flow))).round(2).to_csv(folder / "discharge.csv")
    return paths


def main(folder: Path) -> None:
    paths = write_studies(folder)
    for command in ("run", "calibrate"):
        costs = {}
        for name in ("pooled", "each"):
            command_cost("run", paths[f"{command} {name}"], "--out", folder / "first", "--no-report")
            headwater.simulate(headwater.load(paths[f"{command} {name}"]), pd.DataFrame({"glacier.ddf_ice": [6, 7]}))
            costs[name] = command_cost(command, paths[f"{command} {name}"], "--out", folder / f"{command}-{name}")
            report(f"headwater {command}, {name}: s", costs[name][0])
        report("Each glacier over pooled ice", costs["each"][0] / costs["pooled"][0], at_most=3)
        report("Its peak memory, MB", costs["each"][1], at_most=2000)
    times = best_times({name: lambda p=paths[f"run {name}"]: headwater.run(headwater.load(p)) for name in costs}, 3)
    report("load and run in Python, pooled: s", times["pooled"])
    report("Each glacier over pooled ice", times["each"] / times["pooled"], at_most=3)


if __name__ == "__main__":
    print(processor())
    warnings.simplefilter("ignore", headwater.HeadwaterWarning)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
