"""The ground that drains to points on a river, by pyflwdir's D8 directions on a DEM whose depressions are filled."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyflwdir
import pyproj
import rasterio.features
import shapely
from rasterio.transform import Affine
from scipy import ndimage

from headwater._readers.gis.points import Point
from headwater_core.base.diagnostics import InputError, listed, percent, show
from headwater_core.base.files import ReadLog
from headwater_core.base.typing import Flags, Floats, Integers
from headwater_core.maps.files import in_metres, open_raster
from headwater_core.maps.terrain import cell_areas, cell_sides, holes_in, mapped, nearest_known
from headwater_core.places.polygons import projection

MAX_CELLS = 50_000_000
_NO_DATA = -9999.0
_RIVER_SHARE = 0.5  # of the largest catchment within reach
_RIVAL_SHARE = 0.05
_AREA_TOLERANCE = 0.1


class Node(NamedTuple):
    """A point, once it is on its river."""

    name: str
    to: str
    """The next point downstream, or empty for the outlet."""
    latitude: float
    longitude: float
    moved_m: float
    area_km2: float
    own_area_km2: float
    river_km: float
    """From the points directly upstream, weighted by their catchments' areas; or NaN."""


class Catchment(NamedTuple):
    nodes: list[Node]
    cells: Integers
    """By node, its row and its column."""
    outlet: int
    """The position of the last node downstream."""
    sub_basin: Integers
    """By (row, column): the number, from 1, of the first node that the cell's water reaches; or 0."""
    heights: Floats
    upstream_km2: Floats
    sides_km: Floats
    """By (along a row or a column, east or north): a cell's two sides."""
    crs: Any
    transform: Affine

    def outline(self) -> Any:
        """A polygon in the DEM's coordinates."""
        return _polygons((self.sub_basin > 0).astype(np.uint8), self.transform)[0]

    def own_outlines(self) -> list[Any]:
        """Each has a vertex at every cell's corner, so that neighbours still meet in another coordinate system."""
        dense = shapely.segmentize(_polygons(self.sub_basin, Affine.identity()), 1)
        return list(shapely.transform(dense, lambda corners: np.column_stack(mapped(self.transform, *corners.T))))


def _polygons(numbers: Any, transform: Affine) -> list[Any]:
    pieces: list[list[Any]] = [[] for _ in range(numbers.max())]
    for shape, number in rasterio.features.shapes(numbers, numbers > 0, transform=transform):
        pieces[int(number) - 1].append(shapely.geometry.shape(shape))
    return list(map(shapely.union_all, pieces))


def delineate(dem: Path, points: Sequence[Point], reach_m: float, log: ReadLog) -> Catchment:
    with open_raster(dem, log) as raster:
        if raster.width * raster.height > MAX_CELLS:
            raise InputError(f"{dem.name} has over {MAX_CELLS:,} cells. Cut it to the basin's region, or coarsen it.")
        crs, transform = raster.crs, raster.transform
        places = _places(points, raster, dem.name, log)
        heights = in_metres(raster.read(1, masked=True).astype(np.float32), raster)
    holes = holes_in(heights)
    beyond = ~ndimage.binary_fill_holes(~holes)  # a hole within the DEM would swallow rivers, so it is filled
    if beyond.all():
        raise InputError(f"{dem.name} has no elevations. Give a DEM in m.")
    heights = np.where(beyond, np.nan, nearest_known(heights, holes) if (holes & ~beyond).any() else heights)
    flow = pyflwdir.from_dem(
        np.nan_to_num(heights, nan=_NO_DATA), _NO_DATA, transform=transform, latlon=crs.is_geographic
    )
    areas = cell_areas(crs, transform, np.ones(heights.shape, bool)).reshape(heights.shape)
    upstream = np.where(beyond, 0, flow.accuflux(areas))
    sides = np.array([side.mean(axis=(1, 2)) for side in cell_sides(crs, transform, heights.shape)[1:]])
    snapped = [_on_river(upstream, *each, sides, reach_m, log) for each in zip(places, points, strict=True)]
    cells, names = np.array([cell for cell, _ in snapped]), [point.name for point in points]
    starts = np.ravel_multi_index(tuple(cells.T), heights.shape)
    drained = upstream.flat[starts]

    def in_degrees(indices: Integers) -> tuple[Floats, Floats]:
        rows, columns = np.unravel_index(indices, heights.shape)
        longitudes, latitudes = projection(crs, "EPSG:4326")(*mapped(transform, columns + 0.5, rows + 0.5))
        return longitudes, latitudes

    below, rivers = _followed(starts, flow.idxs_ds)
    _check_one_river(names, starts, below, drained, log)
    sub_basin = flow.basins(idxs=starts).astype(np.int32)
    _check_whole(sub_basin > 0, holes, beyond, dem.name, log)
    own_areas = np.bincount(sub_basin.ravel(), areas.ravel())[1:]
    # A map's own units would distort a length.
    lengths = np.array([pyproj.Geod(ellps="WGS84").line_length(*in_degrees(river)) / 1000 for river in rivers])
    nodes = []
    for n, (longitude, latitude) in enumerate(zip(*in_degrees(starts), strict=True)):
        river_km = np.average(lengths[above], weights=drained[above]) if (above := below == n).any() else math.nan
        values = round(float(latitude), 6), round(float(longitude), 6), snapped[n][1], drained[n], own_areas[n]
        nodes.append(Node(names[n], names[below[n]] if below[n] >= 0 else "", *map(float, (*values, river_km))))
    return Catchment(nodes, cells, int(below.argmin()), sub_basin, heights, upstream, sides / 1000, crs, transform)


def _about(point: Point) -> str:
    """The start of a message."""
    return f"Point {show(point.name)}: " if point.name else ""


def _places(points: Sequence[Point], raster: Any, name: str, log: ReadLog) -> list[tuple[float, float]]:
    """The row and the column of each."""

    def place(latitude: float, longitude: float) -> tuple[float, float] | None:
        x, y = projection("EPSG:4326", raster.crs)((longitude + 180) % 360 - 180, latitude)
        column, row = mapped(~raster.transform, x, y)
        return (row, column) if 0 <= row < raster.height and 0 <= column < raster.width else None

    places = []
    for point in points:
        if found := place(point.latitude, point.longitude):
            places.append(found)
            continue
        is_swapped = place(point.longitude, point.latitude)
        log.diagnostics.problem(
            f"{_about(point)}{point.latitude:g}° N, {point.longitude:g}° E lies outside {name}. Check the coordinates,"
            f" and their order{': latitude and longitude seem to be swapped' if is_swapped else ''}."
        )
    log.diagnostics.raise_problems()
    return places


def _followed(starts: Integers, next_cell: Integers) -> tuple[Integers, list[Integers]]:
    """For each start, the position of the next one downstream or −1, and the cells of the river as far as that."""
    positions = {cell: position for position, cell in enumerate(starts.tolist())}
    below, rivers = np.full(len(starts), -1), []
    for position, cell in enumerate(starts.tolist()):
        river = [cell]
        while below[position] < 0 and (cell := int(next_cell[cell])) != river[-1]:  # the last cell drains to itself
            river.append(cell)
            below[position] = positions.get(cell, -1)
        rivers.append(np.array(river))
    return below, rivers


def _check_one_river(names: list[str], cells: Integers, below: Integers, drained: Floats, log: ReadLog) -> None:
    for cell in cells:
        if len(same := np.flatnonzero(cells == cell)) > 1:
            log.diagnostics.problem(
                f"The points {listed(show(names[n]) for n in same)} come to lie on one cell of the river. Keep one of"
                " them or, if they are on different rivers, give their area_km2 or a smaller --reach."
            )
    log.diagnostics.raise_problems()
    if len(outlets := sorted(np.flatnonzero(below < 0), key=lambda n: -drained[n])) > 1:
        log.diagnostics.problem(
            f"The points drain to {len(outlets):,} separate outlets, and a network has one. No point lies downstream of"
            f" {listed(f'{show(names[n])} ({drained[n]:,.4g} km²)' for n in outlets)}. Add a point below their"
            " confluence, or make a table for each river. If an area is wrong, that point has missed its river."
        )
    log.diagnostics.raise_problems()


def _on_river(
    upstream: Floats, gauge: tuple[float, float], point: Point, sides_m: Floats, reach_m: float, log: ReadLog
) -> tuple[tuple[int, int], float]:
    """The nearest cell of the largest river within reach, or of one with the given area; and how far that is."""
    about, area_km2 = _about(point), point.area_km2
    lengths = np.linalg.norm(sides_m, axis=1)
    reach_m = max(reach_m, 1.5 * lengths.max())
    near = [
        np.arange(max(int(middle - reach_m / side) - 1, 0), min(int(middle + reach_m / side) + 2, size))
        for middle, side, size in zip(gauge, lengths[::-1], upstream.shape, strict=True)
    ]
    rows, columns = (each.ravel() for each in np.meshgrid(*near, indexing="ij"))
    distances = np.linalg.norm(np.column_stack([columns + 0.5 - gauge[1], rows + 0.5 - gauge[0]]) @ sides_m, axis=1)
    drained = np.where(distances <= reach_m, upstream[rows, columns], 0)
    if not drained.any():
        raise InputError(f"{about}The DEM has no elevation within {reach_m:.0f} m of the gauge. Check the coordinates.")
    misfit = abs(drained / area_km2 - 1) if area_km2 else None
    is_river = (
        drained >= _RIVER_SHARE * drained.max() if misfit is None else misfit <= max(_AREA_TOLERANCE, misfit.min())
    )
    chosen = int(np.where(is_river & (drained > 0), distances, np.inf).argmin())
    if misfit is None:
        is_rival = (distances < distances[chosen]) & (drained > _RIVAL_SHARE * drained[chosen])
        rivals = [*drained[is_rival].tolist(), *drained[drained > (1 + _AREA_TOLERANCE) * drained[chosen]].tolist()]
        if rivals:
            log.diagnostics.warn(
                f"{about}The river that was taken drains {drained[chosen]:,.4g} km², and another reach near the gauge"
                f" {max(rivals):,.4g} km². If the gauge is near a confluence, give its catchment's area as"
                f" {'area_km2' if point.name else '--area'}."
            )
    elif misfit[chosen] > _AREA_TOLERANCE:
        log.diagnostics.warn(
            f"{about}No river within {reach_m:.0f} m drains about {area_km2:g} km². The best drains"
            f" {drained[chosen]:,.4g} km². Check the coordinates, or give a larger --reach."
            + " Its area_km2 must include what lies upstream."
            * bool(point.name)
        )
    return (int(rows[chosen]), int(columns[chosen])), float(distances[chosen])


def _check_whole(inside: Flags, holes: Flags, beyond: Flags, name: str, log: ReadLog) -> None:
    # Water leaves the DEM at its rim, so a basin that is cut off ends a cell or two short of it.
    rim = ndimage.binary_dilation(beyond, np.ones((3, 3)), iterations=2, border_value=1)
    border = inside & ~ndimage.binary_erosion(inside)
    if share := (border & rim).sum() / border.sum():
        log.diagnostics.warn(
            f"{percent(max(share, 0.01))} of the outline runs along the edge of {name}. The basin may be larger: give a"
            " DEM that reaches beyond it."
        )
    if share := (inside & holes).sum() / inside.sum():
        log.diagnostics.warn(
            f"{name} has no elevation for {percent(share, '.2f')} of the basin, so the nearest is used."
        )
