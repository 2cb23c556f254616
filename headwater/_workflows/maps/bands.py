"""Elevation bands from a DEM and outlines."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from headwater._readers.gis.sub_basins import cells_of, read_sub_basins
from headwater._results.parts import Part, make_result
from headwater._results.result import Result
from headwater._runtime.result_table import ResultTable
from headwater._study.provenance import files_provenance
from headwater._summaries.files import BandsSummary
from headwater._workflows.maps.arguments import checked_number, outline_files
from headwater._workflows.maps.band_tables import (
    OF_BANDS,
    OF_GLACIERS,
    Division,
    bands_of,
    cell_table,
    glacier_bands_of,
    ice_volume_km3,
)
from headwater._workflows.maps.network import SUB_BASIN_COLUMN, network_part
from headwater_core.base.diagnostics import InputError, plural
from headwater_core.base.files import ReadLog
from headwater_core.inputs.bands import MAX_BANDS
from headwater_core.maps.files import open_raster
from headwater_core.maps.ice import debris_in, ice_in
from headwater_core.maps.terrain import Terrain, read_basin, terrain_within
from headwater_core.places.map_files import MapFiles, map_files, names_of

_MAP_SIDE = 200
_OF_MAP = {
    "east_km": ("km", "Distance along the DEM's rows"),
    "north_km": ("km", "Distance along the DEM's columns"),
    "elevation_m": OF_BANDS["elevation_m"],
    "glacier": ("1", "Whether the cell has glacier ice"),
    **SUB_BASIN_COLUMN,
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
    with open_raster(path := Path(dem).absolute(), log) as raster:
        sub_basins = read_sub_basins(outline, raster.crs, log)
        polygons = [each.polygon for each in sub_basins] or read_basin(outline, raster.crs, log)
        terrain = terrain_within(polygons, raster, path, outline, log)
    sub_basin = cells_of(sub_basins, terrain, names_of(outline)) if sub_basins else None
    division = Division(interval_m, edges, equal_area)
    limits = division.edges(terrain.elevation, terrain.area)
    ice, depth, outlines = ice_in(terrain, glaciers, thickness, log)
    covered = debris_in(terrain, debris, ice, log) if debris else None
    cells = cell_table(terrain, limits, ice if glaciers or thickness else None, depth, outlines, covered)
    frame, ids = bands_of(cells, limits), outlines.ids if outlines else []

    summary: BandsSummary = {
        "count": len(frame),
        "area_km2": terrain.area.sum(),
        "mean_elevation_m": np.average(terrain.elevation, weights=terrain.area),
        "glacier_area_km2": terrain.area[ice].sum() if glaciers or thickness else None,
        "ice_volume_km3": ice_volume_km3(frame) if thickness else None,
    }
    layers = {"glacier": ice} | ({} if sub_basin is None else {"sub_basin": sub_basin + 1})
    tables = {"bands": ResultTable(frame, OF_BANDS), "map": ResultTable(_map(terrain, layers), _OF_MAP)}
    arguments = {"dem": dem, **maps, **division._asdict()}
    notes = ["In your study, give the year in which this ice was mapped as `glacier.ice_map_year`."] * bool(ice.any())
    if (rows := glacier_bands_of(cells, limits, ids)) is not None:
        tables["glacier_bands"], summary["glaciers"] = ResultTable(rows, OF_GLACIERS), len(ids)
        if not sub_basins:
            notes.append("So that each glacier changes on its own, give glacier_bands.csv as `basin.glacier_bands`.")
        if not thickness:
            summary["ice_volume_km3"] = ice_volume_km3(rows)
        if count := rows["glacier_id"][rows["thickness_is_estimated"]].nunique():
            notes.append(
                f"The thickness of {plural(count, 'glacier')} in glacier_bands.csv is estimated from the slope. A"
                " glacier's volume may be off by a third."
            )
    parts = [Part({"bands": summary}, tables, notes=notes)]
    if sub_basin is not None:
        cells["sub_basin"] = sub_basin
        parts.append(network_part(sub_basins, terrain.crs, cells, division, ids, bool(thickness), summary))
    return make_result(files_provenance("bands", log, arguments), *parts)


def _map(terrain: Terrain, layers: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """A regular subsample of the cells, enough to draw a map."""
    rows, columns = np.nonzero(terrain.inside)
    stride = -(-max(terrain.inside.shape) // _MAP_SIDE)
    shown = (rows % stride == 0) & (columns % stride == 0)
    a, _, _, _, e, top = terrain.transform[:6]
    aspect = abs(a / e) * (math.cos(math.radians(top)) if terrain.crs.is_geographic else 1)
    height = math.sqrt(terrain.area.mean() / aspect)
    east, north = columns[shown] * height * aspect * np.sign(a), rows[shown] * height * np.sign(e)
    place = {"east_km": east - east.min(), "north_km": north - north.min()}
    values = {"elevation_m": terrain.elevation[shown].round(1)} | {name: each[shown] for name, each in layers.items()}
    return pd.DataFrame(place | values)
