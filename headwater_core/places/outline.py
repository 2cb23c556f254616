"""A basin's outline. GeoJSON in longitude and latitude needs no GIS library."""

import json
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from headwater_core.base.diagnostics import InputError, how_to_install
from headwater_core.base.files import ReadLog, read_text
from headwater_core.base.typing import Flags, Floats


def require_gis(purpose: str = "Reading maps", packages: tuple[str, ...] = ()) -> None:
    if absent := [name for name in packages or ("pyogrio", "pyproj", "rasterio", "shapely") if not find_spec(name)]:
        raise InputError(f"{purpose} needs {', '.join(absent)}. {how_to_install('gis')}")


def read_outlines(paths: Sequence[Path], log: ReadLog) -> tuple[Floats, ...]:
    """The rings of all as one. Where two overlap, their own rings would make a hole."""
    if len(paths) == 1:
        return read_outline(paths[0], log)
    require_gis("Joining outlines")
    import shapely

    from headwater_core.places.polygons import read_polygons

    whole = shapely.union_all([each for path in paths for each in read_polygons(path, "EPSG:4326", log)])
    return tuple(_rings(whole.__geo_interface__))


def read_outline(path: Path, log: ReadLog) -> tuple[Floats, ...]:
    """Its rings, as rows of longitude and latitude."""
    if path.suffix.lower() not in (".shp", ".gpkg", ".zip", ".kml", ".fgb"):
        text, log.digests[path] = read_text(path)
        try:
            content = json.loads(text)
            rings = _rings(content)
            if (abs(np.vstack(rings)) <= (360, 90)).all():
                return tuple(rings)
            if "crs" not in content:
                raise ValueError("its coordinates are not degrees")
        except (ValueError, TypeError, IndexError, RecursionError) as error:
            raise InputError(
                f"{path} is not a GeoJSON polygon in longitude and latitude ({error}). Export the outline as one."
            ) from None
    require_gis(f"Reading {path.name}")
    from headwater_core.places.polygons import read_polygons

    return tuple(ring for each in read_polygons(path, "EPSG:4326", log) for ring in _rings(each.__geo_interface__))


def _rings(node: Any) -> list[Floats]:
    if isinstance(node, dict):
        keys = ("features", "geometry", "geometries", "coordinates")
        return [ring for key in keys for ring in _rings(node.get(key) or [])]
    if len(node) and isinstance(node[0], list | tuple) and not isinstance(node[0][0], list | tuple):
        return [np.array(node, np.float64)[:, :2]]
    return [ring for part in node for ring in _rings(part)]


def _beside(outline: tuple[Floats, ...], longitudes: Floats) -> Floats:
    """On the outline's side of the date line."""
    origin = outline[0][0, 0]
    return np.asarray((longitudes - origin + 180) % 360 - 180 + origin)


def _sides(outline: tuple[Floats, ...]) -> tuple[Floats, Floats]:
    """The start and the end of each."""
    rings = [np.column_stack([_beside(outline, ring[:, 0]), ring[:, 1]]) for ring in outline]
    return np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings])


def _in_row(starts: Floats, ends: Floats, latitude: float, longitudes: Floats) -> Flags:
    crosses = (starts[:, 1] > latitude) != (ends[:, 1] > latitude)
    (x0, y0), (x1, y1) = starts[crosses].T, ends[crosses].T
    return np.searchsorted(np.sort(x0 + (x1 - x0) * (latitude - y0) / (y1 - y0)), longitudes) % 2 == 1


def lie_inside(outline: tuple[Floats, ...], latitudes: Floats, longitudes: Floats) -> Flags:
    """Whether each point lies in the outline, and not in a hole."""
    sides, inside = _sides(outline), np.zeros(len(latitudes), bool)
    for latitude in np.unique(latitudes):
        row = latitudes == latitude
        inside[row] = _in_row(*sides, latitude, _beside(outline, longitudes[row]))
    return inside


def points_inside(outline: tuple[Floats, ...], count: int) -> tuple[Floats, Floats]:
    """The latitudes and longitudes of those of count × count points that lie in the outline, and not in a hole."""
    starts, ends = _sides(outline)
    low, high = starts.min(axis=0), starts.max(axis=0)
    longitudes, latitudes = (low + (high - low) * (np.arange(count)[:, None] + 0.5) / count).T
    rows, columns = np.nonzero([_in_row(starts, ends, latitude, longitudes) for latitude in latitudes])
    if not len(rows):
        raise InputError("the outline has no area. Give a polygon.")
    return latitudes[rows], longitudes[columns]
