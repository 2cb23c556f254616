"""Figures of the glacier and the water budget."""

from typing import Any

import numpy as np
import pandas as pd

from headwater._report import style
from headwater._report.canvas import Canvas, Plot, year_axis
from headwater._summaries.summary import Summary
from headwater_core.schema.shared import BASIN_PRECIPITATION


def run_years(summary: Summary) -> float:
    study = summary["study"]
    return ((pd.Timestamp(study["end"]) - pd.Timestamp(study["start"])).days + 1) / 365.25


def glacier(canvas: Canvas, summary: Summary, years: pd.DataFrame) -> Plot:
    (area, volume, balance) = canvas.panels(3.3, 1, 3, width_ratios=(1, 1, 1.4))
    area.plot(years["glacier_area_km2"], ".-", ms=3, color=style.SIMULATED, label="Simulated")
    volume.plot(years["ice_volume_km3"], ".-", ms=3, color=style.SIMULATED)
    balance.bar(years.index, years["mass_balance_mm_we"], color=style.INTERVAL)
    balance.axhline(0, color=style.OBSERVED, lw=0.6)
    if years["observed_area_km2"].notna().any():
        area.plot(years["observed_area_km2"], "o", color=style.OBSERVED, ms=4, label="Observed")
    is_observed = years["observed_mm_we"].notna().any() and "observed_mass_balance" in summary["glacier"]
    if is_observed and summary["glacier"]["observed_mass_balance"]["is_mean"]:
        balance.plot(years["observed_mm_we"], color=style.OBSERVED, lw=2, label="Observed mean")
    elif is_observed:
        balance.plot(years["observed_mm_we"], "o", color=style.OBSERVED, ms=4, label="Observed")
    area.set_ylabel("Glacier area (km²)")
    volume.set_ylabel("Ice volume (km³)")
    balance.set_ylabel("Mass balance (mm w.e. a year)")
    for axes in (area, volume, balance):
        year_axis(axes, 4)
    canvas.legend(area, balance)
    left_out = ", ".join(map(str, summary["glacier"]["part_years_left_out"]))
    caption = "By balance year. Area and volume are those at the end of each year." + (
        f" Incomplete years are left out: {left_out}." if left_out else ""
    )
    return Plot("Glacier area and mass", caption)


def budget(canvas: Canvas, summary: Summary) -> Plot:
    balance, years = summary["water_balance"], run_years(summary)
    sides = [
        ("Inputs", balance["inputs_mm"], "#0b5c8f"),
        ("Outputs", balance["outputs_mm"], "#e08a3c"),
        ("Change in storage", balance["storage_change_mm"], "#d0d0d0"),
    ]
    names = [name for _, terms, _ in sides for name in terms]
    (axes,) = canvas.panels(1.2 + 0.3 * len(names))
    first = 0
    for label, terms, colour in sides:
        bars = axes.barh(
            range(first, first + len(terms)), [total / years for total in terms.values()], color=colour, label=label
        )
        axes.bar_label(bars, fmt="{:,.1f}", padding=3, fontsize=9)
        first += len(terms)
    axes.set_yticks(range(len(names)), names)
    axes.invert_yaxis()
    axes.axvline(0, color=style.OBSERVED, lw=0.6)
    axes.use_sticky_edges = False
    axes.margins(x=0.12)
    axes.grid(False, axis="y")
    axes.set_xlabel("Water over the basin (mm a year)")
    canvas.legend(axes)
    caption = (
        "Means over the whole run, with its warm-up. Each term is computed separately. Inputs minus outputs minus the"
        f" change in storage is {balance['residual_mm']:.1e} mm over the whole run."
    )
    if BASIN_PRECIPITATION.description in names:
        caption += f" Precipitation is the model's, {BASIN_PRECIPITATION.scope}."
    return Plot("Water budget", caption)


def thickness(canvas: Canvas, ice: pd.DataFrame) -> Plot:
    weighted = (
        ice.assign(volume=ice["ice_thickness_m"] * ice["glacier_area_km2"]).groupby(["elevation_m", "year"]).sum()
    )
    grid = (weighted["volume"] / weighted["glacier_area_km2"]).unstack()
    iced = np.flatnonzero(grid.notna().any(axis=1))
    grid = grid.iloc[max(iced[0] - 1, 0) : iced[-1] + 2] if len(iced) else grid
    (depth, change) = canvas.panels(3.8, 1, 2, sharey=True)
    difference = grid.fillna(0).sub(grid.fillna(0).iloc[:, 0], axis=0).where(grid.notna().cummax(axis=1))
    limit = float(np.nanmax([1.0, difference.abs().max(axis=None)]))
    views: Any = (
        (depth, grid, "Ice thickness (m)", {"cmap": "Blues", "vmin": 0}),
        (change, difference, "Change (m)", {"cmap": style.LOSS_TO_GAIN, "vmin": -limit, "vmax": limit}),
    )
    for axes, values, label, colours in views:
        canvas.figure.colorbar(
            axes.pcolormesh(grid.columns, grid.index, values.to_numpy(), shading="nearest", rasterized=True, **colours),
            label=label,
        )
        year_axis(axes)
        axes.grid(False)
    change.set_facecolor("#d4d4d4")  # where there was no ice, apart from no change
    depth.set_ylabel("Elevation (m)")
    return Plot(
        "Ice by elevation",
        "Left, the ice thickness at the end of each balance year, which is blank where there is no ice. Right, its"
        " change since the first year, which is grey where there has been no ice.",
    )
