"""Reading a study and its files, and checking them in full."""

import os
from collections.abc import Sequence

import numpy as np

from headwater._readers.observations.glacier_area import read_glacier_area
from headwater._readers.observations.mass_balance import read_mass_balance
from headwater._readers.observations.snow import read_snow
from headwater._runtime.progress import bar_if_slow
from headwater._study.assembly import NetworkBuilder
from headwater._study.checks import implausible
from headwater._study.data import StudyData
from headwater._study.priors import Priors, read_priors, within_ranges
from headwater._study.ranges import check_usable, read_ranges, usable_defaults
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
from headwater_core.base.typing import Floats
from headwater_core.component.engine import Engine
from headwater_core.component.inputs import Inputs, read_inputs
from headwater_core.component.model import VariableRef
from headwater_core.component.network import Gauge, Network
from headwater_core.component.stray_water import Stray, stray_water
from headwater_core.config.periods import describe_years
from headwater_core.config.section import Section
from headwater_core.config.yaml_file import Document
from headwater_core.inputs.discharge import ObservedSpans
from headwater_core.inputs.study_file import read_config
from headwater_core.schema.shared import DISCHARGE_KEY


def read_study(
    study: str | os.PathLike[str] | Document, allow_external: bool = False, quiet: bool = False
) -> StudyData:
    config = read_config(study, no_bar if quiet else bar_if_slow)
    root, diagnostics = config.root, config.root.diagnostics
    builder = NetworkBuilder(config, allow_external)
    files = builder.files | {"weather", "discharge"}
    inputs = read_inputs(config, builder.step, files, [component.name for component in builder.ours])
    builder.check(inputs)
    can_set_up = not diagnostics.blocked  # so that one round reports all that it can
    mass_balance = read_mass_balance(root.section("observed"), inputs.bands)
    glacier_area = read_glacier_area(root.section("observed"))
    snow = read_snow(root.section("observed"), inputs.bands, inputs.clock, config.place)
    chain = builder.specs()
    ranges = read_ranges(config, chain, builder.step or "day") if chain else []
    priors = read_priors(config, chain) if chain else Priors({})
    step = builder.step or "day"
    settings = (
        read_sub_period_settings(root, ranges, step),
        read_glue_settings(root),
        read_strategy_settings(root, step),
        read_sensitivity_settings(root),
        read_calibration_settings(config),
        read_attribution_settings(root),
        read_study_climate(config),
        read_project_settings(root, step),
        read_forecast_settings(config),
        read_hindcast_settings(root),
    )
    observed = _observed_discharge(inputs)
    if not can_set_up:
        diagnostics.raise_problems()

    assert inputs.clock and inputs.periods
    network = builder.set_up(inputs)
    ranges, held = usable_defaults(root, ranges, network) if network else (ranges, [])
    check_usable(root, ranges, network)
    priors = within_ranges(config, priors, ranges)
    for warning in implausible(inputs, observed, network.top) if network else ():
        diagnostics.warn(warning)
    strays = stray_water(network, root)
    diagnostics.raise_problems()
    of_water = tuple(each.warning(_totals(inputs, network, each)) for each in strays)
    if inputs.weather:
        inputs.weather.mention_ignored(inputs.clock)
    spans = inputs.discharge.spans(inputs.clock) if inputs.discharge else ObservedSpans()
    return StudyData(
        inputs,
        inputs.forcing,
        inputs.periods,
        network,
        (Gauge(network.outlet.ref(DISCHARGE_KEY), observed, spans),),
        mass_balance,
        glacier_area,
        snow,
        ranges,
        held,
        priors,
        "ranges" in root,
        _given(root, [component.name for component in builder.ours]),
        *settings,
        (*of_water, *diagnostics.warnings),
        of_water,
        allow_external,
    )


def _totals(inputs: Inputs, network: Network, stray: Stray) -> dict[VariableRef | None, float]:
    """In mm, from a run of the components down to the one that gives the water. Empty if that fails."""
    days = inputs.forcing.clock.days
    if not stray.refs:
        return {None: float(inputs.forcing["precip"] @ days)} if "precip" in inputs.forcing else {}
    totals = Engine(network.down_to(stray.component), outputs=stray.refs).run(slice(0, 1)).series[..., 0] @ days
    return dict(zip(stray.refs, totals.tolist(), strict=True)) if np.isfinite(totals).all() else {}


def _given(root: Section, components: Sequence[str]) -> frozenset[str]:
    sections = {name: root.section(name) for name in components}
    return frozenset(f"{name}.{key}" for name, section in sections.items() for key in section.data if key in section)


def _observed_discharge(inputs: Inputs) -> Floats:
    clock, periods, discharge, root = inputs.clock, inputs.periods, inputs.discharge, inputs.config.root
    if clock is None or periods is None or discharge is None:
        return np.full(len(clock) if clock else 0, np.nan)
    observed = discharge.by_step(clock)
    for period, steps in periods.steps.items():
        if steps.any() and np.isnan(observed[steps]).all() and not discharge.has_problems:
            text = (
                f"{discharge.file_name}, which is from {discharge.span[0]} to {discharge.span[1]}, has"
                f" no complete {clock.step} of observations in the {period} years"
                f" ({describe_years(periods.years(period))})."
            )
            if period in inputs.config.years:
                root.section("periods").problem(period, f"{text} Choose years that have some.")
            else:
                root.diagnostics.warn(f"{text} There will be no scores.")
    return observed
