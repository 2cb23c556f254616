"""One member's ice at the end of each whole balance year."""

import numpy as np

from headwater._ensemble.evidence.balance_years import balance_years
from headwater._study.data import StudyData
from headwater_core.base.typing import Floats
from headwater_core.component.ice import GlacierTotals, Ice
from headwater_core.component.runner import NodeState


class IceYears:
    def __init__(self, data: StudyData, ice: Ice) -> None:
        of_step, self.years = balance_years(data)
        self._ice, self._by_band, self.node = ice, not data.bands.raster, data.network.top.id
        ends = np.searchsorted(of_step, self.years, side="right").tolist()
        self.stops = [int(np.searchsorted(of_step, self.years[0])), *ends] if ends else []
        self.bands: list[Floats] = []
        """At the first year's start and at each one's end: by (area or thickness, band). A raster has maps instead."""
        self.glaciers: list[GlacierTotals] = []
        """At the same times."""

    def look(self, _step: int, state: NodeState) -> None:
        if self._by_band:
            self.bands.append(np.array([state[self._ice.area_key][:, 0], state[self._ice.thickness_key][:, 0]]))
        if self._ice.glaciers:
            self.glaciers.append(self._ice.glaciers.totals(state.__getitem__))
