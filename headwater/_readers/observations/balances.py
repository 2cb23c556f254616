"""Observed mass balances by kind, with their means and errors."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

# From Zemp et al. (2013): the random error of one year's balance, and how far two methods' means differ.
_ERROR_OF_A_YEAR_MM, _LASTING_ERROR_MM = 340.0, 120.0


class Balance(NamedTuple):
    """One observation, in mm w.e. a year."""

    years: tuple[int, ...]
    mm_we: float
    elevation_m: float = np.nan
    error_mm_we: float = np.nan
    """One standard error, if it is stated."""
    over_map: bool = False
    """Whether the change of mass is divided by the mapped area, and not by that of the time."""


class OwnBalance(NamedTuple):
    """Of one glacier among several."""

    glacier_id: str
    kind: str
    """The field of `MassBalance` that it would be in, if it were of all the ice."""
    balance: Balance


@dataclass(frozen=True)
class MassBalance:
    annual: list[Balance] = field(default_factory=list)
    winter: list[Balance] = field(default_factory=list)
    summer: list[Balance] = field(default_factory=list)
    means: list[Balance] = field(default_factory=list)
    """Over spans of years, as geodetic surveys give them."""
    by_elevation: list[Balance] = field(default_factory=list)
    of_glaciers: list[OwnBalance] = field(default_factory=list)

    @property
    def by_year(self) -> dict[int, float]:
        """The glacier-wide balance of each year. Years that only a span has share what its other years leave of it."""
        known: dict[int, float] = {}
        for each in sorted([*self.annual, *self.means], key=lambda each: len(each.years)):
            rest = [year for year in each.years if year not in known]
            excess = sum(each.mm_we - known[year] for year in each.years if year in known)
            known |= dict.fromkeys(rest, each.mm_we + excess / max(len(rest), 1))
        return dict(sorted(known.items()))

    @property
    def states_error(self) -> bool:
        return any(not np.isnan(each.error_mm_we) for each in (*self.annual, *self.means, *self._own))

    @property
    def surveys(self) -> list[Balance]:
        """Independent means, each with its standard error: that of each span, and then that of the annual balances."""
        found = [
            each._replace(error_mm_we=_error_of_mean([np.nan] * len(each.years)))
            if np.isnan(each.error_mm_we)
            else each
            for each in self.means
        ]
        if self.annual:
            years, balances, _, errors, _ = zip(*self.annual, strict=True)
            found.append(Balance(sum(years, ()), float(np.mean(balances)), error_mm_we=_error_of_mean(errors)))
        return found

    @property
    def error_mm_we(self) -> float:
        """The standard error of the mean of `by_year`, in which a span settles the total of its years."""
        counted: set[int] = set()
        variance = 0.0
        for each in self.surveys:
            variance += (len(set(each.years) - counted) * each.error_mm_we) ** 2
            counted |= set(each.years)
        return float(np.sqrt(variance)) / max(len(counted), 1)

    @property
    def years(self) -> list[int]:
        kinds = self.annual, self.winter, self.summer, self.means, self.by_elevation, self._own
        return sorted({year for kind in kinds for each in kind for year in each.years})

    @property
    def _own(self) -> list[Balance]:
        return [each.balance for each in self.of_glaciers]

    def add(self, kind: str, glacier_id: str, balance: Balance) -> None:
        """With no id, it is of all the ice. By elevation, all glaciers have the same balance."""
        if glacier_id and kind != "by_elevation":
            self.of_glaciers.append(OwnBalance(glacier_id, kind, balance))
        else:
            getattr(self, kind).append(balance)


def _error_of_mean(errors: Sequence[float]) -> float:
    """From that of each year, or NaN for the usual one."""
    random = np.linalg.norm(np.nan_to_num(errors, nan=_ERROR_OF_A_YEAR_MM)) / len(errors)
    return float(np.hypot(random, _LASTING_ERROR_MM))
