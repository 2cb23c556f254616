"""Observations of snow and of a glacier's balances, drawn against the simulation."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from headwater._report import style
from headwater._report.canvas import Canvas, Plot, date_axis, year_axis

_MAX_BANDS = 6
_BALANCE = "mm w.e. a year"


def drawings(tables: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, Callable[[Canvas], Plot]]]:
    for kind, title, label, scale in (
        ("swe", "Snow water equivalent", "SWE (mm)", 1),
        ("snow_cover", "Snow cover", "Snow cover (%)", 100),
    ):
        if f"{kind}_comparison" in tables:
            yield kind, partial(_snow, table=scale * tables[f"{kind}_comparison"], title=title, label=label)
    if "balance_comparison" in tables:
        yield "mass_balance", partial(_balances, table=tables["balance_comparison"])
    if "glacier_balances" in tables:
        yield "glacier_balances", partial(_of_glaciers, table=tables["glacier_balances"])


def _of_glaciers(canvas: Canvas, table: pd.DataFrame) -> Plot:
    (axes,) = canvas.panels(4.2)
    sizes = 8 + 70 * np.sqrt(table["glacier_area_km2"] / table["glacier_area_km2"].max())
    for kind, own in table.groupby("kind", sort=False):
        shown = own["observed_mm_we"], own["simulated_mm_we"], sizes[own.index]
        axes.scatter(*shown, alpha=0.6, linewidths=0, label=str(kind).capitalize())
    axes.axline((table["observed_mm_we"].iloc[0],) * 2, slope=1, color=style.OBSERVED, lw=0.6)
    axes.set(xlabel=f"Observed ({_BALANCE})", ylabel=f"Simulated ({_BALANCE})")
    canvas.legend(axes)
    caption = (
        "A dot is one glacier in one year, season or span, and is larger for a larger glacier. All glaciers have the"
        " same balance at the same elevation, so what shade and avalanches do to one of them is not simulated."
    )
    return Plot("Mass balance of single glaciers", caption)


def _snow(canvas: Canvas, table: pd.DataFrame, title: str, label: str) -> Plot:
    seen = [str(name) for name in table if str(name).startswith("observed") and table[name].notna().any()]
    shown = seen[:: math.ceil(len(seen) / _MAX_BANDS)]
    dates = table[seen].dropna(how="all").index
    table = table[(table.index >= dates[0]) & (table.index <= dates[-1])]
    axes = canvas.panels(1.4 + 1.5 * len(shown), len(shown), sharex=True)
    for each, name in zip(axes, shown, strict=True):
        size = 1.5 if table[name].count() > 500 else 4
        each.plot(table[name], ".", color=style.OBSERVED, ms=size + 0.5, mew=0)
        each.plot([], [], "o", color=style.OBSERVED, ms=3, label="Observed")
        each.plot(table[name.replace("observed", "simulated")], color=style.SIMULATED, lw=0.8, label="Simulated")
        where = name.removeprefix("observed").removesuffix("_mm").replace("_", " ").strip()
        each.set(ylabel=f"{label}\n{where}".strip(), ylim=(0, None))
        date_axis(each)
    canvas.legend(axes[0])
    caption = "At the end of each time step. " + (
        f"{len(shown)} of the {len(seen)} observed bands, numbered by their rows in the table of bands."
        if "band" in shown[0]
        else "The mean over the basin."
    )
    return Plot(title, caption)


def _balances(canvas: Canvas, table: pd.DataFrame) -> Plot:
    kinds = {("winter", "summer"): _seasons, ("geodetic",): _spans, ("by_elevation",): _profile}
    parts = {draw: own for names, draw in kinds.items() if len(own := table[table["kind"].isin(names)])}
    axes = canvas.panels(3.6, 1, len(parts))
    captions = [draw(each, own) for each, (draw, own) in zip(axes, parts.items(), strict=True)]
    canvas.legend(axes[0])
    return Plot("Mass balance in detail", " ".join(captions))


def _year_axis(axes: Axes) -> None:
    axes.axhline(0, color=style.OBSERVED, lw=0.6)
    year_axis(axes)


def _seasons(axes: Axes, table: pd.DataFrame) -> str:
    years = (table["first_year"] + table["last_year"]) / 2
    axes.bar(years, table["simulated_mm_we"], color=style.INTERVAL, label="Simulated")
    axes.plot(years, table["observed_mm_we"], "o", color=style.OBSERVED, ms=4, label="Observed")
    axes.set_ylabel("Winter and summer balances (mm w.e.)")
    _year_axis(axes)
    return "Winter is the first seven months of the balance year, and summer the rest."


def _spans(axes: Axes, table: pd.DataFrame) -> str:
    ends = table["first_year"] - 1, table["last_year"]
    axes.hlines(table["simulated_mm_we"], *ends, color=style.INTERVAL, lw=6, label="Simulated")
    axes.hlines(table["observed_mm_we"], *ends, color=style.OBSERVED, lw=1.5, label="Observed")
    axes.set_ylabel(f"Mean balance ({_BALANCE})")
    _year_axis(axes)
    return "Each horizontal line is the mean over a span of years."


def _profile(axes: Axes, table: pd.DataFrame) -> str:
    heights = table["elevation_m"]
    classes = heights if heights.nunique() <= 40 else np.floor(heights / 100)
    means = table.groupby(classes.to_numpy())[["elevation_m", "observed_mm_we", "simulated_mm_we"]].mean()
    axes.plot(means["simulated_mm_we"], means["elevation_m"], color=style.INTERVAL, lw=4, label="Simulated")
    axes.plot(means["observed_mm_we"], means["elevation_m"], "o", color=style.OBSERVED, ms=4, label="Observed")
    axes.axvline(0, color=style.OBSERVED, lw=0.6)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.set(xlabel=f"Balance ({_BALANCE})", ylabel="Elevation (m)")
    return "The balance by elevation is the mean of the years observed there."
