"""From a study to what the lake's kernel needs."""

from collections.abc import Iterator

import numpy as np

from bmi_lake._parameters import POWER_LAW
from bmi_lake._rating import read_rating
from bmi_lake._variables import RATING
from headwater_core.base.diagnostics import Finding
from headwater_core.base.seasons import Seasonal
from headwater_core.component.inputs import Inputs
from headwater_core.component.model import KernelInputs
from headwater_core.component.river import observed_at_start, river_inputs
from headwater_core.component.spec import FinishedRun, SetupContext
from headwater_core.config.parameters import ComponentConfig

_FAR_M = 30.0


def check(_inputs: Inputs, settings: ComponentConfig, _reads_forcing: bool) -> None:
    settings.section.require("area_km2", "the lake's area")


def configure(context: SetupContext) -> KernelInputs:
    kernel_inputs, settings = river_inputs(context), context.settings
    parameters, rating = kernel_inputs.parameters, read_rating(settings.section)
    levels, flows = np.zeros((2, 1)) if rating is None else rating
    kernel_inputs.grid_sizes = {RATING: len(levels)}
    kernel_inputs.constants |= {"rated_head": levels - levels[0], "rated_flow": flows}
    record = context.inputs.observed.get("level")
    seen = record.by_step(context.clock)[context.periods.steps["calibration"]] if record else np.empty(0)
    low, high = np.quantile(seen[~np.isnan(seen)], [0.01, 0.99]) if not np.isnan(seen).all() else (np.nan, np.nan)
    if rating is not None:
        kernel_inputs.inactive_parameters |= dict.fromkeys(POWER_LAW, "the lake has a `rating`.")
    else:
        for name in (name for name in POWER_LAW[1:] if not settings.given(name)):
            del kernel_inputs.unsampled[name]
        if high > low:  # only observed levels tell of the sill
            kernel_inputs.ranges["sill_m"] = (round(low - 2 * (high - low), 3), round(low, 3))
            if not settings.given("sill_m"):
                del kernel_inputs.unsampled["sill_m"]
                parameters["sill_m"] = Seasonal.constant(round(low - (high - low) / 4, 3))
    kernel_inputs.constants["lowest_row"] = levels[0]
    sill = levels[0] if rating is not None else parameters["sill_m"].values[0]
    for what, level in (("the observed level", low), ("`initial_level_m`", parameters["initial_level_m"].values[0])):
        if abs(level - sill) > _FAR_M:
            settings.section.problem(
                "sill_m" if rating is None else "rating",
                f"the outflow stops at {sill:g} m, and {what} is about {level:g} m. Give both above one datum.",
            )
    if not (settings.given("initial_level_m") or context.restart):
        parameters["initial_level_m"] = Seasonal.constant(observed_at_start(context, "level"))
    return kernel_inputs


def review(run: FinishedRun) -> Iterator[Finding]:
    rated = np.asarray(run.node.kernel_inputs.constants["rated_flow"])
    if len(rated) > 1 and (peak := run.series["discharge_m3s"].max(initial=0)) > rated[-1]:
        yield Finding(
            "beyond the rating",
            f"The lake's outflow reaches {peak:,.4g} m³/s, and its rating ends at {rated[-1]:,.4g}. Above that, the"
            " last two rows are extended in a straight line.",
        )
