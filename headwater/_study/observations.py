"""A study's observations, on the steps of its run."""

import numpy as np

from headwater._readers.observations.glacier_area import read_glacier_area
from headwater._readers.observations.mass_balance import read_mass_balance
from headwater._readers.observations.snow import read_snow
from headwater._study.river.site import Evidence
from headwater_core.base.typing import Floats
from headwater_core.component.inputs import Inputs
from headwater_core.component.model import VariableRef
from headwater_core.component.network import Gauge
from headwater_core.config.periods import describe_years
from headwater_core.inputs.discharge import Discharge, ObservedSpans


def read_evidence(inputs: Inputs) -> Evidence:
    observed = inputs.config.root.section("observed")
    return Evidence(
        read_mass_balance(observed, inputs.bands),
        read_glacier_area(observed),
        read_snow(observed, inputs.bands, inputs.clock, inputs.config.place),
    )


def gauge_of(output: VariableRef, record: Discharge | None, observed: Floats, inputs: Inputs) -> Gauge:
    assert inputs.clock
    spans = record.spans(inputs.clock) if record else ObservedSpans()
    return Gauge(output, observed, spans, record=record)


def observed_by_step(record: Discharge | None, inputs: Inputs, is_strict: bool = True) -> Floats:
    """A period that the study names must have observations, unless another gauge may serve it."""
    clock, periods, root = inputs.clock, inputs.periods, inputs.config.root
    if clock is None or periods is None or record is None:
        return np.full(len(clock) if clock else 0, np.nan)
    observed = record.by_step(clock)
    for period, steps in periods.steps.items():
        if steps.any() and np.isnan(observed[steps]).all() and not record.has_problems:
            text = (
                f"{record.file_name}, which is from {record.span[0]} to {record.span[1]}, has"
                f" no complete {clock.step} of observations in the {period} years"
                f" ({describe_years(periods.years(period))})."
            )
            if period in inputs.config.years and is_strict:
                root.section("periods").problem(period, f"{text} Choose years that have some.")
            else:
                root.diagnostics.warn(f"{text} There will be no scores.")
    return observed
