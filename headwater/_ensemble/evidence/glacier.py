"""How members' glaciers compare with the observed glacier-wide mass balance and area."""

import functools
from collections.abc import Sequence

import numpy as np

from headwater._engine.columns import result_columns
from headwater._ensemble.evidence.balance_years import BalanceYears, in_order_mean, in_order_sum
from headwater._ensemble.evidence.each_glacier import OwnBalances
from headwater._ensemble.evidence.ice_map import AREA_ERROR, IceMap
from headwater._methods.evidence_scores import BALANCE_MISFIT
from headwater._readers.observations.balances import MassBalance
from headwater._study.data import StudyData
from headwater_core.base.typing import Floats
from headwater_core.component.model import VariableRef

_MIN_CHANGE_PERCENT = 0.05
MIN_BALANCE_MM = 100.0
"""Relative errors are taken against at least this: no measurement tells a smaller balance from zero."""
_KINDS_OF_SCORE = {
    "mass_balance_rmse_mm_we": ("annual",),
    "seasonal_balance_rmse_mm_we": ("winter", "summer"),
    "geodetic_balance_rmse_mm_we": ("means",),
}


class GlacierScorer:
    def __init__(self, data: StudyData) -> None:
        self._days, self.years = data.clock.days, BalanceYears(data)
        columns, of_step = result_columns(data.network), self.years.of_step
        has_glacier = "mass_balance_mm_we" in columns and data.bands.glacier_area.any() and self.years.usable
        self.refs: list[VariableRef] = (
            [columns["mass_balance_mm_we"], columns["glacier_area_km2"]] if has_glacier else []
        )
        given = data.mass_balance if data.mass_balance and has_glacier else MassBalance()
        self.observed = {
            kind: self.years.within(getattr(given, kind)) for kind in ("annual", "winter", "summer", "means")
        }
        """By kind, the balances that can be compared."""
        compared = MassBalance(annual=self.observed["annual"], means=self.observed["means"])
        self.by_year, self.balance_error_mm = compared.by_year, compared.error_mm_we
        self._surveys, self.own = compared.surveys, OwnBalances(data, self.years)
        self._basin_area = float(data.bands.glacier_area.sum())
        self.observed_mean = float(np.mean(list(self.by_year.values()))) if self.by_year else None
        """Of the annual balance of all the ice or, if that is not observed, of the glaciers that are."""
        if not self.by_year and len(rows := self.own.of_whole_years):
            self.observed_mean = self.own.mean(self.own.mm_we[:, None], rows).item()
            self.balance_error_mm = self.own.error_of_mean()
        self._own_surveys = self.own.surveys()
        ended = sorted({*self.years.whole, *of_step[of_step < of_step[-1]].tolist()})
        self._areas = {year: area for year, area in data.glacier_area.by_year.items() if year in ended}
        change = data.glacier_area.change
        self._change = change if change and change[0] in ended and change[1] in ended else None
        self._area_years = list(self._change[:2] if self._change else self._areas if len(self._areas) > 1 else ended)
        self.map = IceMap(data, self.years, not (self._change or self._areas))
        observed_years = [
            *(y for own in self.observed.values() for each in own for y in each.years),
            *self._areas,
            *(self._change or ())[:2],
        ]
        self.steps_needed = self.years.steps(max(observed_years)).stop if self.refs and observed_years else 0
        """After so many, every comparison with an observed balance or area is settled."""

    @property
    def errors(self) -> dict[str, float]:
        """The standard errors of the observations, in the units of the scores that compare with them."""
        errors = {}
        if self.observed_mean is not None:
            errors["mass_balance_error"] = self.balance_error_mm / max(abs(self.observed_mean), MIN_BALANCE_MM)
        if self._change:
            first, last, rate = self._change
            errors["area_error"] = 100 * AREA_ERROR / (last - first) / max(abs(rate), _MIN_CHANGE_PERCENT)
        return {"area_error": AREA_ERROR} | errors

    @property
    def can_compare(self) -> bool:
        """Whether the run meets an observed mass balance, or an observed change of area."""
        later_area = any(year > self.years.of_step[0] for year in self._areas)
        return bool(self.refs and (any(self.observed.values()) or self.own.observed or self._change or later_area))

    def __call__(self, series: Sequence[Floats] | Floats, own: Floats | None) -> dict[str, Floats]:
        """From (output, time, member), and what `own` simulates. A series that stops at `steps_needed` only settles
        the errors.
        """
        return self._balance_scores(series[0], own) | self._area_scores(series[1]) if self.refs else {}

    def simulated(self, balance: Floats) -> dict[str, Floats]:
        """From rates by (time, member): each observed kind by (observation, member), and the mean of `all` years."""

        @functools.cache
        def total(year: int, season: str) -> Floats:
            steps = self.years.steps(year, season)
            if steps.stop > len(balance):
                return np.full(balance.shape[1], np.nan)
            return in_order_sum(balance[steps] * self._days[steps, None])

        def mean(years: tuple[int, ...], kind: str) -> Floats:
            return in_order_mean(np.array([total(year, "annual" if kind == "means" else kind) for year in years]))

        found = {kind: np.array([mean(each.years, kind) for each in own]) for kind, own in self.observed.items() if own}
        return found | {"all": mean(tuple(self.by_year or self.years.usable), "annual")}

    def _balance_scores(self, balance: Floats, own: Floats | None) -> dict[str, Floats]:
        simulated = self.simulated(balance)
        scores = {"mass_balance_mm_we": simulated["all"]}
        misses = np.empty((0, balance.shape[1])) if own is None else own - self.own.mm_we[:, None]
        if self.observed_mean is not None:
            bias = (
                simulated["all"] - self.observed_mean
                if self.by_year
                else self.own.mean(misses, self.own.of_whole_years)
            )
            scores["mass_balance_bias_mm_we"] = bias
            scores["mass_balance_error"] = abs(bias) / max(abs(self.observed_mean), MIN_BALANCE_MM)
            means = [
                *simulated.get("means", ()),
                *([in_order_mean(simulated["annual"])] if "annual" in simulated else ()),
            ]
            misfits = [(mean - each.mm_we) / each.error_mm_we for mean, each in zip(means, self._surveys, strict=True)]
            misfits += [self.own.mean(misses, rows) / error for rows, error in self._own_surveys]
            scores[BALANCE_MISFIT] = np.sqrt(sum(each**2 for each in misfits))
        for name, kinds in _KINDS_OF_SCORE.items():  # each glacier counts by its share of the ice
            observed = [[each.mm_we] for kind in kinds for each in self.observed[kind]]
            errors = [np.concatenate([simulated[e] for e in kinds if e in simulated]) - observed] if observed else []
            weights = np.ones(len(observed))
            if len(misses) and (rows := np.isin(self.own.kinds, kinds)).any():
                errors, weights = [*errors, misses[rows]], np.append(weights, self.own.areas[rows] / self._basin_area)
            if errors:
                scores[name] = np.sqrt(in_order_sum(weights[:, None] * np.concatenate(errors) ** 2) / weights.sum())
        return scores

    def _area_scores(self, area: Floats) -> dict[str, Floats]:
        def at_end(years: list[int]) -> Floats:
            steps = np.searchsorted(self.years.of_step, years, side="right") - 1
            return np.where(steps[:, None] < len(area), area[steps.clip(max=len(area) - 1)], np.nan)

        first, last = self._area_years[0], self._area_years[-1]
        then, now = at_end([first, last])
        rate = 100 * (now - then) / np.where(then > 0, then, np.nan) / (last - first or np.nan)
        scores = {"area_change_percent_per_year": rate}
        if self._change:
            scores["area_error"] = abs(rate - self._change[2]) / max(abs(self._change[2]), _MIN_CHANGE_PERCENT)
        elif self._areas:
            observed = np.array(list(self._areas.values()))[:, None]
            scores["area_error"] = in_order_mean(abs(at_end(list(self._areas)) - observed)) / (
                observed.mean() or np.nan
            )
        return scores
