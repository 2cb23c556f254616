"""The forcing of a component: weather and snow cover on a run's clock, from any source."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from headwater_core.base.clock import Clock
from headwater_core.base.seasons import month_numbers
from headwater_core.base.typing import Floats

FORCING_UNITS = {
    "precip": "mm d-1",
    "pet": "mm d-1",
    "tmean": "degC",
    "tmin": "degC",
    "tmax": "degC",
    "snow_cover": "1",
    "inflow": "m3 s-1",
    "release": "m3 s-1",
}
GIVEN_FLOWS = ("inflow", "release")
_FOLLOWING = ("precip", "tmean", "tmin", "tmax")  # a sub-basin has these as departures from the whole basin's
_ZONES = "zones"
TEMPERATURE_RANGE = ("tmin", "tmax")


@dataclass(frozen=True)
class Forcing:
    clock: Clock
    latitude: float | None
    values: Mapping[str, Floats] = field(default_factory=dict)
    """Series with the names and units of `FORCING_UNITS`: a row per step and, for snow cover, a column per band."""
    warming: Floats | None = None
    """In a scenario, by how many K each step is warmer than the climate in which precipitation was measured."""
    patterns: Mapping[str, Floats] = field(default_factory=dict)
    """For weather that is given by zone, by (step, band): its difference from the basin's, or precipitation's ratio.

    A scenario changes the basin's series, and the zones follow. So do the nodes of a network, each under `NODE/name`.
    Their other series, such as a given inflow, are kept here as they are.
    """

    def __post_init__(self) -> None:
        for name, values in self.values.items():
            if name not in FORCING_UNITS or len(values) != len(self.clock):
                raise ValueError(f"'{name}' must be one of {', '.join(FORCING_UNITS)}, with a row for each step.")

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def __getitem__(self, name: str) -> Floats:
        """If there is only a mean temperature, it also serves as the minimum and the maximum."""
        return self.values[self._own_name(name)]

    def only(self, names: Iterable[str]) -> "Forcing":
        own = {name: self._own_name(name) for name in names}
        patterns = {name: self.patterns[source] for name, source in own.items() if source in self.patterns}
        return replace(self, values={name: self.values[source] for name, source in own.items()}, patterns=patterns)

    @cached_property
    def _by_site(self) -> dict[str, dict[str, Floats]]:
        found: dict[str, dict[str, Floats]] = {}
        for key, pattern in self.patterns.items():
            site, _, name = key.rpartition("/")
            found.setdefault(site, {})[name] = pattern
        return found

    def at(self, site: str) -> "Forcing":
        """That of one node of a network."""
        values = dict(self.values)
        for name, pattern in self._by_site.get(site, {}).items() if site else ():
            if name not in _FOLLOWING:
                values[name] = pattern
            elif name in values:
                values[name] = values[name] * pattern if name == "precip" else values[name] + pattern
        if site in self._by_site and site and "tmin" in values and "tmax" in values:
            values["tmin"] = np.minimum(values["tmin"], values["tmax"])
        return replace(self, values=values, patterns=self._by_site.get(f"{site}/{_ZONES}") or self._by_site.get("", {}))

    def with_sites(self, sites: Mapping[str, "Forcing"]) -> "Forcing":
        """The other way. Nothing is kept of a series that is the whole basin's own."""
        patterns = dict(self.patterns)
        for site, own in sites.items():
            for name, values in own.values.items():
                if values is not self.values.get(name):
                    follows = name in _FOLLOWING and name in self.values
                    pattern = pattern_of(name, values[:, None], self.values[name])[:, 0] if follows else values
                    patterns[f"{site}/{name}"] = pattern
            if own.patterns is not self.patterns:
                patterns |= {f"{site}/{_ZONES}/{name}": each for name, each in own.patterns.items()}
        return replace(self, patterns=patterns)

    def usual_patterns(self, clock: Clock, before: np.datetime64 | None = None) -> dict[str, Floats]:
        """For days that were not observed: how the nodes' weather departs from the basin's in a mean month."""
        months, wanted, found = month_numbers(self.clock.dates), month_numbers(clock.dates), {}
        is_known = True if before is None else self.clock.dates < before
        for key, pattern in self.patterns.items():
            if (name := key.partition("/")[2]) in _FOLLOWING and name in self.values:
                weights = (is_known & ~np.isnan(pattern)) * (np.nan_to_num(self[name]) if name == "precip" else 1.0)
                totals, sums = (np.bincount(months, each, 13) for each in (weights, np.nan_to_num(pattern) * weights))
                usual = np.full(13, sums.sum() / totals.sum() if totals.any() else 1.0)
                found[key] = np.divide(sums, totals, out=usual, where=totals > 0)[wanted]
        return found

    def on_bands(self, count: int) -> "Forcing":
        """With a column for each band in precipitation and the temperatures."""
        values = dict(self.values)
        for name in {"precip", "tmean", *TEMPERATURE_RANGE} & set(values):
            basin, pattern = (
                values[name][:, None],
                self.patterns.get(name, np.full((1, count), float(name == "precip"))),
            )
            values[name] = basin * pattern if name == "precip" else basin + pattern
        if "tmin" in values and "tmax" in values:  # a scenario's days may meet other days' patterns
            values["tmin"] = np.minimum(values["tmin"], values["tmax"])
        return replace(self, values=values, patterns={})

    def _own_name(self, name: str) -> str:
        return "tmean" if name in TEMPERATURE_RANGE and name not in self.values else name

    def with_values(self, **values: Floats) -> "Forcing":
        return replace(self, values={**self.values, **values})


def pattern_of(name: str, by_zone: Floats, basin: Floats) -> Floats:
    """On a dry step, precipitation has its usual ratios."""
    if name != "precip":
        return by_zone - basin[:, None]
    usual = np.nansum(by_zone, axis=0) / np.nansum(basin) if np.nansum(basin) else np.ones(by_zone.shape[1])
    return np.divide(by_zone, basin[:, None], out=np.tile(usual, (len(basin), 1)), where=basin[:, None] > 0)
