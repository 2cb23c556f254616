"""How a component declares its parameters and options."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from headwater_core.base.seasons import Seasonal
from headwater_core.base.units import display_units

_MIN_LAPSE_RATE = 0.03


@dataclass(frozen=True)
class Parameter:
    name: str
    units: str
    default: float | Seasonal | None
    """For the northern hemisphere and a monthly step. None leaves the parameter unset: NaN in kernels."""
    bounds: tuple[float, float]
    description: str
    seasonal: bool = False
    integer: bool = False
    """Takes whole numbers only."""
    range: tuple[float, float] | None = None
    """What is sampled when a study gives no `ranges`."""
    daily_range: tuple[float, float] | None = None
    """The same for a daily run, if it differs."""
    sampled_by_log: bool = False
    sampled_above: str = ""
    """Another parameter, which this one's default range stays above."""
    only_with: tuple[str, str] | None = None
    """An option and its value, without which the default range does not apply."""
    sets_start: bool = False
    """It only sets the starting stores."""
    is_elevation_gradient: bool = False
    """It only carries the weather from its elevation to the bands."""
    drains_per_step: bool = False
    """A share of a store that leaves in each step: its default follows the step's length."""
    acts_after_melt: bool = False
    """It has no effect on snow, rain or melt. Members that differ in such parameters alone can share that work."""
    follows_melt_season: bool = False
    """Its seasons come earlier in a warmer climate, if the study asks for that."""
    caution: tuple[float, float, str] | None = None
    """Its usual lowest and highest value, and what a user should know of any other."""

    def for_step(self, monthly_value: float, step: str) -> float:
        if self.drains_per_step and step == "day":
            return float(1 - (1 - monthly_value) ** (1 / 30.44))
        return monthly_value

    def doubt(self, values: Iterable[float]) -> str | None:
        """Why valid values may not be what the user means, if so."""
        values = list(values)
        if self.caution and any(value < self.caution[0] or value > self.caution[1] for value in values):
            return self.caution[2]
        if self.units == "K hm-1" and 0 < (largest := max(map(abs, values))) < _MIN_LAPSE_RATE:
            return f"{largest:g} looks like K/m, and this is in °C per 100 m. If so, write {100 * largest:g}."
        return None

    def validate(self, value: float) -> str | None:
        """Why the parameter cannot take this value, or None if it can."""
        low, high = self.bounds
        units = "" if self.units == "1" else f" {display_units(self.units)}"
        if not low <= value <= high:
            return f"{value:g} is out of bounds. Give a value from {low:g} to {high:g}{units}."
        if self.integer and value != round(value):
            return f"{value:g} is not a whole number. Give one from {low:g} to {high:g}."
        return None


@dataclass(frozen=True)
class Option:
    """A setting that is the same for all members, and fixed for a run."""

    name: str
    kind: Literal["choice", "month", "year", "monthly_depths", "overrides", "by_date", "table", "flow"]
    """The last two name files: one that the component reads, and a record of flow that its forcing then has."""
    description: str
    choices: tuple[str, ...] = ()
    default: str | None = None
