"""Figures of the inputs that come from maps."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from scipy import ndimage

from headwater._report import style
from headwater._report.canvas import Canvas, Plot
from headwater_core.base.diagnostics import listed

_ICE, _RIVER = "#cfeafb", "#4a90c9"
_TINTS = ("#fde3b8", "#cfe8c4", "#dcd3ee", "#f8cfd2", "#fbf5b9", "#e4d6c3", "#c9e9e4")
_MANY_NAMES = 30


def _as_grid(cells: pd.DataFrame, name: str) -> pd.DataFrame:
    return cells.pivot_table(name, "north_km", "east_km", dropna=False).astype(float)


def _relief(canvas: Canvas, cells: pd.DataFrame) -> tuple[Axes, pd.DataFrame]:
    (axes,) = canvas.panels(6.5)
    heights, colours = (
        _as_grid(cells, "elevation_m"),
        ListedColormap(colormaps["copper"](np.linspace(0.25, 0.9, 256))),
    )
    canvas.figure.colorbar(
        axes.pcolormesh(heights.columns, heights.index, heights, cmap=colours, rasterized=True), label="Elevation (m)"
    )
    axes.set(xlabel="East (km)", ylabel="North (km)", aspect="equal")
    return axes, heights


def drainage(canvas: Canvas, cells: pd.DataFrame) -> Plot:
    axes, _ = _relief(canvas, cells)
    upstream, basin = _as_grid(cells, "upstream_km2"), _as_grid(cells, "basin")
    rivers = upstream.where(upstream > cells["upstream_km2"][cells["basin"]].max() / 50)
    axes.pcolormesh(rivers.columns, rivers.index, rivers, cmap=ListedColormap([_ICE]), rasterized=True)
    if min(basin.shape) > 1:
        axes.contour(basin.columns, basin.index, basin, [0.5], colors=style.OBSERVED, linewidths=1.2)
    axes.plot(0, 0, "o", color=style.ACCENT, mec="white")
    return Plot("Map", "The outline is black, the rivers of the DEM are light blue, and the dot is the gauge.")


def band_map(canvas: Canvas, bands: pd.DataFrame, cells: pd.DataFrame) -> Plot:
    axes, heights = _relief(canvas, cells)
    ice = _as_grid(cells, "glacier")
    axes.pcolormesh(ice.columns, ice.index, ice.where(ice > 0), cmap=ListedColormap([_ICE]), rasterized=True)
    edges = bands["lower_m"].to_numpy()[1 :: -(-len(bands) // 20)]
    if len(edges) and min(heights.shape) > 1:
        axes.contour(heights.columns, heights.index, heights, edges, colors="#333333", linewidths=0.4)
    return Plot("Map", "Lines are the edges of at most twenty of the bands. Glaciers are light blue.")


def sub_basins(canvas: Canvas, nodes: pd.DataFrame, cells: pd.DataFrame) -> Plot:
    (axes,) = canvas.panels(7.5)
    grid = _as_grid(cells, "sub_basin")
    east, north, numbers = grid.columns.to_numpy(), grid.index.to_numpy(), grid.fillna(0).to_numpy(int)
    tints = np.ma.masked_where(numbers == 0, (numbers - 1) % len(_TINTS))
    axes.pcolormesh(east, north, tints, cmap=ListedColormap(_TINTS), vmin=0, vmax=len(_TINTS) - 1, rasterized=True)
    has_points, size = "point" in cells, 9 if len(nodes) <= _MANY_NAMES else 5
    if has_points:
        upstream = _as_grid(cells, "upstream_km2")
        rivers = upstream.where((upstream > nodes["area_km2"].max() / 100) & (numbers > 0))
        axes.pcolormesh(east, north, rivers, cmap=ListedColormap([_RIVER]), rasterized=True)
        points = cells[cells["point"] > 0]
        axes.plot(points["east_km"], points["north_km"], "o", ms=0.7 * size, color=style.ACCENT, mec="white", zorder=4)
    # A rim of empty cells closes the outlines at the map's edge.
    x, y = (np.pad(each, 1, "reflect", reflect_type="odd") for each in (east, north))
    look = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1}
    for number, name in enumerate(nodes["name"], start=1):
        if (own := np.pad(numbers == number, 1)).any():
            axes.contour(x, y, own, [0.5], colors=style.OBSERVED, linewidths=0.7)
            row, column = np.unravel_index(ndimage.distance_transform_edt(own).argmax(), own.shape)
            axes.text(x[column], y[row], name, size=size, ha="center", va="center", bbox=look, zorder=5)
    axes.set(xlabel="East (km)", ylabel="North (km)", aspect="equal")
    caption = "Each area is a sub-basin without what lies upstream." + " The dots are the points." * has_points
    if hidden := [name for number, name in enumerate(nodes["name"], start=1) if number not in numbers]:
        caption += f" Too small to be drawn: {listed(hidden)}."
    return Plot("Sub-basins", caption)


def hypsometry(canvas: Canvas, bands: pd.DataFrame) -> Plot:
    (areas, curve) = canvas.panels(4.2, 1, 2, sharey=True)
    spans = bands["upper_m"] - bands["lower_m"]
    for name, colour, label in (("area_km2", "#8c8c8c", "Basin"), ("glacier_area_km2", _ICE, "Glacier")):
        if name in bands:
            areas.barh(bands["lower_m"], bands[name], spans, align="edge", color=colour, ec="white", label=label)
    areas.set(xlabel="Area of the band (km²)", ylabel="Elevation (m)")
    below = 100 * np.cumsum([0, *bands["area_km2"]]) / bands["area_km2"].sum()
    curve.plot(below, [bands["lower_m"].iloc[0], *bands["upper_m"]], color=style.OBSERVED)
    curve.set(xlabel="Share of the basin below (%)", xlim=(0, 100))
    canvas.legend(areas)
    return Plot("Hypsometry", "The area of each elevation band, and the share of the basin below each elevation.")


def snow_cover(canvas: Canvas, cover: pd.DataFrame) -> Plot:
    (axes,) = canvas.panels(4)
    shown = cover.columns[:: -(-len(cover.columns) // 6)]
    for zone, colour in zip(shown, colormaps["viridis"](np.linspace(0.9, 0, len(shown))), strict=True):
        axes.plot(100 * cover[zone].dropna(), ".-", ms=3, lw=0.7, color=colour, label=f" {zone}")
    axes.set(ylabel="Snow cover (%)", ylim=(-2, 102))
    canvas.legend(axes)
    return Plot("Snow cover", "At most six bands are drawn. Each point is an image with little cloud.")
