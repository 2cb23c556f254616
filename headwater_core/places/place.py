"""Where a series is wanted, and the weight that grid cells or stations have there."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from headwater_core.base.diagnostics import InputError
from headwater_core.base.typing import Flags, Floats
from headwater_core.config.section import Section
from headwater_core.places.map_files import map_files_under
from headwater_core.places.outline import points_inside, read_outlines

_EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = 111.2  # of latitude
_NEIGHBOURS = 4
_FARTHEST_KM = 500.0
_RASTER = 300
_CANDIDATES = 25
_MARGIN_KM = 50.0


class Weights(NamedTuple):
    shares: Floats
    """Of each point. They add up to 1."""
    reach_km: Floats
    """The distance to the nearest point, from each of many spots that cover the place evenly."""


@dataclass(frozen=True)
class Place:
    """With both an outline and a point, precipitation is the basin's and temperature the point's."""

    location: str | None = None
    """The name of one of a file's places."""
    point: tuple[float, float] | None = None
    """Latitude and longitude."""
    outline: tuple[Floats, ...] = ()
    """Rings of (longitude, latitude). A ring within another is a hole."""
    remedy: str = "a `latitude` and `longitude`, or an `outline`"
    """What to give, if a file needs a place and there is none."""
    _known: dict[bytes, Weights] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def is_on_map(self) -> bool:
        return bool(self.point or self.outline)

    @property
    def has_weighted(self) -> bool:
        """Whether what has been read for it depends on where it is."""
        return bool(self._known)

    @property
    def longitude(self) -> float | None:
        return self.point[1] if self.point else float(self.outline[0][0, 0]) if self.outline else None

    @property
    def centre(self) -> tuple[float, float] | None:
        """The latitude and longitude of the point, or of the outline's centre."""
        if self.point or not self.outline:
            return self.point
        latitudes, longitudes = points_inside(self.outline, _RASTER)
        return float(latitudes.mean()), float(longitudes.mean())

    def weights(self, latitudes: Floats, longitudes: Floats, precipitation: bool) -> Weights:
        """Of these points, all of which have data."""
        points, over_outline = on_sphere(latitudes, longitudes), self._takes_outline(precipitation)
        key = bytes([over_outline]) + points.tobytes()  # a download often has hundreds of files on one grid
        if key not in self._known:
            self._known[key] = self._thiessen(points) if over_outline else self._inverse_distance(points)
        if (nearest := self._known[key].reach_km.min()) > _FARTHEST_KM:
            raise InputError(
                f"its nearest place with data is {nearest:,.0f} km away. Check the coordinates, and their order."
            )
        return self._known[key]

    def distances_km(self, latitudes: Floats, longitudes: Floats, precipitation: bool) -> Floats:
        """From the point, or from a circle around the outline."""
        spots = self._spots[0] if self._takes_outline(precipitation) else self._target
        centre = spots.mean(axis=0)
        radius = np.linalg.norm(spots - centre, axis=1).max()
        return np.asarray(np.maximum(np.linalg.norm(on_sphere(latitudes, longitudes) - centre, axis=1) - radius, 0))

    def candidates(self, latitudes: Floats, longitudes: Floats, precipitation: bool) -> Flags:
        """The points that are near enough to be worth reading."""
        distances = np.nan_to_num(self.distances_km(latitudes, longitudes, precipitation), nan=np.inf)
        return np.isfinite(distances) & (distances <= max(_MARGIN_KM, np.sort(distances)[:_CANDIDATES][-1]))

    def _takes_outline(self, precipitation: bool) -> bool:
        return bool(self.outline) and (precipitation or not self.point)

    @property
    def _target(self) -> Floats:
        return on_sphere(*np.array(self.point)[:, None])

    @cached_property
    def _spots(self) -> tuple[Floats, Floats]:
        """Points that cover the outline, and the relative area of each."""
        latitudes, longitudes = points_inside(self.outline, _RASTER)
        return on_sphere(latitudes, longitudes), np.cos(np.radians(latitudes))

    def _inverse_distance(self, points: Floats) -> Weights:
        """Inverse-distance-squared weights of the four nearest points."""
        distances = np.linalg.norm(points - self._target, axis=1)
        weights, nearest = np.zeros(len(points)), np.argsort(distances, kind="stable")[:_NEIGHBOURS]
        weights[nearest] = 1 / np.maximum(distances[nearest], 1e-9) ** 2
        return Weights(weights / weights.sum(), distances[nearest[:1]])

    def _thiessen(self, points: Floats) -> Weights:
        """The fraction of the basin's area that is nearest to each point."""
        from scipy.spatial import KDTree  # it is slow to import

        spots, areas = self._spots
        distances, nearest = KDTree(points).query(spots)
        weights = np.bincount(nearest, areas, len(points))
        return Weights(weights / weights.sum(), np.quantile(distances, np.linspace(0, 1, 101)))


def on_sphere(latitudes: Floats, longitudes: Floats) -> Floats:
    """Cartesian coordinates in km, for which it does not matter whether longitudes run from −180 or from 0."""
    phi, lam = np.radians(latitudes), np.radians(longitudes)
    return _EARTH_RADIUS_KM * np.column_stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)])


def outline_in(section: Section) -> tuple[Floats, ...]:
    """The rings of the files under the key `outline`, if there are any."""
    paths = map_files_under(section, "outline")
    try:
        return read_outlines(paths, section.document) if paths else ()
    except InputError as error:
        section.problem("outline", str(error))
        return ()


def read_point(section: Section) -> tuple[float, float] | None:
    latitude, longitude = section.number("latitude", -90, 90), section.number("longitude", -180, 360)
    for key in ("latitude", "longitude") if ("latitude" in section) != ("longitude" in section) else ():
        section.require(key, "both of the point's coordinates")
    return None if latitude is None or longitude is None else (latitude, longitude)
