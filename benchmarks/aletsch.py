"""Great Aletsch from 1880: beside its surveys, and to 2100 beside an OGGM flowline under the same balance.

    python benchmarks/aletsch.py [FIGURE.png]

Of Headwater, only `precip_factor` is fitted, to the volume of 1957. It also checks the estimates of thickness.
It needs `oggm`.
"""

import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
import yaml
from matplotlib.figure import Figure
from measure import data_folder, report
from scipy.optimize import brentq

import headwater
from bmi_glacier import BmiGlacier

FILES = data_folder() / "glaciers" / "aletsch"
LEVELS, YEARS = np.arange(1025.0, 4200, 50), np.arange(1881, 2101)
BALANCE = "glacier_top_surface~potential__mass_balance_leq-volume_flux"


def write_study(folder: Path, rows: pd.DataFrame, **changes: Any) -> Path:
    """Snow off the glacier stays there, since the ground around it is not in the data."""
    rows.assign(glacier_id="one").to_csv(folder / "glacier.csv", index=False)
    study = {
        "model": "mountain",
        "start": "1880-10-01",
        "end": "2100-09-30",
        "basin": {
            "bands": [{"elevation_m": z, "area_km2": 20} for z in LEVELS.tolist()],
            "glacier_bands": "glacier.csv",
            "latitude": 46.5,
        },
        "forcing": {"weather": str(FILES / "forcing_1864-2100.csv"), "elevation_m": 2766},
        "glacier": {"perennial_snow": "keep", **changes},
    }
    (path := folder / "study.yaml").write_text(yaml.safe_dump(study))
    return path


def by_year(path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The balance in mm at each level, and the thickness of each of the glacier's bands."""
    model, balances, thickness, total = BmiGlacier(), [], [], np.zeros(len(LEVELS))
    model.initialize(path)
    for day in pd.date_range("1880-10-01", "2100-09-30"):
        model.update()
        total += model.get_value_ptr(BALANCE)
        if (day.month, day.day) == (9, 30):
            balances.append(total)
            thickness.append(model.get_value_ptr("glacier_band_ice__thickness").copy())
            total = np.zeros(len(LEVELS))
    return pd.DataFrame(balances, YEARS), pd.DataFrame(thickness, YEARS, model.get_value_ptr("glacier_band__elevation"))


def flowline_volumes(bands: pd.DataFrame, balances: pd.DataFrame, in_1957: float) -> dict[str, pd.Series]:
    """Glen's A is fitted to the same volume of 1957. `bands` has area, volume and gradient, from the top down."""
    from oggm import cfg
    from oggm.core import flowline, massbalance

    class Given(massbalance.MassBalanceModel):
        lowering = 1.0
        """The share of the surface's fall that the balance sees."""

        def get_annual_mb(self, heights: Any, year: Any = None, **_: Any) -> Any:
            heights = grid["surface_h"] + self.lowering * (heights - grid["surface_h"])
            return np.interp(heights, LEVELS, balances.iloc[int(year)]) / 900 / cfg.SEC_IN_YEAR

    cfg.initialize_minimal(logging_level="ERROR")
    spacing, ends = 200.0, np.append(0, np.cumsum(50 / bands["gradient"]))
    nodes = np.arange(0, ends[-1] + spacing, spacing)
    area, volume = (np.diff(np.interp(nodes, ends, np.append(0, bands[name].cumsum()))) for name in ("area", "volume"))
    surface = np.interp(nodes[:-1] + spacing / 2, ends, np.append(bands.index[0] + 25, bands.index - 25))
    width, depth = area * 1e6 / spacing, volume / area * 1.5  # at the middle of a parabola
    bed = np.append(surface - depth, surface[-1] - depth[-1] - 20 * np.arange(1, 41))  # and on down the valley
    grid = {"dx": 1, "map_dx": spacing, "bed_h": bed, "surface_h": np.append(surface, bed[len(surface) :])}
    below: Any = {"pad_width": (0, 40), "mode": "median", "stat_length": len(width) // 5}  # like its lowest fifth
    line = flowline.ParabolicBedFlowline(**grid, bed_shape=np.pad(4 * depth / width**2, **below))
    given = Given()
    given.hemisphere = "nh"

    def volumes(softness: float, years: int) -> list[float]:
        model = flowline.FluxBasedModel(line, mb_model=given, y0=0, glen_a=softness * cfg.PARAMS["glen_a"], min_dt=0)
        return [model.run_until(year + 1) or model.volume_km3 for year in range(years)]

    softness = brentq(lambda each: volumes(each, 1957 - 1880)[-1] - in_1957, 0.005, 0.2, rtol=0.01)
    print(f"Glen's A of the flowline is {softness:.3f} of OGGM's default.")
    found = {}
    for name, given.lowering in (("OGGM", 1), ("OGGM, as our surface", 2 / 3), ("OGGM, fixed surface", 0)):
        found[name] = pd.Series(volumes(softness, len(YEARS)), YEARS)
    return found


def surveyed_cells() -> pd.DataFrame:
    """Those with ice in 1880: their band and gradient then, and their thickness in each survey."""
    maps = xr.load_dataset(FILES / "surfaces.nc")
    first, depths = maps["surf_1880"].to_numpy(), {int(str(e)[5:]): maps[e] - maps["bed"] for e in maps if e != "bed"}
    cells = pd.DataFrame(
        {year: each.where(each > 10, 0).to_numpy().ravel() for year, each in depths.items()}, dtype=float
    )
    cells = cells.assign(
        band=(first // 50 * 50 + 25).ravel().astype(float), gradient=np.hypot(*np.gradient(first, 100.0)).ravel()
    )
    return cells[cells[1880] > 0]


def aletsch(folder: Path, figure: str | None) -> None:
    surveyed = pd.read_csv(FILES / "geometry.csv", index_col="year")["volume_km3"]
    cells = surveyed_cells().groupby("band")
    bands = pd.DataFrame(
        {"area": cells.size() / 100, "volume": cells[1880].sum() / 100, "gradient": cells["gradient"].median()}
    )[::-1]
    rows = pd.DataFrame(
        {
            "elevation_m": bands.index,
            "glacier_area_km2": bands["area"],
            "ice_thickness_m": bands["volume"] / bands["area"],
        }
    )

    def volumes(factor: float, **changes: Any) -> pd.Series:
        study = headwater.load(write_study(folder, rows, precip_factor=factor, **changes))
        return headwater.run(study).tables["glacier_years"]["ice_volume_km3"]

    factor = brentq(lambda each: volumes(each)[1957] - surveyed[1957], 0.5, 3, xtol=1e-4)
    fixed, ours = volumes(factor, surface="fixed"), volumes(factor)
    balances, thickness = by_year(folder / "study.yaml")
    lines = flowline_volumes(bands, balances, surveyed[1957])
    table = pd.DataFrame({"surveyed": surveyed, "Headwater": ours, "fixed surface": fixed, **lines})
    print(f"precip_factor is {factor:.3f}. Volumes in km³:")
    print(table.loc[[*surveyed.index, 2050, 2075, 2100]].round(2).to_string())
    for first, ice in ((1957, ours[1957]), (1880, surveyed[1880])):
        error = 100 * ((ice - ours[2017]) / (surveyed[first] - surveyed[2017]) - 1)
        report(f"Error of the loss from {first} to 2017, % ({error:+.1f})", abs(error), at_most=10)
    gap = 100 * (ours - lines["OGGM"]) / surveyed[2017]
    report("Our volume less OGGM's in 2100, % of today's ice", gap[2100])
    report(f"The widest gap, in {gap.abs().idxmax()}", gap.abs().max())

    mapped = rows.set_index("elevation_m")["ice_thickness_m"]
    spread = thickness[mapped.index] ** 1.5 / mapped**0.5  # each band's volume, over its area of 1880
    profiles = pd.DataFrame(
        {"surveyed": cells[2017].mean() - cells[1957].mean(), "Headwater": spread.loc[2017] - spread.loc[1957]}
    )
    coarse = profiles.mul(bands["area"], axis=0).assign(area=bands["area"]).groupby(lambda z: z // 300 * 300).sum()
    print("Change of thickness from 1957 to 2017 in m, by the surface of 1880:")
    print(coarse[list(profiles)].div(coarse["area"], axis=0).round())
    if figure:
        drawing = Figure(figsize=(9, 3.4), layout="constrained")
        volume, profile = drawing.subplots(1, 2, width_ratios=(3, 2))
        volume.plot(surveyed, "ko", ms=4, label="Surveyed")
        volume.plot(ours, label="Headwater")
        volume.plot(lines["OGGM"], "--", label="OGGM's flowline")
        volume.set(ylabel="Ice volume (km³)", ylim=(0, None))
        profile.plot(profiles["surveyed"], profiles.index, "ko", ms=3, label="Surveyed")
        profile.plot(profiles["Headwater"], profiles.index, label="Headwater")
        profile.set(xlabel="Change of thickness, 1957 to 2017 (m)", ylabel="Surface of 1880 (m)")
        volume.legend(frameon=False)
        drawing.savefig(figure, dpi=90)


def estimates(folder: Path) -> None:
    """Against a map from radar for the Rhone glacier, and against GloGEM's bands for the others."""
    files = data_folder() / "gletsch" / "original"
    maps = files / "dem.tif", files / "outline.shp"
    outlines, thickness = files / "glaciers" / "sgi_2016.shp", files / "glaciers" / "ice_thickness.tif"
    rhone = headwater.bands(*maps, glaciers=outlines, thickness=thickness).tables["glacier_bands"]
    known = {"Rhone": rhone[rhone["glacier_id"] == "sgi_2016-02"].drop(columns="thickness_is_estimated")}
    known |= {
        name: pd.read_csv(FILES.parent / "glogem" / f"{name.lower()}_bands.csv") for name in ("Aletsch", "Morteratsch")
    }
    for name, rows in known.items():
        volume = rows["glacier_area_km2"] @ rows["ice_thickness_m"] / 1000
        for how, columns in (("slope", ["ice_thickness_m"]), ("area alone", ["ice_thickness_m", "slope_deg"])):
            study = headwater.load(write_study(folder, rows.drop(columns=columns))).replace({"end": "1880-10-31"})
            error = 100 * (headwater.run(study).summary["glacier"]["ice_volume_km3"]["start"] / volume - 1)
            report(
                f"{name}, {volume:.2f} km³: error of the estimate from its {how}, % ({error:+.0f})",
                abs(error),
                at_most=30,
            )


if __name__ == "__main__":
    warnings.simplefilter("ignore", headwater.HeadwaterWarning)
    with tempfile.TemporaryDirectory() as scratch:
        estimates(Path(scratch))
        aletsch(Path(scratch), sys.argv[1] if sys.argv[1:] else None)
