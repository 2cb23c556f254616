"""The bands and the glacier bands of a basin's cells, or of some of them."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from headwater_core.base.diagnostics import InputError
from headwater_core.base.typing import Flags, Floats, Integers
from headwater_core.inputs.bands import MAX_BANDS
from headwater_core.maps.glacier_rows import glacier_rows
from headwater_core.maps.ice import Outlines
from headwater_core.maps.terrain import Terrain
from headwater_core.places.ice_thickness import THINNEST_M

_TALLEST_ROW_M = 100.0
OF_BANDS = {
    "zone": ("", "The band's name"),
    "elevation_m": ("m", "Mean elevation of the band"),
    "area_km2": ("km2", "Area of the band, including its glacier"),
    "glacier_area_km2": ("km2", "Glacier area"),
    "ice_thickness_m": ("m", "Mean thickness of the glacier"),
    "lower_m": ("m", "Lower edge of the band"),
    "upper_m": ("m", "Upper edge of the band (exclusive)"),
    "radiation_factor": ("1", "Direct sunshine in the melt season, over that on level ground"),
    "debris_area_km2": ("km2", "The part of the glacier area that is under debris"),
}
OF_GLACIERS = {
    "glacier_id": ("", "The glacier's id in its outlines or, if they have none, its place in their file"),
    "elevation_m": ("m", "Mean elevation of this band of the glacier"),
    **{name: OF_BANDS[name] for name in ("glacier_area_km2", "ice_thickness_m")},
    "slope_deg": ("degree", "Mean slope of its surface"),
    "thickness_is_estimated": ("1", "Whether the thickness is from the slope and the glacier's range of elevation"),
}


class Division(NamedTuple):
    interval_m: float | None
    edges_m: list[float] | None
    equal_area: int | None

    def edges(self, elevation: Floats, area: Floats) -> Floats:
        """Those of an interval are its multiples, so all parts of a basin share them."""
        low, high, edges, interval = elevation.min(), elevation.max(), self.edges_m, self.interval_m or 100.0
        if count := int(self.equal_area or 0):
            order = np.argsort(elevation)
            below = np.cumsum(area[order]) - area[order] / 2
            inner = elevation[order.take(np.searchsorted(below, area.sum() * np.arange(1, count) / count), mode="clip")]
            return np.unique([math.floor(low), *inner, math.floor(high) + 1])
        if edges is None:
            edges = list(interval * np.arange(low // interval, high // interval + 2))
        if len(edges) < 2 or not (np.diff(edges) > 0).all() or not edges[0] <= low <= high <= edges[-1]:
            raise InputError(f"The edges must rise, and span the basin's {math.floor(low)} to {math.ceil(high)} m.")
        if len(edges) > MAX_BANDS + 1:
            raise InputError(f"That makes {len(edges) - 1:,} bands. Ask for at most {MAX_BANDS:,}.")
        return np.array(edges)


def band_of(elevation: Floats, lower_edges: Floats) -> Integers:
    return np.searchsorted(lower_edges, elevation, side="right") - 1


def cell_table(
    terrain: Terrain, edges: Floats, ice: Flags | None, depth: Floats, outlines: Outlines | None, debris: Floats | None
) -> pd.DataFrame:
    """A row for each cell. Gaps in the thickness are filled for the whole basin, so its parts add up to it."""
    cells: dict[str, np.ndarray] = {"elevation": terrain.elevation, "area": terrain.area}
    cells["radiation"] = terrain.radiation_factor()
    if ice is not None:
        band, own = band_of(terrain.elevation[ice], edges[:-1]), np.zeros(len(ice))
        mean = _known_mean(band, terrain.area[ice], depth[ice])[band]
        own[ice] = np.where(np.isnan(mean) | np.isnan(depth[ice]), mean, depth[ice])
        cells |= {"ice": ice, "band_depth": own}
    if debris is not None:
        cells["debris"] = debris
    if outlines and (outlines.of_cell >= 0).any():
        cells |= _glacier_columns(terrain, edges, outlines, depth)
    return pd.DataFrame(cells, copy=False)


def _known_mean(group: Integers, area: Floats, depth: Floats) -> Floats:
    """Each group's thickness where it is given, or NaN if that is no ice at all."""
    volume, known = (np.bincount(group, area * each) for each in (np.nan_to_num(depth), ~np.isnan(depth)))
    return np.where(volume > 0, volume / np.where(volume > 0, known, 1), np.nan)


def _glacier_columns(terrain: Terrain, edges: Floats, outlines: Outlines, depth: Floats) -> dict[str, np.ndarray]:
    ice, slope = outlines.of_cell >= 0, terrain.slope_deg()
    elevation, area, depth = terrain.elevation[ice], terrain.area[ice], depth[ice]
    band = band_of(elevation, _row_edges(edges))
    rows = glacier_rows(outlines.of_cell[ice], band, elevation, area, slope[ice], outlines.range_m)
    mean = _known_mean(rows.of_cell, area, depth)
    is_estimated = np.isnan(mean)
    thickness = np.where(is_estimated, rows.estimate, mean)
    # Beside thickness that is given, a band with none is a margin, and takes that of the glacier's nearest.
    for own in (np.flatnonzero(rows.glacier == n) for n in np.unique(rows.glacier[is_estimated])):
        if len(given := own[~is_estimated[own]]):
            thickness[own] = np.interp(rows.elevation[own], rows.elevation[given], thickness[given])
            is_estimated[own] = False
    filled, estimated = np.zeros(len(ice)), np.zeros(len(ice), bool)
    filled[ice] = np.where(np.isnan(depth) | np.isnan(mean)[rows.of_cell], thickness[rows.of_cell], depth)
    estimated[ice] = is_estimated[rows.of_cell]
    return {"glacier": outlines.of_cell, "slope": slope, "glacier_depth": filled, "is_estimated": estimated}


def _row_edges(edges: Floats) -> Floats:
    """The lower ones. A tall band is divided, since a glacier needs several to retreat through."""
    parts = np.ceil(np.diff(edges) / _TALLEST_ROW_M - 1e-9).astype(np.int64).clip(1)
    return np.concatenate([np.linspace(*each, endpoint=False) for each in zip(edges, edges[1:], parts, strict=False)])


def _rounded(elevation: Floats, band: Integers, lower: Floats) -> Floats:
    """Rounding must not move a row into another band."""
    return np.asarray(np.minimum(elevation.round(1), np.append(lower[1:], np.inf)[band] - 0.01).clip(lower[band]))


def bands_of(cells: pd.DataFrame, edges: Floats) -> pd.DataFrame:
    used, band = np.unique(band_of(cells["elevation"].to_numpy(), edges[:-1]), return_inverse=True)
    area = np.bincount(band, cells["area"])

    def total(name: str) -> Floats:
        return np.bincount(band, cells[name] * cells["area"]).astype(np.float64)

    columns = {
        "zone": [f"z{number + 1}" for number in range(len(used))],
        "elevation_m": _rounded(total("elevation") / area, used, edges[:-1]),
        "area_km2": area.round(8),
    }
    if "ice" in cells:
        ice = total("ice")
        thickness = np.maximum((total("band_depth") / np.where(ice > 0, ice, 1)).round(3), THINNEST_M)
        columns |= {"glacier_area_km2": ice.round(8), "ice_thickness_m": np.where(ice > 0, thickness, 0)}
    radiation = (total("radiation") / area).round(3)
    columns |= {"lower_m": edges[used], "upper_m": edges[used + 1], "radiation_factor": radiation}
    return pd.DataFrame(columns | ({"debris_area_km2": total("debris").round(8)} if "debris" in cells else {}))


def glacier_bands_of(cells: pd.DataFrame, edges: Floats, ids: list[str]) -> pd.DataFrame | None:
    """There are none without the outline of a glacier among the cells."""
    if "glacier" not in cells or (cells := cells[cells["glacier"] >= 0]).empty:
        return None
    lower = _row_edges(edges)
    keys = cells["glacier"].to_numpy() * len(lower) + band_of(cells["elevation"].to_numpy(), lower)
    used, row = np.unique(keys, return_inverse=True)
    area = np.bincount(row, cells["area"])
    elevation, thickness, slope, estimated = (
        np.bincount(row, cells[name] * cells["area"]) / area
        for name in ("elevation", "glacier_depth", "slope", "is_estimated")
    )
    columns = np.array(ids, object)[used // len(lower)], _rounded(elevation, used % len(lower), lower), area.round(8)
    values = *columns, np.maximum(thickness.round(3), THINNEST_M), slope.round(2), estimated > 0
    return pd.DataFrame(dict(zip(OF_GLACIERS, values, strict=True)))


def ice_volume_km3(table: pd.DataFrame) -> float:
    """Of bands or glacier bands. It is NaN if a thickness is."""
    return float((table["glacier_area_km2"] * table["ice_thickness_m"]).sum(skipna=False) / 1000)
