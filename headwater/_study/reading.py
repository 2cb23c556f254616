"""Reading a study and its files, and checking them in full."""

import os
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from headwater._runtime.progress import bar_if_slow
from headwater._study.assembly import NetworkBuilder
from headwater._study.checks import implausible
from headwater._study.data import StudyData
from headwater._study.observations import gauge_of, observed_by_step, read_evidence
from headwater._study.priors import Priors, read_priors, within_ranges
from headwater._study.ranges import check_usable, read_ranges, usable_defaults
from headwater._study.river.ranges import with_own_ranges
from headwater._study.river.reading import RiverReader
from headwater._study.river.review import review_river
from headwater._study.river.site import Evidence, Site, joined
from headwater._study.settings.analysis import (
    read_attribution_settings,
    read_calibration_settings,
)
from headwater._study.settings.climate import (
    read_project_settings,
    read_study_climate,
)
from headwater._study.settings.forecast import read_forecast_settings, read_hindcast_settings
from headwater._study.settings.glue import (
    read_glue_settings,
    read_sensitivity_settings,
    read_strategy_settings,
    read_sub_period_settings,
)
from headwater_core.base.files import no_bar
from headwater_core.component.engine import Engine
from headwater_core.component.inputs import Inputs, read_inputs
from headwater_core.component.model import ModelSpec, VariableRef
from headwater_core.component.network import Gauge, Network
from headwater_core.component.stray_water import Stray, stray_water
from headwater_core.config.section import Section
from headwater_core.config.yaml_file import Document
from headwater_core.inputs.study_file import NETWORK, StudyConfig, read_config
from headwater_core.schema.shared import DISCHARGE_KEY


class _Basin(NamedTuple):
    """What is read of one basin, or of a whole network."""

    inputs: Inputs
    network: Network
    gauges: Sequence[Gauge]
    evidence: Evidence
    sites: Sequence[Site]
    of_water: Callable[[], list[str]]
    """The warnings about stray water. Call it once no problem has been found."""


def read_study(
    study: str | os.PathLike[str] | Document, allow_external: bool = False, quiet: bool = False
) -> StudyData:
    config = read_config(study, no_bar if quiet else bar_if_slow)
    root, diagnostics = config.root, config.root.diagnostics
    chain, step, set_up = _read_river(config) if NETWORK in root.data else _read_basin(config, allow_external)
    ranges = read_ranges(config, chain, step) if chain else []
    priors = read_priors(config, chain) if chain else Priors({})
    glue = read_sub_period_settings(root, ranges, step), read_glue_settings(root), read_strategy_settings(root, step)
    analyses = read_sensitivity_settings(root), read_calibration_settings(config), read_attribution_settings(root)
    climate, project = read_study_climate(config), read_project_settings(root, step)
    forecasts = read_forecast_settings(config), read_hindcast_settings(root)
    inputs, network, gauges, evidence, sites, stray_warnings = set_up()

    assert inputs.clock and inputs.periods
    if sites:
        ranges, priors = with_own_ranges(config, network, ranges, priors)
        climate = read_study_climate(inputs.config)  # only now is the basin's place known
    ranges, held = usable_defaults(root, ranges, network) if network else (ranges, [])
    check_usable(root, ranges, network)
    priors = within_ranges(config, priors, ranges)
    diagnostics.raise_problems()
    of_water = tuple(stray_warnings())
    for weather in (each.weather for each in (inputs, *(site.basin for site in sites)) if each and each.weather):
        weather.mention_ignored(inputs.clock)
    return StudyData(
        inputs,
        inputs.forcing,
        inputs.periods,
        network,
        tuple(gauges),
        tuple(sites),
        *evidence,
        ranges,
        held,
        priors,
        "ranges" in root,
        _given(root, network),
        *glue,
        *analyses,
        climate,
        project,
        *forecasts,
        (*of_water, *diagnostics.warnings),
        of_water,
        allow_external,
    )


def _read_basin(config: StudyConfig, allow_external: bool) -> tuple[list[ModelSpec] | None, str, Callable[[], _Basin]]:
    """The setting up comes last, so that one round reports all that it can."""
    root, builder = config.root, NetworkBuilder(config, allow_external)
    files = builder.files | {"weather", "discharge"}
    inputs = read_inputs(config, builder.step, files, [component.name for component in builder.ours])
    builder.check(inputs)
    can_set_up = not root.diagnostics.blocked
    evidence, observed = read_evidence(inputs), observed_by_step(inputs.discharge, inputs)

    def set_up() -> _Basin:
        if not can_set_up:
            root.diagnostics.raise_problems()
        network = builder.set_up(inputs)
        for warning in implausible(inputs, observed, network.top) if network else ():
            root.diagnostics.warn(warning)
        strays, outlet = stray_water(network, root), network.nodes[-1:]
        refs = [node.ref(DISCHARGE_KEY) for node in outlet if DISCHARGE_KEY in node.variables]
        gauges = [gauge_of(ref, inputs.discharge, observed, inputs) for ref in refs]
        return _Basin(
            inputs, network, gauges, evidence, (), lambda: [e.warning(_totals(inputs, network, e)) for e in strays]
        )

    return builder.specs(), builder.step or "day", set_up


def _read_river(config: StudyConfig) -> tuple[list[ModelSpec] | None, str, Callable[[], _Basin]]:
    reader, diagnostics = RiverReader(config), config.root.diagnostics
    can_set_up = not diagnostics.blocked

    def set_up() -> _Basin:
        if not can_set_up:
            diagnostics.raise_problems()
        network, sites, strays = reader.set_up()
        if diagnostics.blocked:
            diagnostics.raise_problems()
        gauges = reader.gauges(network, sites)
        inputs, basins = joined(config, sites, gauges[-1].record), [site for site in sites if site.basin]
        evidence = basins[0].evidence if len(basins) == 1 else read_evidence(inputs)
        if len(basins) != 1 and (whole := evidence.mass_balance) and (whole.by_elevation or whole.of_glaciers):
            config.root.section("observed").problem(
                "mass_balance", "give balances by elevation or by glacier under the sub-basin that they describe."
            )
        review_river(config, network, sites, gauges)
        return _Basin(inputs, network, gauges, evidence, sites, lambda: strays)

    return reader.specs(), reader.step or "day", set_up


def _totals(inputs: Inputs, network: Network, stray: Stray) -> dict[VariableRef | None, float]:
    """In mm, from a run of the components down to the one that gives the water. Empty if that fails."""
    days = inputs.forcing.clock.days
    if not stray.refs:
        return {None: float(inputs.forcing["precip"] @ days)} if "precip" in inputs.forcing else {}
    totals = Engine(network.down_to(stray.component), outputs=stray.refs).run(slice(0, 1)).series[..., 0] @ days
    return dict(zip(stray.refs, totals.tolist(), strict=True)) if np.isfinite(totals).all() else {}


def _given(root: Section, network: Network) -> frozenset[str]:
    ours = [node for node in network if not node.is_external]
    sections = {node.spec.name: root.section(node.spec.name) for node in ours}
    shared = (f"{name}.{key}" for name, section in sections.items() for key in section.data if key in section)
    sections = {e.id: root.section(NETWORK).section(e.site).section(e.spec.name) for e in ours if e.site}
    return frozenset([*shared, *(f"{name}.{key}" for name, section in sections.items() for key in section.data)])
