"""Glaciers, their thickness and their debris, on the cells of a terrain. Each may come in several files."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from headwater_core.base.diagnostics import InputError, listed, percent
from headwater_core.base.files import ReadLog
from headwater_core.base.typing import Flags, Floats, Integers
from headwater_core.maps.debris import debris_shares
from headwater_core.maps.files import in_metres, is_raster, open_raster
from headwater_core.maps.terrain import Sampler, Terrain
from headwater_core.places.map_files import names_of
from headwater_core.places.polygons import read_glaciers, read_polygons

_SAME_THICKNESS = 0.1
_MOSTLY_INSIDE, _FEWEST_CELLS, _NOTABLE_SHARE = 0.75, 50, 0.02  # for glaciers that the basin cuts


class Outlines(NamedTuple):
    """Which glacier each cell belongs to."""

    ids: list[str]
    """Of those in the basin. One with no id is named after its file and its place in it."""
    of_cell: Integers
    """An index of `ids`, or −1."""
    have_ids: bool
    range_m: Floats
    """Of each whole glacier's elevation, if the basin cuts it and the file has that; or else NaN."""


class _Polygon(NamedTuple):
    name: str
    has_id: bool
    cells: float
    """Its area, as a number of the terrain's cells."""
    range_m: float


def ice_in(
    terrain: Terrain, glaciers: Sequence[Path], thickness: Sequence[Path], log: ReadLog
) -> tuple[Flags, Floats, Outlines | None]:
    """Whether each cell has ice, and its thickness if known. Ice outside the basin is left out."""
    depth = _merged(terrain, thickness, _thickness, log, _SAME_THICKNESS)
    if thickness and not (depth > 0).any():
        raise InputError(f"{names_of(thickness)} has no ice in the basin. Check its place and coordinate system.")
    if not glaciers:
        return depth > 0, depth, None
    names: list[_Polygon] = []
    of_cell = np.full(len(depth), -1)
    ice = _merged(terrain, glaciers, partial(_glaciers, names, of_cell), log) > 0
    if not ice.any():
        log.diagnostics.warn(f"{names_of(glaciers)} has no glacier in the basin. If it should, check its coordinates.")
    elif thickness and (share := terrain.area[ice & ~(depth > 0)].sum() / terrain.area[ice].sum()) > 0.05:
        log.diagnostics.warn(
            f"{names_of(thickness)} has no ice under {percent(share)} of the glaciers. Where it has no-data or does not"
            " reach, they take the thickness of the ice around, which near a margin is far too thin. Give rasters that"
            " cover every glacier."
        )
    return ice, depth, _outlines(names, of_cell, names_of(glaciers), log)


def _outlines(polygons: list[_Polygon], of_cell: Integers, name: str, log: ReadLog) -> Outlines:
    used, numbers = np.unique(of_cell[ice := of_cell >= 0], return_inverse=True)
    ids, same = np.unique([polygons[n].name for n in used], return_inverse=True)
    of_cell[ice], ranges = same[numbers], np.full(len(ids), np.nan)
    np.fmax.at(ranges, same, [polygons[n].range_m for n in used])
    inside, whole = np.bincount(of_cell[ice], minlength=len(ids)), np.bincount(same, [polygons[n].cells for n in used])
    is_cut = (inside < _MOSTLY_INSIDE * whole) & (whole > _FEWEST_CELLS)
    if inside[is_cut].sum() > _NOTABLE_SHARE * inside.sum():
        cut = [f"{ids[n]} ({percent(inside[n] / whole[n])})" for n in np.argsort(-inside) if is_cut[n]]
        log.diagnostics.warn(
            f"{name}: the basin has only a part of {listed(cut, 5)}. If glaciers are told apart, each part is taken"
            " for a whole one, and gets no ice from the rest. A basin's outline should follow the divides of the ice."
        )
    return Outlines(ids.tolist(), of_cell, all(polygons[n].has_id for n in used), np.where(is_cut, ranges, np.nan))


def debris_in(terrain: Terrain, files: Sequence[Path], ice: Flags, log: ReadLog) -> Floats:
    """The share of each cell that is ice under debris."""
    covered = np.nan_to_num(_merged(terrain, files, _debris, log))
    name, on_ice = names_of(files), covered * ice
    if not on_ice.any():
        log.diagnostics.warn(f"{name} has no debris on the basin's ice. If it should, check its coordinates.")
    elif (share := 1 - (terrain.area @ on_ice) / (terrain.area @ covered)) > 0.1:
        log.diagnostics.warn(f"{name}: {percent(float(share))} of the debris lies off the glaciers, and is left out.")
    return on_ice


def _merged(
    terrain: Terrain,
    files: Sequence[Path],
    read: Callable[[Terrain, Path, ReadLog], tuple[Integers, Floats]],
    log: ReadLog,
    tolerance: float = 0.0,
) -> Floats:
    """Each cell's greatest value in any file, or NaN. A tile's empty margin then hides nothing, and none adds up.

    `read` gives a file's cells and their values. Files may overlap in silence if they agree within the `tolerance`.
    """
    greatest, least = np.full((2, len(terrain.area)), np.nan)
    count = np.zeros(len(terrain.area), np.int64)
    for path in files:
        cells, values = read(terrain, path, log)
        greatest[cells] = np.fmax(greatest[cells], values)
        least[cells] = np.fmin(least[cells], np.where(values > 0, values, np.nan))
        count[cells] += values > 0
    disputed = terrain.area[(count > 1) & (least <= greatest * (1 - tolerance))].sum()
    if disputed and (share := disputed / terrain.area[count > 0].sum()) > 0.05:
        log.diagnostics.warn(
            f"{names_of(files)} has {percent(share)} of its area in more than one file. It is counted once, with the"
            " greatest value. If the files are of different dates or sources, give those of one."
        )
    return greatest


def _thickness(terrain: Terrain, path: Path, log: ReadLog) -> tuple[Integers, Floats]:
    with open_raster(path, log) as raster:
        sampler = Sampler(terrain, raster)
        values = in_metres(sampler.read(raster)[sampler.pixel], raster)
    return sampler.covered, np.where((values >= 0) & (values < 5000), values, np.nan)


def _glaciers(
    names: list[_Polygon], of_cell: Integers, terrain: Terrain, path: Path, log: ReadLog
) -> tuple[Integers, Floats]:
    """It adds each polygon to `names`, and marks its cells with its place there."""
    polygons, ids, ranges, _ = read_glaciers(path, terrain.crs, log)
    cells = np.flatnonzero((numbers := terrain.numbered_by(polygons)) >= 0)
    of_cell[cells] = len(names) + numbers[cells]
    for n, (polygon, name, own) in enumerate(zip(polygons, ids, ranges, strict=True), start=1):
        size = polygon.area / abs(terrain.transform.determinant)
        names.append(_Polygon(name or f"{path.stem}-{n:0{len(str(len(ids)))}}", bool(name), size, own))
    return cells, np.ones(len(cells))


def _debris(terrain: Terrain, path: Path, log: ReadLog) -> tuple[Integers, Floats]:
    if not is_raster(path):
        return _within(terrain, read_polygons(path, terrain.crs, log))
    with open_raster(path, log) as raster:
        sampler = Sampler(terrain, raster)
        if not len(sampler.covered):
            return sampler.covered, np.empty(0)
        return sampler.covered, debris_shares(sampler.read(raster), raster, path, log.diagnostics)[sampler.pixel]


def _within(terrain: Terrain, polygons: list[object]) -> tuple[Integers, Floats]:
    cells = np.flatnonzero(terrain.covered_by(polygons))
    return cells, np.ones(len(cells))
