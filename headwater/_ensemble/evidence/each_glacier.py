"""How members compare with the balances that were observed on single glaciers.

A glacier's balance is the change of its mass between two stops of the run, so the days cost no more for it.
"""

from collections.abc import Mapping

import numpy as np

from headwater._ensemble.evidence.balance_years import BalanceYears, in_order_sum
from headwater._readers.observations.balances import MassBalance, OwnBalance
from headwater._study.data import StudyData
from headwater_core.base.typing import Floats
from headwater_core.component.ice import GlacierTotals
from headwater_core.component.runner import NodeState


class OwnBalances:
    def __init__(self, data: StudyData, years: BalanceYears) -> None:
        self._glaciers, mapped = data.ice and data.ice.glaciers, data.bands.glaciers
        given = data.mass_balance.of_glaciers if data.mass_balance and self._glaciers else []
        usable = set(years.usable)
        self.observed = _without_overlaps([each for each in given if usable.issuperset(each.balance.years)])
        """Those that can be compared."""
        self.stops: list[int] = []
        self.node = data.network.top.id
        if not self.observed or not mapped:
            return
        number = {name: n for n, name in enumerate(mapped.ids)}
        self._glacier = np.array([number[each.glacier_id] for each in self.observed])
        kinds, spans = [each.kind for each in self.observed], [each.balance.years for each in self.observed]
        self.kinds, self._years = np.array(kinds), np.array(list(map(len, spans)))
        self.mm_we = np.array([each.balance.mm_we for each in self.observed])
        self._over_map = np.array([each.balance.over_map for each in self.observed])
        self.areas = np.bincount(mapped.glacier, mapped.area)[self._glacier]
        seasons = [(span, "annual" if kind == "means" else kind) for kind, span in zip(kinds, spans, strict=True)]
        steps = {e: (years.steps(e[0][0], e[1]).start, years.steps(e[0][-1], e[1]).stop) for e in set(seasons)}
        self._edges = np.array([steps[each] for each in seasons]).T
        self.stops = np.unique(self._edges).tolist()

    def recorder(self) -> "_Masses":
        """For one run."""
        return _Masses(self)

    def chosen_at(self, step: int) -> np.ndarray:
        return np.unique(self._glacier[(self._edges == step).any(axis=0)])

    def totals_at(self, step: int, state: NodeState) -> GlacierTotals:
        assert self._glaciers
        return self._glaciers.totals(state.__getitem__, self.chosen_at(step))

    def simulated(self, totals: Mapping[int, GlacierTotals]) -> Floats:
        """By (observation, member). A span's change is over the mean of its first and last area, as surveys have it."""
        area, mass = np.full((2, 2, len(self.observed), next(iter(totals.values())).area.shape[1]), np.nan)
        for step, own in totals.items():
            side, rows = np.nonzero(self._edges == step)
            at = np.searchsorted(self.chosen_at(step), self._glacier[rows])
            area[side, rows], mass[side, rows] = own.area[at], own.mass[at]
        mean_area = np.where(self._years[:, None] > 1, area.mean(axis=0), area[0])
        mean_area = np.where(self._over_map[:, None], self.areas[:, None], mean_area)
        return np.asarray((mass[1] - mass[0]) / np.where(mean_area == 0, np.inf, mean_area) / self._years[:, None])

    @property
    def of_whole_years(self) -> np.ndarray:
        """The rows that say how much ice is lost."""
        return np.flatnonzero(np.isin(self.kinds, ("annual", "means"))) if self.observed else np.empty(0, np.int64)

    def mean(self, values: Floats, rows: np.ndarray) -> Floats:
        """Of these rows of (observation, member), by area and by years."""
        weights = (self.areas * self._years)[rows, None]
        return in_order_sum(values[rows] * weights) / weights.sum()

    def surveys(self) -> list[tuple[np.ndarray, float]]:
        """Independent means: their rows, and the standard error.

        One glacier's annual record is one. The glaciers that share a span are another, whose errors are taken to be
        alike, since they come from the same images.
        """
        groups: dict[object, list[int]] = {}
        for row in self.of_whole_years.tolist():
            each = self.observed[row]
            groups.setdefault(each.glacier_id if each.kind == "annual" else each.balance.years, []).append(row)
        found = []
        for rows in map(np.array, groups.values()):
            balances = [self.observed[row].balance for row in rows]
            is_annual = self.kinds[rows[0]] == "annual"
            surveys = (MassBalance(annual=balances) if is_annual else MassBalance(means=balances)).surveys
            weights = None if is_annual else self.areas[rows]
            found.append((rows, float(np.average([each.error_mm_we for each in surveys], weights=weights))))
        return found

    def error_of_mean(self) -> float:
        """Of all whole years."""
        weights = self.areas * self._years
        parts = [weights[rows].sum() * error for rows, error in self.surveys()]
        return float(np.linalg.norm(parts) / weights[self.of_whole_years].sum())


class _Masses:
    def __init__(self, balances: OwnBalances) -> None:
        self._balances, self.node, self.stops = balances, balances.node, balances.stops
        self._totals: dict[int, GlacierTotals] = {}

    def look(self, step: int, state: NodeState) -> None:
        self._totals[step] = self._balances.totals_at(step, state)

    def simulated(self) -> Floats | None:
        return self._balances.simulated(self._totals) if self._totals else None


def _without_overlaps(balances: list[OwnBalance]) -> list[OwnBalance]:
    """A product gives a glacier's whole span and its parts, which are not independent. The longest are kept."""
    taken: dict[str, set[int]] = {}
    dropped = set()
    for row in sorted(range(len(balances)), key=lambda row: -len(balances[row].balance.years)):
        glacier_id, kind, balance = balances[row]
        if kind == "means" and not taken.setdefault(glacier_id, set()).isdisjoint(balance.years):
            dropped.add(row)
        elif kind == "means":
            taken[glacier_id].update(balance.years)
    return [each for row, each in enumerate(balances) if row not in dropped]
