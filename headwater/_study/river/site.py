"""A node of a study's `network` once it is read, and the inputs of several as those of one basin."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from headwater._readers.observations.balances import MassBalance
from headwater._readers.observations.glacier_area import GlacierArea
from headwater._readers.observations.snow import SnowRecord
from headwater_core.component.inputs import Inputs
from headwater_core.inputs.bands import Bands
from headwater_core.inputs.discharge import Discharge
from headwater_core.inputs.forcing import Forcing
from headwater_core.inputs.study_file import StudyConfig


class Evidence(NamedTuple):
    """What is observed of a basin's snow and ice."""

    mass_balance: MassBalance | None
    glacier_area: GlacierArea
    snow: dict[str, SnowRecord]

    @property
    def is_given(self) -> bool:
        return bool(self.mass_balance or self.glacier_area.by_year or self.glacier_area.change or self.snow)


NO_EVIDENCE = Evidence(None, GlacierArea({}), {})


@dataclass(frozen=True)
class Site:
    """Water from upstream passes its reach, the node's own joins it, and all of that meets its structure."""

    name: str
    to: str
    structure: str
    diverts_to: str
    has_reach: bool
    catchment_km2: float
    """With the sub-basins upstream."""
    basin: Inputs | None
    """Of its own sub-basin, if it has one."""
    evidence: Evidence
    river: Inputs
    arrival: str
    """The id of the component that has all of its water, before any structure."""
    outlet: str

    @property
    def area_km2(self) -> float:
        return self.basin.bands.total_area if self.basin and self.basin.bands else 0.0


def upstream_of(sites: Sequence[Site], name: str) -> list[Site]:
    """That node, after all from which any water reaches it."""
    names = {name}
    for site in reversed(sites):
        names |= {site.name} if names & {site.to, site.diverts_to} else set()
    return [site for site in sites if site.name in names]


@dataclass(frozen=True)
class RiverInputs(Inputs):
    """Its bands are all the sub-basins', and its forcing is their mean. `weather` is one of theirs."""

    basins: Mapping[str, Inputs] = field(default_factory=dict)
    rivers: Mapping[str, Inputs] = field(default_factory=dict)

    def _on_clock(self, part: Inputs) -> Inputs:
        return part if part.clock == self.clock else dataclasses.replace(part, clock=self.clock, snow_cover=None)

    @property
    def given_flows(self) -> dict[str, Forcing]:
        return {name: self._on_clock(each).forcing for name, each in self.rivers.items() if each.flows}

    @cached_property
    def forcing(self) -> Forcing:
        if len(self.basins) < 2:
            return super().forcing.with_sites(self.given_flows)
        assert self.clock and self.bands
        distinct = {(id(each.weather), id(each.snow_cover)): each for each in self.basins.values()}
        made = {key: self._on_clock(each).forcing for key, each in distinct.items()}
        own = {name: made[id(each.weather), id(each.snow_cover)] for name, each in self.basins.items()}
        shares = [each.bands.total_area / self.bands.total_area for each in self.basins.values() if each.bands]
        values = {}
        for name in (name for name in next(iter(own.values())).values if name != "snow_cover"):
            if all(name in each for each in made.values()):
                series = [each[name] for each in own.values()]
                values[name] = series[0] if len(made) == 1 else np.asarray(sum(map(np.multiply, shares, series)))
        return Forcing(self.clock, self.config.latitude, values).with_sites(own).with_sites(self.given_flows)


def joined(config: StudyConfig, sites: Sequence[Site], discharge: Discharge | None) -> RiverInputs:
    """`config` is the study's own."""
    basins = {site.name: site.basin for site in sites if site.basin}
    parts = list(basins.values()) or [sites[-1].river]
    # Checks that look at one weather must find any range of temperature, and any file that has become stale.
    first = min(parts, key=lambda each: (not each.weather.has_true_range, each.weather.span[1]) if each.weather else ())
    own = dataclasses.replace(first.config, root=config.root, restart=config.restart)
    bands, cover = first.bands, first.snow_cover
    if len(parts) > 1:
        bands, cover = _all_bands({name: each.bands for name, each in basins.items() if each.bands}), None
        heights = [(e.config.weather_elevation, e.bands.total_area) for e in parts if e.bands]
        outline = tuple(ring for each in parts for ring in each.config.place.outline)
        has_outlines = not config.place.is_on_map and all(each.config.place.outline for each in parts)
        own = dataclasses.replace(
            own,
            latitude=own.latitude if config.latitude is None else config.latitude,
            place=dataclasses.replace(config.place, outline=outline) if has_outlines else config.place,
            weather_elevation=_mean_height(heights),
            zone_elevations=(),
        )
    rivers = {site.name: site.river for site in sites}
    files = (bands, first.weather, cover, discharge)
    return RiverInputs(own, first.step, first.clock, first.periods, *files, states={}, basins=basins, rivers=rivers)


def _mean_height(heights: Sequence[tuple[float | None, float]]) -> float | None:
    known = [(height, area) for height, area in heights if height is not None]
    if len(known) < len(heights):
        return None
    if len({height for height, _ in known}) == 1:
        return known[0][0]
    return math.fsum(height * area for height, area in known) / math.fsum(area for _, area in known)


def _all_bands(parts: Mapping[str, Bands]) -> Bands:
    names = ("elevation", "area", "glacier_area", "ice_thickness", "debris_area", "radiation_factor")
    columns: dict[str, Any] = {name: np.concatenate([getattr(each, name) for each in parts.values()]) for name in names}
    sub_basins = tuple(name for name, each in parts.items() for _ in range(len(each)))
    return Bands(file_name="the sub-basins' bands", zones=None, sub_basins=sub_basins, **columns)
