"""A basin's outline from a DEM and the place of its gauge, and those of its sub-basins from a table of points."""

import math
import os
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import ndimage

from headwater._readers.gis.drainage import Catchment, delineate
from headwater._readers.gis.points import Point, read_points
from headwater._readers.gis.sub_basins import FIELDS, as_geojson
from headwater._results.parts import Part, make_result
from headwater._results.result import Result
from headwater._runtime.result_table import ResultTable, rows_of
from headwater._study.provenance import files_provenance
from headwater._summaries.files import OutlineSummary
from headwater._workflows.maps.arguments import checked_number
from headwater._workflows.maps.network import OF_SUB_BASINS, SUB_BASIN_COLUMN
from headwater_core.base.diagnostics import InputError, listed, plural, show
from headwater_core.base.files import ReadLog

_MAP_SIDE = 200
_MIN_CELLS = 200
_MEANINGS = {
    "east_km": ("km", "Distance from the outlet along the DEM's rows"),
    "north_km": ("km", "Distance from the outlet along the DEM's columns"),
    "elevation_m": ("m", "Elevation"),
    "upstream_km2": ("km2", "The largest area that drains through a cell nearby"),
    "basin": ("1", "Whether the cell drains to the gauge"),
    **SUB_BASIN_COLUMN,
    "point": ("1", "The row in that table of a point that lies in or beside the cell; or 0"),
}


def find_outline(
    dem: str | os.PathLike[str],
    latitude: float | None,
    longitude: float | None,
    points: str | os.PathLike[str] | None,
    reach_m: float,
    area_km2: float | None,
) -> Result:
    log = ReadLog()
    if points is None and (latitude is None or longitude is None):
        raise InputError("Give the gauge's latitude and longitude, or a table of points.")
    if points is not None and any(each is not None for each in (latitude, longitude, area_km2)):
        raise InputError("The table of points has the latitudes, the longitudes and the areas. Give none beside it.")
    place = checked_number(log, "latitude", latitude, -90, 90), checked_number(log, "longitude", longitude, -180, 360)
    reach_m = checked_number(log, "reach_m", reach_m, 0, 20_000)
    area_km2 = checked_number(log, "area_km2", area_km2, 1e-3, 1e7)
    log.diagnostics.raise_problems()
    given = [Point("", *place, area_km2)] if points is None else read_points(Path(points), log)
    found = delineate(Path(dem).absolute(), given, reach_m, log)
    _check_sizes(found, log)
    outlet = found.nodes[found.outlet]
    summary: OutlineSummary = {
        "area_km2": outlet.area_km2,
        "latitude": outlet.latitude,
        "longitude": outlet.longitude,
        "moved_m": outlet.moved_m,
    }
    note = f"The gauge was moved {outlet.moved_m:.0f} m onto the river. The outline is in basin.geojson."
    files = {"basin.geojson": as_geojson([(summary, found.outline())], found.crs)}
    tables = {"drainage": ResultTable(_map(found, is_divided=points is not None), _MEANINGS)}
    if points is not None:
        nodes = pd.DataFrame(found.nodes).round({"river_km": 3})
        tables["sub_basins"], summary["sub_basins"] = ResultTable(nodes, OF_SUB_BASINS), rows_of(nodes)
        fields = [
            dict(zip(FIELDS, (name, to or None, None if math.isnan(km) else km), strict=True))
            for name, to, km in zip(nodes["name"], nodes["to"], nodes["river_km"], strict=True)
        ]
        files["sub_basins.geojson"] = as_geojson(zip(fields, found.own_outlines(), strict=True), found.crs)
        note = (
            "sub_basins.geojson has each sub-basin's own outline. Give it as the outline of `headwater bands`, which"
            " then writes the `network` section. basin.geojson is the whole basin."
        )
    arguments = {"dem": dem, "latitude": place[0], "longitude": place[1], "points": points}
    provenance = files_provenance("outline", log, arguments | {"reach_m": reach_m, "area_km2": area_km2})
    return make_result(provenance, Part({"outline": summary}, tables, notes=[note], files=files))


def _check_sizes(found: Catchment, log: ReadLog) -> None:
    counts = zip(found.nodes, np.bincount(found.sub_basin.ravel())[1:].tolist(), strict=True)
    small = {node.name: count for node, count in counts if count < _MIN_CELLS}
    if "" in small:
        log.diagnostics.warn(
            f"The basin has only {small['']} of the DEM's cells. If the gauge is farther from its river, give a larger"
            " --reach."
        )
    elif small:
        sizes = listed(f"{show(name)} ({plural(count, 'cell')})" for name, count in small.items())
        log.diagnostics.warn(
            f"These sub-basins have very few of the DEM's cells: {sizes}. That is right for a point just below another."
            " If a point is farther from its river, give a larger --reach."
        )


def _map(found: Catchment, is_divided: bool) -> pd.DataFrame:
    """A regular subsample of the basin and its surroundings, enough to draw a map."""
    inside = found.sub_basin > 0
    (box,) = ndimage.find_objects(inside.astype(np.uint8))
    margin = max(each.stop - each.start for each in box) // 12 + 2
    view = tuple(slice(max(each.start - margin, 0), each.stop + margin) for each in box)
    stride = -(-max(inside[view].shape) // _MAP_SIDE)
    shape = inside[view][::stride, ::stride].shape
    rows, columns = (
        (index * stride + part.start - outlet).ravel()
        for index, part, outlet in zip(np.indices(shape), view, found.cells[found.outlet], strict=True)
    )
    lengths = np.linalg.norm(found.sides_km, axis=1) * np.sign(np.diag(found.sides_km))
    grids = [found.heights[view].round(1), ndimage.maximum_filter(found.upstream_km2[view], stride), inside[view]]
    values = [columns * lengths[0], rows * lengths[1], *(grid[::stride, ::stride].ravel() for grid in grids)]
    if is_divided:
        points = np.zeros(shape, np.int64)
        points[tuple(((found.cells - [part.start for part in view]) // stride).T)] = np.arange(len(found.nodes)) + 1
        values += [found.sub_basin[view][::stride, ::stride].ravel(), points.ravel()]
    return pd.DataFrame(dict(zip(_MEANINGS, values, strict=False))).astype({"elevation_m": float})
