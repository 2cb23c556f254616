"""Polygons from GIS files, in any coordinate system. Import this only after `require_gis`."""

from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyogrio
import pyproj
import shapely

from headwater_core.base.diagnostics import InputError, listed, plural
from headwater_core.base.files import ReadLog

_FIELDS = _KIND, _GLACIER, _DATE = "line_type", "glac_id", "src_date"  # as GLIMS names them
_IDS = ("glacier_id", "rgi_id", "rgiid", "sgi-id", "sgi_id", _GLACIER, "glimsid", "glims_id")
_RANGES = (("zmin", "zmax"), ("zmin_m", "zmax_m"))  # as the RGI names them
_ROCK, _ICE = "intrnl_rock", "glac_bound"


class Features(NamedTuple):
    polygons: list[Any]
    ids: list[str]
    """Empty where the file has none."""
    ranges_m: list[float]
    """Of elevation, or NaN."""
    texts: dict[str, list[str]]
    """Those of the wanted fields that the file has, by their names in lower case."""


def projection(source: Any, target: Any) -> Any:
    """A function from x and y in one coordinate system to those in the other."""
    return _projection(*(pyproj.CRS.from_user_input(crs).srs for crs in (source, target)))


@lru_cache(maxsize=32)  # PROJ may search its database for a fifth of a second
def _projection(source: str, target: str) -> Any:
    return pyproj.Transformer.from_crs(source, target, always_xy=True).transform


def read_polygons(path: Path, crs: Any, log: ReadLog) -> list[Any]:
    """Read a file's polygons, projected to the coordinate system `crs`."""
    return read_features(path, crs, log, ()).polygons


def read_glaciers(path: Path, crs: Any, log: ReadLog) -> Features:
    return read_features(path, crs, log, (*_FIELDS, *_IDS, *sum(_RANGES, ())))


def read_features(path: Path, crs: Any, log: ReadLog, known: tuple[str, ...]) -> Features:
    log.record(path)
    try:
        if len(layers := pyogrio.list_layers(path)) > 1:
            raise InputError(f"{path.name} has the layers {', '.join(layers[:, 0])}. Export the one that is meant.")
        wanted = [name for name in pyogrio.read_info(path)["fields"] if name.lower() in known]
        metadata, _, encoded, values = pyogrio.raw.read(path, columns=wanted, force_2d=True, datetime_as_string=True)
    except (RuntimeError, OSError) as error:
        raise InputError(f"{path.name} cannot be read ({error}). Give a shapefile, GeoPackage or GeoJSON.") from None
    if metadata["crs"] is None:
        raise InputError(f"{path.name} has no coordinate system. Put its .prj file beside it.")
    shapes = _repaired(shapely.from_wkb([] if encoded is None else encoded, on_invalid="ignore"), path.name, log)
    given = {name.lower(): own for name, own in zip(metadata["fields"], values, strict=True)}
    fields = {name: np.char.lower(own.astype(str)) for name, own in given.items()}
    ids = next((given[name] for name in _IDS if name in given), [None] * len(shapes))
    kept = np.ones(len(shapes), bool)
    if _GLACIER in fields and _DATE in fields:
        kept = _of_latest_date(fields[_GLACIER], fields[_DATE], path.name, log)
    if _KIND in fields:
        shapes[kept] = _ice_only(shapes[kept], fields[_KIND][kept], path.name, log)
    rows = [row for row in np.flatnonzero(kept) if shapes[row] and shapes[row].area > 0]
    polygons = shapes[rows].tolist()
    if not polygons:
        raise InputError(f"{path.name} holds no polygon. Turn its lines into polygons.")
    # A long straight side is a curve in another system.
    dense = [shapely.segmentize(polygon, polygon.length / 200) for polygon in polygons]
    project = projection(metadata["crs"], crs)
    projected = shapely.transform(dense, lambda points: np.column_stack(project(*points.T)))
    if not np.isfinite(shapely.bounds(projected)).all():
        raise InputError(f"{path.name} does not fit its coordinate system, {metadata['crs'][:60]}. Export it again.")
    ends = next(([given[e] for e in names] for names in _RANGES if set(names) <= set(given)), None)
    ranges = np.full(len(shapes), np.nan)
    if ends and all(each.dtype.kind in "iuf" for each in ends):
        ranges = np.where((ends[0] >= 0) & (ends[1] > ends[0]), ends[1] - ends[0], np.nan)
    texts = {name: [_as_id(own[row]) for row in rows] for name, own in given.items()}
    return Features(list(projected), [_as_id(ids[row]) for row in rows], ranges[rows].tolist(), texts)


def _as_id(value: Any) -> str:
    """A field of whole numbers with a gap is read as floats."""
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else f"{value:.15g}"
    return "" if value is None else str(value).strip()


def _repaired(shapes: Any, name: str, log: ReadLog) -> Any:
    """A ring that crosses itself has the wrong area, which may even be zero."""
    invalid = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    for row in np.flatnonzero(invalid):
        pieces = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapely.get_parts(shapes[row]))))
        shapes[row] = shapely.union_all(pieces[shapely.area(pieces) > 0])
    if invalid.any():
        log.diagnostics.warn(
            f"{name} has {plural(int(invalid.sum()), 'invalid polygon')}, now repaired. Check the map."
        )
    if unreadable := int(shapely.is_missing(shapes).sum()):
        log.diagnostics.warn(f"{name} has {plural(unreadable, 'feature')} with no usable shape, now left out.")
    return shapes


def _of_latest_date(glaciers: Any, dates: Any, name: str, log: ReadLog) -> Any:
    """GLIMS has most glaciers as they were at several dates."""
    latest = dict(sorted(zip(glaciers.tolist(), dates.tolist(), strict=True)))
    is_latest = dates == np.array([latest[glacier] for glacier in glaciers.tolist()])
    if not is_latest.all():
        years = sorted({date[:4] for date in latest.values()})
        log.diagnostics.warn(
            f"{name} has glaciers at several dates. The latest outline of each is taken, from {listed(years, 6)}. If"
            " a glacier has since split and its parts have new ids, its old outline stays: check the map."
        )
    return is_latest


def _ice_only(shapes: Any, kinds: Any, name: str, log: ReadLog) -> Any:
    """GLIMS gives rock, lakes, debris and whole basins as polygons beside the glaciers' own. They become None."""
    if not np.isin(kinds, (_ICE, _ROCK)).any():
        return shapes
    is_ice = np.isin(kinds, (_ICE, "none", ""))
    ice, rock = shapes[is_ice], shapes[kinds == _ROCK]
    touching, touched = shapely.STRtree(rock).query(ice)
    for row in np.unique(touching):
        ice[row] = ice[row].difference(shapely.union_all(rock[touched[touching == row]]))
    if len(rock):
        log.diagnostics.note(f"{name}: {plural(len(rock), 'polygon')} of rock ({_ROCK}) cut out of the ice.")
    if others := sorted(set(kinds[~is_ice].tolist()) - {_ROCK}):
        log.diagnostics.note(f"{name}: its polygons of {', '.join(others)} are no glaciers, and are left out.")
    shapes[is_ice], shapes[~is_ice] = ice, None
    return shapes
