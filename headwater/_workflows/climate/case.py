"""One climate that a projection runs, and what it is for each parameter set."""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from headwater._methods.climate import cover_balance
from headwater._methods.climate.depletion import ZoneWater, future_cover
from headwater._study.data import StudyData
from headwater._workflows.climate.calendar import melt_season
from headwater_core.base.clock import YEAR_LENGTH, years_ending
from headwater_core.base.seasons import YEAR_DAYS, Seasonal, day_label
from headwater_core.base.typing import Flags, Floats
from headwater_core.base.units import ICE_MM_PER_M
from headwater_core.component.engine import Engine
from headwater_core.component.members import Members, split_column
from headwater_core.component.network import Network
from headwater_core.inputs.forcing import Forcing
from headwater_core.inputs.study_file import autumn_month
from headwater_core.schema import standard_names
from headwater_core.schema.variables import Role

_ZONE_WATER = (
    standard_names.BAND_PRECIPITATION,
    standard_names.BAND_RAINFALL,
    standard_names.BAND_RETAINED_RAIN,
    standard_names.BAND_POTENTIAL_MELT,
    standard_names.BAND_NEW_SNOW_MELT,
)
"""The outputs that a model driven by snow cover must have, in the order of `ZoneWater`."""


@dataclass(frozen=True)
class PermanentIce:
    """In a model that is given its snow cover, the cover that lasts all year. Arrays are by zone."""

    share: Floats
    water_mm: Floats
    """Over the whole zone, at the end of the study's run; infinite where the bands give no thickness."""
    years_ahead: float | None = None
    """From then to the first counted day of a future. None for one that is the run's own years in other weather."""

    @classmethod
    def of(cls, data: StudyData, years_ahead: float | None) -> "PermanentIce":
        bands = data.bands
        share = cover_balance.permanent_share(data.forcing["snow_cover"], years_ending(data.clock.dates, 1))
        mapped = np.where(bands.glacier_area > 0, bands.glacier_area / np.where(bands.area > 0, bands.area, 1), share)
        return cls(share, np.nan_to_num(ICE_MM_PER_M * bands.ice_thickness * mapped, nan=np.inf), years_ahead)


class CoverWater(NamedTuple):
    """What a given snow cover does with water. Series are in mm over the basin."""

    ice_loss: Floats
    snow_on_ice: Floats
    """The part of the ice's gain that the model holds as new snow."""
    ice_gone: Flags
    """For each zone, whether its permanent ice has run out by the end."""
    excess_mm: float
    """The water of a mean counted year that thinning the cover could not take away."""


class Run(NamedTuple):
    data: StudyData
    members: Members
    cover: CoverWater | None = None


@dataclass(frozen=True)
class Case:
    data: StudyData
    """The study under this climate's weather. Any snow cover is still today's."""
    counted: Flags
    """The steps that stand for this climate."""
    ice: PermanentIce | None = None
    """Only for a model that is given its snow cover."""
    today: Forcing | None = None
    """Today's weather and snow cover in the same steps. With it, the cover follows the change from that weather."""
    earlier_days: int = 0
    """By which the parameters that follow the melt season come earlier."""
    steps_so_far: int = 0
    """Of a glacier's future: how many steps at its start are the study's own run."""

    @property
    def years(self) -> int:
        """How many are counted."""
        return round(self.data.clock.days[self.counted].sum() / YEAR_LENGTH)

    def runs_for(self, members: Members) -> list[Run]:
        """Members share a run unless they melt snow differently, as each then has a snow cover of its own."""
        first = self.data.network.top
        after_melt = {each.name for each in first.spec.parameters if each.acts_after_melt}
        if self.ice is None or set(members.varied_in(first)) <= after_melt:
            return [self._run(members)]
        return [self._run(members.take([row])) for row in range(members.count)]

    def _run(self, members: Members) -> Run:
        data, shifted = _with_earlier_snow(self.data, members, self.earlier_days)
        if self.ice is None:
            return Run(data, shifted)
        cover, permanent, excess = data.forcing["snow_cover"], self.ice.share[None], 0.0
        water, weights = _zone_water(data, data.forcing, shifted), data.bands.area / data.bands.total_area
        if self.today:
            today = _zone_water(self.data, self.today, members)
            allowed = cover_balance.seasonal_surplus(today, cover, permanent)
            cover, permanent = self._depleted(today, water)
            years = years_ending(data.clock.dates, autumn_month(data.config.latitude))
            cover = cover_balance.conserving_cover(cover, water, permanent, allowed, weights, years, self.counted)
            surplus = cover_balance.seasonal_surplus(water, cover, permanent)
            excess = float((surplus - allowed)[self.counted].sum(axis=0) @ weights / self.years)
            data = dataclasses.replace(
                data.with_forcing(data.forcing.with_values(snow_cover=cover)), periods=data.periods
            )
        found = CoverWater(
            cover_balance.ice_loss(water, cover, permanent) @ weights,
            cover_balance.snow_on_ice(water, cover, permanent) @ weights,
            permanent[-1] < self.ice.share,
            excess,
        )
        return Run(data, shifted, found)

    def _depleted(self, today: ZoneWater, future: ZoneWater) -> tuple[Floats, Floats]:
        """By (day, zone): the cover that the depletion curves give, and the permanent share, while its ice lasts."""
        assert self.ice
        observed, season, share = (
            self.data.forcing["snow_cover"],
            melt_season(self.data, self.data.clock),
            self.ice.share,
        )
        cover = np.column_stack(
            [
                future_cover(own, today.of_zone(zone), future.of_zone(zone), season)
                for zone, own in enumerate(observed.T)
            ]
        )
        loss_today = cover_balance.ice_loss(today, observed, share)[self.counted]
        if self.ice.years_ahead is None:  # those years began with the ice that they went on to lose
            left = self.ice.water_mm + np.cumsum(loss_today, axis=0).max(axis=0).clip(min=0)
        else:  # until the future begins, the loss grows evenly from today's to the future's
            loss = (loss_today + cover_balance.ice_loss(future, cover, share)[self.counted]) / 2
            left = self.ice.water_mm - self.ice.years_ahead * loss.sum(axis=0) / self.years
        return cover_balance.until_ice_runs_out(cover, future, share, left, self.counted)


def _zone_water(data: StudyData, forcing: Forcing, members: Members) -> ZoneWater:
    """Of the first member. Under full cover, the rain that the pack holds is all that it could."""
    top = data.network.top.with_forcing(forcing.with_values(snow_cover=np.ones_like(forcing["snow_cover"])))
    by_name = {each.name: top.ref(each.key) for each in top.having(Role.OUTPUT)}
    engine = Engine(Network((top,)), members, [by_name[name] for name in _ZONE_WATER])
    series = engine.run(slice(0, 1)).series.reshape(len(_ZONE_WATER), len(top.bands), -1)
    return ZoneWater(*series.transpose(0, 2, 1))


def following_melt_season(data: StudyData) -> list[str]:
    return [each.name for each in data.network.top.spec.parameters if each.follows_melt_season]


def _with_earlier_snow(data: StudyData, members: Members, days: int) -> tuple[StudyData, Members]:
    first, names = data.network.top, following_melt_season(data)
    if not days or not names:
        return data, members
    earlier = {}
    for name in names:
        seasonal = first.kernel_inputs.parameters[name]
        seasons = zip(seasonal.starts, seasonal.values, strict=True)
        earlier[name] = Seasonal.from_days({(start - days) % YEAR_DAYS: value for start, value in seasons})
    shifted, columns = {f"{owner}.{name}" for owner in (first.spec.name, first.id) for name in names}, {}
    for column, values in members.columns.items():
        name, day = split_column(column)
        stays = day is None or name not in shifted
        columns[column if stays else f"{name}.{day_label(((day or 0) - days) % YEAR_DAYS)}"] = values
    network = data.network.with_nodes(first.with_parameters(earlier))
    return dataclasses.replace(data, network=network), Members(members.count, columns)
