"""The basin as many small cells, each with its elevation and its true area."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import rasterio.features
import shapely
from rasterio.transform import Affine
from rasterio.windows import Window
from scipy import ndimage

from headwater_core.base.diagnostics import InputError, percent
from headwater_core.base.files import ReadLog
from headwater_core.base.typing import Flags, Floats, Integers
from headwater_core.maps.files import in_metres, open_raster
from headwater_core.maps.sunshine import radiation_factor
from headwater_core.places.map_files import names_of
from headwater_core.places.polygons import projection, read_polygons

_CELLS = 3_000_000  # in the basin's bounding box
_FINEST = 20  # cells along a pixel's side
_MAX_FILLED = 0.05
_LATTICE = 33
_CLIFF_M = 50.0
_ODD_GAP_M = 500.0
_MANY_LEVELS = 20
_ON_EDGE = 1e-6  # of a pixel


@dataclass(frozen=True)
class Terrain:
    crs: Any
    transform: Affine
    inside: Flags
    """The basin's mask by (row, column). For bands it is finer than the DEM, so that outlines can cut pixels."""
    elevation: Floats
    """The elevation in m of each cell inside the basin."""
    area: Floats
    """The area in km² of each cell inside the basin."""
    heights: Floats
    """The elevations of the whole grid, with NaN where there are none."""
    cells_per_pixel: int
    """Along a side of the DEM's pixel; 1 if the grid is no finer than the DEM."""

    def radiation_factor(self) -> Floats:
        """For each cell inside the basin, from the slope and aspect of its pixel."""
        latitude, rises = self._rises
        return radiation_factor(rises[0], rises[1], latitude)[self._pixels]

    def slope_deg(self) -> Floats:
        return np.asarray(np.degrees(np.arctan(np.hypot(*self._rises[1])))[self._pixels])

    @property
    def _pixels(self) -> tuple[Integers, ...]:
        return tuple(each // self.cells_per_pixel for each in np.nonzero(self.inside))

    @cached_property
    def _rises(self) -> tuple[float, Floats]:
        """The central latitude, and each pixel's gradient to the east and to the north."""
        step = self.cells_per_pixel
        heights = self.heights[step // 2 :: step, step // 2 :: step]
        latitude, across, down = cell_sides(self.crs, self.transform, self.inside.shape)
        sides = step * np.array([across.mean(axis=(1, 2)), down.mean(axis=(1, 2))])
        return latitude, np.tensordot(np.linalg.inv(sides), [_differences(heights.T).T, _differences(heights)], 1)

    def numbered_by(self, polygons: list[Any]) -> Integers:
        """For each cell inside the basin, the position of the last polygon that covers it, or −1."""
        shapes = zip(polygons, range(len(polygons)), strict=True)
        numbers = rasterio.features.rasterize(shapes, self.inside.shape, -1, transform=self.transform, dtype="int32")
        return np.asarray(numbers[self.inside], np.int64)

    def covered_by(self, polygons: list[Any]) -> Flags:
        return rasterized(polygons, self.inside.shape, self.transform)[self.inside]

    def pixels_in(self, raster: Any) -> tuple[Integers, Integers, Integers]:
        """The cells that another raster covers, with its row and its column under each."""
        height, width = self.inside.shape
        x, y = projection(self.crs, raster.crs)(*mapped(self.transform, *_lattice(height, width)))
        columns, rows = mapped(~raster.transform, np.nan_to_num(x, posinf=1e12), np.nan_to_num(y, posinf=1e12))
        # A basin may have a thousand tiles, so each is looked for only in the meshes of the lattice that reach it.
        near = _reaching(rows, raster.height) & _reaching(columns, raster.width)
        part = _span(near.any(axis=1), height), _span(near.any(axis=0), width)
        row, column = (np.floor(_from_lattice(each, self.inside, part)).astype(np.int64) for each in (rows, columns))
        covered = (row >= 0) & (row < raster.height) & (column >= 0) & (column < raster.width)
        return self.numbers[part][self.inside[part]][covered], row[covered], column[covered]

    @cached_property
    def numbers(self) -> Integers:
        """By (row, column), each cell's position among those inside the basin, or −1."""
        return np.where(self.inside, np.cumsum(self.inside).reshape(self.inside.shape) - 1, -1)


def _reaching(values: Floats, size: int) -> Flags:
    """Whether each mesh of the lattice has values from 0 to `size`."""
    corners = np.lib.stride_tricks.sliding_window_view(values, (2, 2))
    return np.asarray((corners.max(axis=(2, 3)) >= 0) & (corners.min(axis=(2, 3)) <= size))


def _span(meshes: Any, count: int) -> slice:
    """Of `count` rows or columns, those from the first to the last of these meshes."""
    found = np.flatnonzero(meshes) * count / len(meshes)
    return slice(math.floor(found[0]), math.ceil(found[-1] + count / len(meshes))) if len(found) else slice(0)


def _differences(heights: Floats) -> Floats:
    """From row to row: central, or one-sided beside an edge or a hole."""
    steps = np.diff(heights, axis=0, prepend=np.nan, append=np.nan)
    sides = np.array([steps[:-1], steps[1:]])
    return np.asarray(np.nansum(sides, axis=0) / np.maximum((~np.isnan(sides)).sum(axis=0), 1))


def mapped(transform: Affine, first: Any, second: Any) -> tuple[Any, Any]:
    a, b, c, d, e, f = transform[:6]
    return a * first + b * second + c, d * first + e * second + f


def _lattice(height: int, width: int) -> tuple[Floats, Floats]:
    """The columns and rows of a coarse lattice. Smooth fields are computed there, and then interpolated."""
    columns, rows = np.meshgrid(np.linspace(0, width, _LATTICE), np.linspace(0, height, _LATTICE))
    return columns, rows


def _from_lattice(values: Floats, inside: Flags, part: tuple[slice, slice] = (slice(None), slice(None))) -> Floats:
    def weights(count: int) -> Floats:
        places = (np.arange(count) + 0.5) / count * (_LATTICE - 1)
        return np.maximum(1 - abs(places[:, None] - np.arange(_LATTICE)), 0)

    return (weights(inside.shape[0])[part[0]] @ values @ weights(inside.shape[1])[part[1]].T)[inside[part]]


def rasterized(polygons: list[Any], shape: tuple[int, ...], transform: Affine) -> Flags:
    return np.asarray(rasterio.features.rasterize(polygons, shape, transform=transform, dtype="uint8") > 0)


def holes_in(heights: Floats) -> Flags:
    """Also undeclared no-data: impossible heights, one far from all others, and patches at 0 behind a cliff."""
    unknown = ~((heights > -500) & (heights < 9000))
    levels = np.unique(heights[~unknown])
    for end, next_level in ((0, 1), (-1, -2)) if len(levels) > _MANY_LEVELS else ():
        unknown |= (heights == levels[end]) & (abs(levels[end] - levels[next_level]) > _ODD_GAP_M)
    low = ~unknown & (heights <= 0)
    patches, count = ndimage.label(low)
    if not count:
        return unknown
    beside = np.where(low | unknown, 0, ndimage.maximum_filter(patches, 3))
    rim_cells = np.bincount(beside.ravel(), minlength=count + 1)
    cliffs = np.bincount(beside[heights > _CLIFF_M], minlength=count + 1)
    is_hole = 2 * cliffs >= rim_cells
    return np.asarray(unknown | (low & is_hole[patches]))


def nearest_known(heights: Floats, unknown: Flags) -> Floats:
    return heights[tuple(ndimage.distance_transform_edt(unknown, return_distances=False, return_indices=True))]


def window_around(polygons: list[Any], raster: Any, outline: Sequence[Path]) -> Window:
    """The pixels of the polygons' bounding box, which may reach beyond the raster."""
    columns, rows = mapped(~raster.transform, *shapely.get_coordinates(polygons).T)
    left, top = math.floor(columns.min() + _ON_EDGE), math.floor(rows.min() + _ON_EDGE)
    width, height = math.ceil(columns.max() - _ON_EDGE) - left, math.ceil(rows.max() - _ON_EDGE) - top
    if left >= raster.width or top >= raster.height or left + width <= 0 or top + height <= 0:
        raise InputError(f"{names_of(outline)} lies outside {Path(raster.name).name}. Check both coordinate systems.")
    return Window(left, top, max(width, 1), max(height, 1))


def heights_in(raster: Any, window: Window, shape: tuple[int, int]) -> tuple[Floats, Affine]:
    """The window as so many rows and columns of cells, in m, with their transform."""
    heights = raster.read(1, window=window, out_shape=shape, boundless=True, masked=True)
    a, b, _, d, e, _ = raster.transform[:6]
    x, y = mapped(raster.transform, window.col_off, window.row_off)
    across, down = window.width / shape[1], window.height / shape[0]
    return in_metres(heights.astype(np.float64), raster), Affine(a * across, b * down, x, d * across, e * down, y)


def read_terrain(dem: Path, outline: Sequence[Path], log: ReadLog) -> Terrain:
    with open_raster(dem, log) as raster:
        return terrain_within(read_basin(outline, raster.crs, log), raster, dem, outline, log)


def terrain_within(polygons: list[Any], raster: Any, dem: Path, outline: Sequence[Path], log: ReadLog) -> Terrain:
    window = window_around(polygons, raster, outline)
    refinement = min(math.sqrt(_CELLS / (window.width * window.height)), _FINEST)
    refinement = math.floor(refinement) or refinement
    shape = math.ceil(window.height * refinement), math.ceil(window.width * refinement)
    heights, transform = heights_in(raster, window, shape)
    inside = rasterized(polygons, shape, transform)
    return terrain_of(dem, raster.crs, transform, heights, inside, log, max(int(refinement), 1))


def read_basin(outline: Sequence[Path], crs: Any, log: ReadLog) -> list[Any]:
    polygons = [polygon for path in outline for polygon in read_polygons(path, crs, log)]
    if len(polygons) > 1:
        log.diagnostics.warn(f"{names_of(outline)} has {len(polygons):,} polygons, and all are taken as one basin.")
    return polygons


def terrain_of(
    dem: Path, crs: Any, transform: Affine, heights: Floats, inside: Flags, log: ReadLog, cells_per_pixel: int = 1
) -> Terrain:
    """Small holes in the DEM are filled, and large ones refused."""
    area = cell_areas(crs, transform, inside)
    unknown = holes_in(heights)
    missing_fraction = area[unknown[inside]].sum() / area.sum()
    if not missing_fraction <= _MAX_FILLED:
        raise InputError(
            f"{dem.name} has no elevation for {percent(missing_fraction)} of the basin. Give a DEM that covers it, in"
            " m. Patches at 0 m behind a cliff count as holes."
        )
    known_heights = np.where(unknown, np.nan, heights)
    if missing_fraction:
        log.diagnostics.warn(
            f"{dem.name} has no elevation for {percent(missing_fraction, '.2f')} of the basin, so the nearest is used."
        )
        heights = nearest_known(heights, unknown)
    levels = np.unique(heights[inside])
    if len(levels) > _MANY_LEVELS and (gaps := np.diff(levels)).max() > _ODD_GAP_M:
        log.diagnostics.warn(
            f"{dem.name} has no ground between {levels[gaps.argmax()]:.0f} and {levels[gaps.argmax() + 1]:.0f} m."
            " No-data may have been blended into its cells by resampling. Check the map."
        )
    return Terrain(crs, transform, inside, heights[inside], area, known_heights, cells_per_pixel)


def cell_areas(crs: Any, transform: Affine, inside: Flags) -> Floats:
    """In km² on the ellipsoid, for each cell that is inside."""
    _, along_row, along_column = cell_sides(crs, transform, inside.shape)
    return _from_lattice(abs(along_row[0] * along_column[1] - along_row[1] * along_column[0]) / 1e6, inside)


def cell_sides(crs: Any, transform: Affine, shape: tuple[int, ...]) -> tuple[float, Floats, Floats]:
    """The central latitude, and at the lattice points a cell's two sides in metres east and north on the ellipsoid.

    Map units, degrees or metres, distort lengths and areas.
    """
    longitude, latitude = projection(crs, "EPSG:4326")(*mapped(transform, shape[1] / 2, shape[0] / 2))
    to_equal_area = projection(crs, f"+proj=laea +lat_0={latitude} +lon_0={longitude} +datum=WGS84")
    columns, rows = _lattice(*shape)
    across, down = (
        np.subtract(*(to_equal_area(*mapped(transform, columns + side * dx, rows + side * dy)) for side in (0.5, -0.5)))
        for dx, dy in ((1, 0), (0, 1))
    )
    return latitude, across, down


class Sampler:
    """Reads rasters on one grid at the basin's cells."""

    def __init__(self, terrain: Terrain, raster: Any) -> None:
        self.covered, rows, columns = terrain.pixels_in(raster)
        top, left, bottom, right = (rows.min(), columns.min(), rows.max(), columns.max()) if len(rows) else (0,) * 4
        self._window = Window(left, top, right - left + 1, bottom - top + 1)
        self.pixel = (rows - top) * (right - left + 1) + columns - left
        """For each cell that is `covered`, the index of its pixel in the result of `read`."""

    def read(self, raster: Any) -> Floats:
        """The pixels of the basin's window, flattened, with NaN for no-data."""
        return np.asarray(np.ma.filled(raster.read(1, window=self._window, masked=True).astype(float), np.nan)).ravel()
