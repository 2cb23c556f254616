"""Elevation bands from a DEM and outlines."""

import math
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from headwater._results.parts import Part, make_result
from headwater._results.result import Result
from headwater._runtime.result_table import ResultTable
from headwater._study.provenance import files_provenance
from headwater._summaries.files import BandsSummary
from headwater._workflows.maps.arguments import checked_number, outline_files
from headwater_core.base.diagnostics import InputError, plural
from headwater_core.base.files import ReadLog
from headwater_core.base.typing import Flags, Floats, Integers
from headwater_core.inputs.bands import MAX_BANDS
from headwater_core.maps.glacier_rows import glacier_rows
from headwater_core.maps.ice import Outlines, debris_in, ice_in
from headwater_core.maps.terrain import Terrain, read_terrain
from headwater_core.places.map_files import MapFiles, map_files

_MAP_SIDE = 200
_TALLEST_ROW_M = 100.0
_MEANINGS = {
    "zone": ("", "The band's name"),
    "elevation_m": ("m", "Mean elevation of the band"),
    "area_km2": ("km2", "Area of the band, including its glacier"),
    "glacier_area_km2": ("km2", "Glacier area"),
    "ice_thickness_m": ("m", "Mean thickness of the glacier"),
    "lower_m": ("m", "Lower edge of the band"),
    "upper_m": ("m", "Upper edge of the band (exclusive)"),
    "radiation_factor": ("1", "Direct sunshine in the melt season, over that on level ground"),
    "debris_area_km2": ("km2", "The part of the glacier area that is under debris"),
    "east_km": ("km", "Distance along the DEM's rows"),
    "north_km": ("km", "Distance along the DEM's columns"),
    "glacier": ("1", "Whether the cell has glacier ice"),
}
_OF_GLACIERS = {
    "glacier_id": ("", "The glacier's id in its outlines or, if they have none, its place in their file"),
    "elevation_m": ("m", "Mean elevation of this band of the glacier"),
    **{name: _MEANINGS[name] for name in ("glacier_area_km2", "ice_thickness_m")},
    "slope_deg": ("degree", "Mean slope of its surface"),
    "thickness_is_estimated": ("1", "Whether the thickness is from the slope and the glacier's range of elevation"),
}


def make_bands(
    dem: str | os.PathLike[str],
    outline: MapFiles,
    interval_m: float | None,
    edges_m: Sequence[float] | None,
    equal_area: int | None,
    glaciers: MapFiles | None,
    thickness: MapFiles | None,
    debris: MapFiles | None,
) -> Result:
    edges = None if edges_m is None else [float(edge) for edge in edges_m]
    log = ReadLog()
    interval_m = checked_number(log, "interval_m", interval_m, 1, 10_000)
    equal_area = checked_number(log, "equal_area", equal_area, 1, MAX_BANDS, integer=True)
    if sum(choice is not None for choice in (interval_m, edges, equal_area)) > 1:
        raise InputError("Give only one of an interval, edges, and a number of bands of equal area.")
    maps = {"outline": outline, "glaciers": glaciers, "thickness": thickness, "debris": debris}
    outline, glaciers, thickness, debris = outline_files(outline), *map(map_files, (glaciers, thickness, debris))
    if debris and not (glaciers or thickness):
        raise InputError("Debris lies on ice. Give the glaciers' outlines or their thickness too.")
    log.diagnostics.raise_problems()
    terrain = read_terrain(Path(dem).absolute(), outline, log)
    limits = _edges(terrain, interval_m or 100.0, edges, int(equal_area or 0))
    ice, depth, outlines = ice_in(terrain, glaciers, thickness, log)
    frame = _tabulate(terrain, limits, ice, depth, debris_in(terrain, debris, ice, log) if debris else None)
    if not (glaciers or thickness):
        frame = frame.drop(columns=["glacier_area_km2", "ice_thickness_m"])

    volume = (frame["glacier_area_km2"] * frame["ice_thickness_m"]).sum(skipna=False) / 1000 if thickness else None
    summary: BandsSummary = {
        "count": len(frame),
        "area_km2": terrain.area.sum(),
        "mean_elevation_m": np.average(terrain.elevation, weights=terrain.area),
        "glacier_area_km2": terrain.area[ice].sum() if glaciers or thickness else None,
        "ice_volume_km3": volume,
    }
    tables = {"bands": ResultTable(frame, _MEANINGS), "map": ResultTable(_map(terrain, ice), _MEANINGS)}
    division = {"interval_m": interval_m, "edges_m": edges, "equal_area": equal_area}
    arguments = {"dem": dem, **maps, **division}
    notes = ["In your study, give the year in which this ice was mapped as `glacier.ice_map_year`."] * bool(ice.any())
    if outlines and ice.any():
        rows = _by_glacier(terrain, limits, outlines, depth)
        tables["glacier_bands"], summary["glaciers"] = ResultTable(rows, _OF_GLACIERS), len(outlines.ids)
        notes.append("So that each glacier changes on its own, give glacier_bands.csv as `basin.glacier_bands`.")
        if not thickness:
            summary["ice_volume_km3"] = rows["glacier_area_km2"] @ rows["ice_thickness_m"] / 1000
        if count := rows["glacier_id"][rows["thickness_is_estimated"]].nunique():
            notes.append(
                f"The thickness of {plural(count, 'glacier')} in glacier_bands.csv is estimated from the slope. A"
                " glacier's volume may be off by a third."
            )
    return make_result(files_provenance("bands", log, arguments), Part({"bands": summary}, tables, notes=notes))


def _by_glacier(terrain: Terrain, edges: Floats, outlines: Outlines, depth: Floats) -> pd.DataFrame:
    """A tall band is divided, since a glacier needs several to retreat through."""
    parts = np.ceil(np.diff(edges) / _TALLEST_ROW_M - 1e-9).astype(np.int64)
    lower = np.concatenate([np.linspace(*each, endpoint=False) for each in zip(edges, edges[1:], parts, strict=False)])
    ice = outlines.of_cell >= 0
    elevation, area, depth = terrain.elevation[ice], terrain.area[ice], depth[ice]
    band = band_of(elevation, lower)
    rows = glacier_rows(outlines.of_cell[ice], band, elevation, area, terrain.slope_deg()[ice], outlines.range_m)
    volume, known = (np.bincount(rows.of_cell, area * each) for each in (np.nan_to_num(depth), ~np.isnan(depth)))
    is_estimated = volume == 0
    thickness = np.where(is_estimated, rows.estimate, volume / np.where(is_estimated, 1, known))
    # Beside thickness that is given, a band with none is a margin, and takes that of the glacier's nearest.
    for own in (np.flatnonzero(rows.glacier == n) for n in np.unique(rows.glacier[is_estimated])):
        if len(given := own[~is_estimated[own]]):
            thickness[own] = np.interp(rows.elevation[own], rows.elevation[given], thickness[given])
            is_estimated[own] = False
    own_band = band_of(rows.elevation + 1e-9, lower)  # rounding must not move a row into the next band
    heights = np.minimum(rows.elevation.round(1), np.append(lower[1:], np.inf)[own_band] - 0.01).clip(lower[own_band])
    columns = np.array(outlines.ids, object)[rows.glacier], heights, rows.area.round(8)
    values = *columns, np.maximum(thickness.round(3), 0.001), rows.slope_deg.round(2), is_estimated
    return pd.DataFrame(dict(zip(_OF_GLACIERS, values, strict=True)))


def _edges(terrain: Terrain, interval: float, edges: list[float] | None, count: int | None) -> Floats:
    low, high = terrain.elevation.min(), terrain.elevation.max()
    if count:
        order = np.argsort(terrain.elevation)
        below = np.cumsum(terrain.area[order]) - terrain.area[order] / 2
        inner = terrain.elevation[order[np.searchsorted(below, terrain.area.sum() * np.arange(1, count) / count)]]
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


def _tabulate(terrain: Terrain, edges: Floats, ice: Flags, depth: Floats, debris: Floats | None) -> pd.DataFrame:
    band = band_of(terrain.elevation, edges[:-1])

    def total(values: Floats | Flags | float) -> Floats:
        return np.bincount(band, values * terrain.area, len(edges) - 1).astype(np.float64)

    area, glacier_area, volume = total(1.0), total(ice), total(ice * np.nan_to_num(depth))
    with np.errstate(invalid="ignore"):
        thickness = np.where(volume > 0, volume / total(ice & ~np.isnan(depth)), np.nan)
        columns = {
            "elevation_m": (total(terrain.elevation) / area).round(1),
            "area_km2": area.round(8),
            "glacier_area_km2": glacier_area.round(8),
            "ice_thickness_m": np.where(glacier_area > 0, np.maximum(thickness.round(3), 0.001), 0),
            "lower_m": edges[:-1],
            "upper_m": edges[1:],
            "radiation_factor": (total(terrain.radiation_factor()) / area).round(3),
            **({} if debris is None else {"debris_area_km2": total(debris).round(8)}),
        }
    frame = pd.DataFrame(columns)[area > 0].reset_index(drop=True)
    frame.insert(0, "zone", [f"z{number + 1}" for number in frame.index])
    return frame


def _map(terrain: Terrain, ice: Flags) -> pd.DataFrame:
    """A regular subsample of the cells, enough to draw a map."""
    rows, columns = np.nonzero(terrain.inside)
    stride = -(-max(terrain.inside.shape) // _MAP_SIDE)
    shown = (rows % stride == 0) & (columns % stride == 0)
    a, _, _, _, e, top = terrain.transform[:6]
    aspect = abs(a / e) * (math.cos(math.radians(top)) if terrain.crs.is_geographic else 1)
    height = math.sqrt(terrain.area.mean() / aspect)
    east, north = columns[shown] * height * aspect * np.sign(a), rows[shown] * height * np.sign(e)
    values = (east - east.min(), north - north.min(), terrain.elevation[shown].round(1), ice[shown])
    return pd.DataFrame(dict(zip(("east_km", "north_km", "elevation_m", "glacier"), values, strict=True)))
