"""What a projection keeps of a network's gauges and structures."""

import numpy as np

from headwater._ensemble.evidence.balance_years import in_order_sum
from headwater._results.river import river_refs
from headwater._study.data import StudyData
from headwater_core.base.typing import Flags, Floats
from headwater_core.component.model import VariableRef

MEASURES = ("annual_m3s", "seasonal_m3s", "q95_m3s")
"""The mean, the mean in the melt season, and the flow that is exceeded 95 % of the time."""


def reported_flows(data: StudyData) -> dict[tuple[str, str], VariableRef]:
    """By node and kind of flow, at each gauge, each structure and the outlet."""
    names = {each.site for each in data.gauges} | {site.name for site in data.sites if site.structure}
    return {
        (name, column.removesuffix("_m3s")): ref
        for name, refs in river_refs(data).items()
        for column, ref in refs.items()
        if name in names and column.endswith("_m3s")
    }


def flow_statistics(flows: Floats, days: Floats, counted: Flags, in_season: Flags) -> Floats:
    """From (flow, time, member) to (flow, measure, member)."""
    means = (
        in_order_sum((flows[:, steps] * days[steps, None]).swapaxes(0, 1)) / days[steps].sum()
        for steps in (counted, counted & in_season)
    )
    return np.stack([*means, np.quantile(flows[:, counted], 0.05, axis=1)], axis=1)
