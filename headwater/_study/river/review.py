"""Warnings about each sub-basin's inputs, and about each gauge beside the weather of its whole catchment."""

from collections.abc import Sequence

import numpy as np

from headwater._study.checks import implausible, implausible_volumes
from headwater._study.river.site import Site, joined, upstream_of
from headwater_core.base.diagnostics import listed
from headwater_core.component.network import Gauge, Network
from headwater_core.inputs.study_file import StudyConfig
from headwater_core.schema.shared import DISCHARGE_KEY


def review_river(config: StudyConfig, network: Network, sites: Sequence[Site], gauges: Sequence[Gauge]) -> None:
    observed = {each.site: each.observed for each in gauges if each.kind == DISCHARGE_KEY and each.record}
    unknown, found = np.full(len(network.clock), np.nan), dict[str, list[str]]()
    for site in sites:
        texts: list[str] = []
        if site.basin:
            own = observed.get(site.name, unknown) if site.basin.discharge else unknown
            texts += implausible(site.basin, own, network.sub_basins[site.name][0])
        if site.name in observed and DISCHARGE_KEY in site.river.observed:
            above = upstream_of(sites, site.name)
            first = next((network.sub_basins[each.name][0] for each in above if each.basin), None)
            is_natural = not any("inflow" in each.river.flows or each.diverts_to for each in above)
            if first and is_natural and (whole := joined(config, above, None)).weather and "precip" in whole.forcing:
                texts += implausible_volumes(whole, whole.weather, observed[site.name], first)
        for text in dict.fromkeys(texts):
            found.setdefault(text, []).append(site.name)
    for text, names in found.items():
        config.root.diagnostics.warn(text if len(names) == len(sites) else f"At {listed(names, 3)}: {text}")
