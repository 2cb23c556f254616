"""The glacier's map as an observation of its area."""

import numpy as np

from headwater._ensemble.evidence.balance_years import BalanceYears, in_order_mean
from headwater._methods.evidence_scores import MAP_MISFIT
from headwater._study.data import StudyData
from headwater_core.base.typing import Floats

AREA_ERROR = 0.05
"""Of a glacier inventory, as a share of the area (Paul et al. 2013)."""
_CHANGE_PER_YEAR = 0.005  # about the mean rate at which the world's glaciers have lost area
_UNRESOLVED_SHARE = 0.005  # of the basin: smaller glaciers live on avalanches and shade, which bands do not have


def _year_of_map(data: StudyData) -> int | None:
    """Of sub-basins that were mapped in different years, the mean by area: steadily changing ice has their sum then."""
    stated = [
        (ice.map_year, area)
        for top in data.network.tops
        if (ice := top.kernel_inputs.ice) and ice.map_year and (area := top.bands.glacier_area.sum())
    ]
    return round(sum(year * area for year, area in stated) / sum(area for _, area in stated)) if stated else None


class IceMap:
    """A glacier should be near its map in the map's year, and not much further in the calibration years."""

    def __init__(self, data: StudyData, years: BalanceYears, in_calibration: bool) -> None:
        """Observed areas, if there are any, say more than the map does about the calibration years."""
        self._years, self.area = years, float(data.bands.glacier_area.sum())
        self.year = _year_of_map(data)
        self._unresolved = _UNRESOLVED_SHARE * float(data.bands.area.sum())
        self.compared: list[tuple[list[int], float]] = []
        """Balance years whose mean area is compared, with the standard error in km²."""
        if self.year in years.whole:
            self.compared.append(([self.year], self.error_after(0)))
        scored = sorted(set(years.of_step[data.periods.steps["calibration"]].tolist()) & set(years.whole))
        if scored and in_calibration and (self.year or not data.network.top.restart):
            # A map of no stated year is as likely to be from the start as from these years.
            mapped_in = self.year or (years.of_step[0] + np.mean(scored)) / 2
            self.compared.append((scored, self.error_after(float(np.mean(scored) - mapped_in))))

    def error_after(self, years: float) -> float:
        return float(np.linalg.norm([AREA_ERROR * self.area, _CHANGE_PER_YEAR * years * self.area, self._unresolved]))

    @property
    def steps_needed(self) -> int:
        return max((self._years.steps(years[-1]).stop for years, _ in self.compared), default=0)

    def mean_areas(self, area: Floats) -> list[Floats]:
        """From areas by (time, member)."""
        return [in_order_mean(area[[self._years.steps(year).stop - 1 for year in years]]) for years, _ in self.compared]

    def scores(self, area: Floats) -> dict[str, Floats]:
        found = zip(self.mean_areas(area), self.compared, strict=True)
        squares = [((mean - self.area) / error) ** 2 for mean, (_, error) in found]
        return {MAP_MISFIT: np.sqrt(sum(squares))} if squares else {}
