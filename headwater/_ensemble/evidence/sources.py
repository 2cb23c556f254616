"""The shares of rain, snow and ice in members' runoff."""

from collections.abc import Sequence

import numpy as np

from headwater._engine.columns import result_columns
from headwater._ensemble.evidence.balance_years import add_in_order
from headwater._methods.quantiles import quantiles
from headwater._study.data import StudyData
from headwater_core.base.typing import Floats
from headwater_core.component.model import VariableRef
from headwater_core.schema.shared import GIVEN_SOURCE, SOURCES

SHARE_COLUMNS = {source: f"runoff_{source}_percent" for source in (*SOURCES, GIVEN_SOURCE)}
RANGE_LEVELS = (0.05, 0.95)


def share_ranges(shares: Floats, weights: Floats) -> dict[str, list[float]]:
    """For 90 % of the sets, from shares by (source, set). Only a river has the last source."""
    works = np.isfinite(shares).all(axis=0)
    found = quantiles(shares[:, works], RANGE_LEVELS, weights[works] if np.ptp(weights) else None)
    return dict(zip(SHARE_COLUMNS, found.T.tolist(), strict=False))


class SourceTally:
    """Over all steps after the warm-up, as a run's `sources_percent` is."""

    def __init__(self, data: StudyData) -> None:
        columns = result_columns(data.network)
        self._sources = [source for source in SHARE_COLUMNS if f"runoff_{source}_mm" in columns]
        names = ["runoff_mm", *(f"runoff_{source}_mm" for source in self._sources)]
        self.refs: Sequence[VariableRef] = [columns[name] for name in names if self._sources]
        """Empty if the model has no tracers."""
        self.shape: tuple[int, ...] = (len(self.refs),)
        self._days = data.clock.days * data.periods.after_warm_up

    def add(self, sums: Floats, times: slice, series: Sequence[Floats]) -> None:
        for total, rates in zip(sums, series, strict=True):
            add_in_order(total, rates[0] * self._days[times, None])

    def scores(self, sums: Floats) -> dict[str, Floats]:
        shares = 100 * sums[1:] / (sums[0] + (sums[0] == 0))
        return {SHARE_COLUMNS[source]: each for source, each in zip(self._sources, shares, strict=True)}
