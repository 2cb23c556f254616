"""Nine gauges that lie within six others: each calibrated alone, all of a river together, and each left out in turn.

    python benchmarks/nested_gauges.py [FOLDER]

FOLDER keeps the basins' own calibrations. The ground between the gauges has the outer basin's bands and weather, less
those of the inner ones.
"""

import itertools
import sys
import tempfile
import warnings
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from basins import basin_index, calibration_of, files_of
from measure import report

import headwater

RIVERS = {
    "ch_2462": ("ch_2105", "ch_2256", "ch_2262", "ch_2263"),
    "ch_2109": ("ch_2200",),
    "ch_2469": ("ch_2232",),
    "ch_2151": ("ch_2219",),
    "ch_5027": ("ch_5031",),
    "ch_2605": ("ch_2612",),
}
FREE = ["glacier.precip_factor"]


def _by_hundred_metres(basin: pd.Series) -> pd.DataFrame:
    names = ["elevation_m", "area_km2", "glacier_area_km2", "ice_thickness_m"]
    bands = pd.read_csv(files_of(basin) / "bands.csv").reindex(columns=names, fill_value=0.0)
    volume = bands["glacier_area_km2"] * bands["ice_thickness_m"]
    return bands.assign(volume=volume).groupby(bands["elevation_m"] // 100 * 100 + 50).sum()


def ground_between(outer: pd.Series, inner: pd.DataFrame) -> dict[str, object]:
    whole, parts = _by_hundred_metres(outer), [_by_hundred_metres(basin) for _, basin in inner.iterrows()]
    rest = whole - sum(part.reindex(whole.index, fill_value=0) for part in parts)
    wanted = whole.sum() - sum(part.sum() for part in parts)
    rest = rest.clip(lower=0) * (wanted.clip(lower=0) / rest.clip(lower=0).sum()).fillna(0)
    ice = np.minimum(rest["glacier_area_km2"], rest["area_km2"]) * (rest["volume"] > 0)
    thickness = (rest["volume"] / rest["glacier_area_km2"]).clip(1, 200).where(ice > 0, 0)
    bands = pd.DataFrame({"area_km2": rest["area_km2"], "glacier_area_km2": ice, "ice_thickness_m": thickness})
    basins = [outer, *(basin for _, basin in inner.iterrows())]
    shares = np.array([outer["area_km2"], *-inner["area_km2"]]) / (outer["area_km2"] - inner["area_km2"].sum())
    tables = (pd.read_csv(files_of(each) / "forcing.csv", index_col="date", parse_dates=True) for each in basins)
    weather = sum(share * table[["precip_mm", "tmean_c"]] for share, table in zip(shares, tables, strict=True))
    return {
        "bands": bands[bands["area_km2"] > 0].rename_axis("elevation_m").reset_index(),
        "forcing": {
            "weather": weather.assign(precip_mm=weather["precip_mm"].clip(lower=0)).round(2),
            "elevation_m": float(shares @ [each["weather_elevation_m"] for each in basins]),
        },
    }


def river_study(outlet: str, free: Sequence[str], left_out: str = "") -> headwater.Study:
    index = basin_index()
    outer, inner = index.loc[outlet], index.loc[list(RIVERS[outlet])]
    network = {
        name: {
            "bands": files_of(basin) / "bands.csv",
            "forcing": {"weather": files_of(basin) / "forcing.csv", "elevation_m": basin["weather_elevation_m"]},
            "observed": {"discharge": files_of(basin) / "discharge.csv", "validation_only": name == left_out},
            "free": list(free),
            "to": outlet,
        }
        for name, basin in inner.iterrows()
    }
    network[outlet] = ground_between(outer, inner) | {
        "catchment_km2": outer["area_km2"],
        "observed": {"discharge": files_of(outer) / "discharge.csv"},
    }
    study = {
        "name": outer["name"],
        "model": "mountain",
        **{key: outer[key] for key in ("start", "end")},
        "warm_up_years": 2,
        "basin": {"latitude": outer["latitude"]},
        "periods": {key: outer[key] for key in ("calibration", "validation")},
        "network": network,
    }
    return headwater.load(study, quiet=True)


def scores(task: tuple[str, Sequence[str], str]) -> list[dict[str, object]]:
    warnings.simplefilter("ignore", headwater.HeadwaterWarning)
    nodes = headwater.calibrate(river_study(*task), threads=1, quiet=True).summary["network"]
    return [
        {"gauge": name, **{period: nodes[name]["scores"][period]["nse"] for period in ("calibration", "validation")}}
        for name in ([task[2]] if task[2] else nodes)
    ]


def together(free: Sequence[str], leaving_out: bool) -> pd.DataFrame:
    tasks = [(outlet, free, name) for outlet, inner in RIVERS.items() for name in (inner if leaving_out else [""])]
    with ProcessPoolExecutor() as pool:
        return pd.DataFrame([row for rows in pool.map(scores, tasks) for row in rows]).set_index("gauge")


def correlation_of_errors(first: headwater.Result, second: headwater.Result) -> float:
    """In the roots of the flow, in the earlier half of the record, which is for calibration."""
    a, b = (np.sqrt(each.series["discharge_m3s"]) - np.sqrt(each.series["observed_m3s"]) for each in (first, second))
    return float(a[730 : len(a) // 2].corr(b))


def main(fits: Path) -> None:
    warnings.simplefilter("ignore", headwater.HeadwaterWarning)
    index, inner = basin_index(), [name for names in RIVERS.values() for name in names]
    with tempfile.TemporaryDirectory() as scratch:
        own = {name: calibration_of(fits, Path(scratch), index.loc[name]) for name in (*inner, *RIVERS)}
    pairs = [pair for outlet, names in RIVERS.items() for pair in itertools.combinations((outlet, *names), 2)]
    report(
        "Median correlation of two gauges' errors", np.median([correlation_of_errors(own[a], own[b]) for a, b in pairs])
    )
    table = pd.DataFrame({"alone": {name: each.summary["scores"]["validation"]["nse"] for name, each in own.items()}})
    for label, free, leaving_out in (("shared", [], False), ("freed", FREE, False), ("left out", [], True)):
        table[label] = together(free, leaving_out)["validation"]
    print(table.round(3).to_string())
    print(table.loc[inner].agg(["mean", "min"]).round(3).to_string())
    medians = table.loc[inner].median()
    for label, target in zip(table, (None, *[medians["alone"] - 0.01] * 2, 0.86), strict=True):
        report(
            f"Inner gauges' median validation NSE, in thousandths: {label}",
            1000 * medians[label],
            target and 1000 * target,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else folder))
