"""How alike two basins are, by what can be known without a gauge."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from headwater._study.data import StudyData
from headwater_core.base.clock import YEAR_LENGTH
from headwater_core.base.seasons import month_numbers
from headwater_core.base.typing import Floats, Integers
from headwater_core.places.place import KM_PER_DEGREE, on_sphere


class Trait(NamedTuple):
    units: str
    shown: str
    label: str
    step: float
    """The difference that counts as 1, after any transformation."""


TRAITS = {
    "area_km2": Trait("km2", "km²", "area", np.log(4)),
    "precipitation_mm_per_year": Trait("mm year-1", "mm a year", "precipitation", np.log(1.5)),
    "temperature_c": Trait("degC", "°C", "temperature", 2.0),
    "glacier_percent": Trait("percent", "%", "glacier cover", 2.0),
    "snowfall_percent": Trait("percent", "%", "share of snowfall", 12.0),
}
_STEPS = np.array([each.step for each in TRAITS.values()])
_REMOTENESS_STEP = 0.2
_MOST_STEPS_ALIKE = 2
# In K/m. It only compares basins, so no study's own rate enters. The method's skill was measured with this value.
_TRAIT_LAPSE_RATE = 0.006
_FEWEST_COMMON_DAYS = 730
_STORM_KM = 400.0
_UNKNOWN_REMOTENESS = 0.5


@dataclass(frozen=True, eq=False)
class Basin:
    data: StudyData

    @cached_property
    def traits(self) -> dict[str, float]:
        """NaN where the study has no such weather."""
        data, bands, days = self.data, self.data.bands, self.data.clock.days
        unknown, shares = np.full(len(days), np.nan), bands.area / bands.total_area
        precip, warmth = (data.forcing.values.get(name, unknown) for name in ("precip", "tmean"))
        reference = data.config.weather_elevation
        cooling = _TRAIT_LAPSE_RATE * (bands.elevation - (bands.mean_elevation if reference is None else reference))
        order = np.argsort(-cooling)
        frozen = np.append(0, shares[order].cumsum())[np.searchsorted(-cooling[order], -warmth)] + 0 * warmth
        total = precip @ days
        values = (
            bands.total_area,
            YEAR_LENGTH * total / days.sum(),
            warmth @ days / days.sum() - cooling @ shares,
            100 * bands.glacier_area.sum() / bands.total_area,
            100 * (precip * frozen) @ days / (total or np.nan),
        )
        return dict(zip(TRAITS, map(float, values), strict=True))

    @cached_property
    def position(self) -> Floats:
        """The traits in steps. The first glacier matters more than one more, so its share enters by its root."""
        area, precip, warmth, ice, snow = self.traits.values()
        return np.array([np.log(area), np.log(np.maximum(precip, 1)), warmth, np.sqrt(ice), snow]) / _STEPS

    @cached_property
    def storms(self) -> Floats:
        """The root of precipitation less its month's mean, so that neither one storm nor the seasons dominate."""
        months = month_numbers(self.data.clock.dates)
        roots = np.sqrt(self.data.forcing.values.get("precip", np.zeros(len(months))))
        return roots - (np.bincount(months, roots) / np.maximum(np.bincount(months), 1))[months]

    @cached_property
    def centre(self) -> tuple[float, float] | None:
        return self.data.config.place.centre


def common_steps(one: Basin, other: Basin) -> tuple[Integers, Integers]:
    """The positions of the dates that both runs have."""
    first, second = one.data.clock.dates, other.data.clock.dates
    start, end = max(first[0], second[0]), min(first[-1], second[-1])
    return np.flatnonzero((first >= start) & (first <= end)), np.flatnonzero((second >= start) & (second <= end))


def storm_correlation(one: Basin, other: Basin) -> float:
    """NaN if their runs share less than two years."""
    own, others = common_steps(one, other)
    first, second = one.storms[own], other.storms[others]
    if one.data.clock.days[own].sum() < _FEWEST_COMMON_DAYS or not (np.ptp(first) and np.ptp(second)):
        return np.nan
    return float(np.corrcoef(first, second)[0, 1])


def least_distance_km(one: Basin, other: Basin) -> float:
    """Without longitudes, only the distance from north to south is known."""
    if one.centre and other.centre:
        return float(np.linalg.norm(np.subtract(*on_sphere(*np.transpose([one.centre, other.centre])))))
    first, second = (each.centre[0] if each.centre else each.data.config.latitude for each in (one, other))
    return 0.0 if first is None or second is None else KM_PER_DEGREE * abs(first - second)


def remoteness(one: Basin, other: Basin) -> float:
    """From 0 for basins with the same storms to about 1 for those with none in common. It needs no coordinates."""
    if not np.isnan(correlation := storm_correlation(one, other)):
        return 1 - correlation
    by_distance = 1 - float(np.exp(-least_distance_km(one, other) / _STORM_KM))
    return by_distance if one.centre and other.centre else max(by_distance, _UNKNOWN_REMOTENESS)


def difference(one: Basin, other: Basin) -> float:
    """The root mean square of the steps between their traits, and of their remoteness."""
    steps = np.append(one.position - other.position, remoteness(one, other) / _REMOTENESS_STEP)
    return float(np.sqrt(np.nanmean(steps**2)))


def unlike_in(one: Basin, other: Basin) -> list[str]:
    """The traits in which they are far apart."""
    far = abs(one.position - other.position) > _MOST_STEPS_ALIKE
    return [name for name, is_far in zip(TRAITS, far, strict=True) if is_far]
