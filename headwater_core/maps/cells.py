"""The pixels of a DEM that make up a basin, each with its share of ice."""

import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
from rasterio.transform import Affine
from rasterio.windows import Window
from scipy import ndimage

from headwater_core.base.diagnostics import InputError, plural
from headwater_core.base.files import ReadLog
from headwater_core.base.typing import Flags, Floats, Integers
from headwater_core.maps.files import open_raster
from headwater_core.maps.glacier_rows import glacier_rows
from headwater_core.maps.ice import Outlines, debris_in, ice_in
from headwater_core.maps.terrain import (
    Terrain,
    heights_in,
    holes_in,
    nearest_known,
    rasterized,
    read_basin,
    terrain_of,
    window_around,
)
from headwater_core.places.glaciers import Glaciers
from headwater_core.places.ice_thickness import THINNEST_M
from headwater_core.places.map_files import names_of
from headwater_core.places.raster import Raster

MAX_CELLS = 4_000_000
MAX_RECTANGLE = 4 * MAX_CELLS
_FINE_CELLS = 4_000_000  # on which outlines of ice are drawn
_FINEST = 5
_TRUE_TO_SCALE = 0.01
_ESTIMATED_BAND_M = 100
_COARSEN = "Resample it to larger cells, or divide the basin."


class Cells(NamedTuple):
    """Areas are in km², and lengths in m."""

    elevation: Floats
    area: Floats
    glacier_area: Floats
    ice_thickness: Floats
    debris_area: Floats
    radiation_factor: Floats
    raster: Raster
    glaciers: Glaciers | None


def read_cells(
    dem: Path,
    outline: Sequence[Path],
    glaciers: Sequence[Path],
    thickness: Sequence[Path],
    debris: Sequence[Path],
    log: ReadLog,
) -> Cells:
    """A pixel is in the basin if its centre is in the outline or, with no outline, if it has an elevation."""
    terrain = _read_pixels(dem, outline, log)
    raster, area = _raster_of(terrain), _areas(terrain)
    share, depth, under_debris = np.zeros((3, len(area)))
    each = None
    if glaciers or thickness:
        fine, cell = _refined(terrain)
        ice, fine_depth, outlines = ice_in(fine, glaciers, thickness, log)
        parts, known = np.bincount(cell), ice & ~np.isnan(fine_depth)
        share = np.bincount(cell, ice) / parts
        with np.errstate(invalid="ignore"):
            depth = np.bincount(cell, np.where(known, fine_depth, 0)) / np.bincount(cell, known)
        if known.any():
            spread = raster.spread(depth)
            depth = np.maximum(nearest_known(spread, np.isnan(spread))[terrain.inside], THINNEST_M)
        under_debris = np.bincount(cell, debris_in(fine, debris, ice, log)) / parts if debris else under_debris
        if outlines and outlines.have_ids:
            each = _glaciers(terrain, names_of(glaciers), outlines, cell, share * area, depth)
    if each:
        depth[each.band] = each.thickness
    depth, sunshine = np.where(share > 0, depth, 0.0), terrain.radiation_factor()
    return Cells(terrain.elevation, area, share * area, depth, under_debris * area, sunshine, raster, each)


def _glaciers(
    terrain: Terrain, name: str, outlines: Outlines, cell: Integers, area: Floats, depth: Floats
) -> Glaciers | None:
    """A cell belongs to the glacier that has most of its ice. None if that leaves only one glacier."""
    iced = outlines.of_cell >= 0
    pairs, counts = np.unique(cell[iced] * len(outlines.ids) + outlines.of_cell[iced], return_counts=True)
    cells, owners = np.divmod(pairs[np.argsort(-counts, kind="stable")], len(outlines.ids))
    cells, firsts = np.unique(cells, return_index=True)
    used, glacier = np.unique(owners[firsts], return_inverse=True)
    if len(used) < 2:
        return None
    cells, glacier = cells[np.argsort(glacier, kind="stable")], np.sort(glacier)
    elevation, thickness = terrain.elevation[cells], depth[cells]
    if (is_estimated := np.isnan(thickness)).any():
        band = ((elevation - elevation.min()) // _ESTIMATED_BAND_M).astype(np.int64)
        rows = glacier_rows(glacier, band, elevation, area[cells], terrain.slope_deg()[cells], outlines.range_m[used])
        thickness = np.where(is_estimated, rows.estimate[rows.of_cell], thickness)
    ids = tuple(outlines.ids[n] for n in used)
    return Glaciers(name, ids, glacier, cells, elevation, area[cells], thickness, is_estimated)


def _read_pixels(dem: Path, outline: Sequence[Path], log: ReadLog) -> Terrain:
    with open_raster(dem, log) as file:
        if file.transform.b or file.transform.d:
            raise InputError(f"{dem.name} is rotated. Warp it so that its rows run east and west.")
        crs, polygons = file.crs, read_basin(outline, file.crs, log) if outline else []
        window = window_around(polygons, file, outline) if outline else Window(0, 0, file.width, file.height)
        shape = window.height, window.width
        if math.prod(shape) > MAX_RECTANGLE:
            raise InputError(
                f"{dem.name} has {math.prod(shape):,} cells around the basin, and the limit is {MAX_RECTANGLE:,},"
                f" with {MAX_CELLS:,} inside it. {_COARSEN}"
            )
        heights, transform = _from_south_west(*heights_in(file, window, shape))
    inside = rasterized(polygons, shape, transform) if outline else ~np.isnan(heights)
    if inside.sum() > MAX_CELLS:
        raise InputError(
            f"{dem.name} has {inside.sum():,} cells in the basin, and the limit is {MAX_CELLS:,}. {_COARSEN}"
        )
    inside = inside if outline else _with_elevation(dem, heights, log)
    if not inside.any():
        raise InputError(
            f"{dem.name} has no cell in the basin. Check its elevations, and that its cells are small enough."
        )
    return terrain_of(dem, crs, transform, heights, inside, log)


def _from_south_west(heights: Floats, transform: Affine) -> tuple[Floats, Affine]:
    (rows, columns), (a, _, x, _, e, y) = heights.shape, transform[:6]
    flipped = np.ascontiguousarray(heights[:: int(np.sign(e)), :: int(np.sign(a))])
    return flipped, Affine(abs(a), 0, min(x, x + a * columns), 0, abs(e), min(y, y + e * rows))


def _with_elevation(dem: Path, heights: Floats, log: ReadLog) -> Flags:
    known = ~holes_in(heights)
    if undeclared := int((~known & ~np.isnan(heights)).sum()):
        log.diagnostics.warn(f"{dem.name} has {plural(undeclared, 'cell')} of undeclared no-data, which are left out.")
    if enclosed := int((ndimage.binary_fill_holes(known) & ~known).sum()):
        log.diagnostics.warn(
            f"{dem.name} has holes of {plural(enclosed, 'cell')} within the basin, which get no weather and give no"
            " water. With `basin.outline`, they are filled."
        )
    return known


def _raster_of(terrain: Terrain) -> Raster:
    a, _, x, _, e, y = terrain.transform[:6]
    crs = pyproj.CRS.from_wkt(terrain.crs.to_wkt())
    with warnings.catch_warnings(action="ignore"):  # of parameters that only the WKT can hold
        attributes: dict[str, Any] = crs.to_cf()
    metres = crs.axis_info[0].unit_conversion_factor
    units = "degrees" if crs.is_geographic else "m" if metres == 1 else f"{metres} m"
    rows, columns = terrain.inside.shape
    return Raster((rows, columns), (e, a), (y + e / 2, x + a / 2), np.flatnonzero(terrain.inside), units, attributes)


def _areas(terrain: Terrain) -> Floats:
    """A host takes a cell's area from the grid's spacing. So does the model, wherever the map is true to scale."""
    on_map = terrain.transform.a * terrain.transform.e / 1e6
    return np.full(len(terrain.area), on_map) if abs(terrain.area / on_map - 1).max() < _TRUE_TO_SCALE else terrain.area


def _refined(terrain: Terrain) -> tuple[Terrain, Integers]:
    """The same basin in smaller cells, with the pixel that each is part of."""
    side = min(max(math.isqrt(_FINE_CELLS // terrain.inside.size), 1), _FINEST)
    numbers = terrain.numbers.repeat(side, axis=0).repeat(side, axis=1)
    cell, (a, _, x, _, e, y) = numbers[numbers >= 0], terrain.transform[:6]
    transform, area = Affine(a / side, 0, x, 0, e / side, y), terrain.area[cell] / side**2
    return Terrain(terrain.crs, transform, numbers >= 0, terrain.elevation[cell], area, np.empty((0, 0)), side), cell
