"""From a study to what the reservoir's kernel needs."""

from collections.abc import Iterator

import numpy as np

from headwater_core.base.clock import DAY
from headwater_core.base.diagnostics import Finding, percent, plural
from headwater_core.base.seasons import YEAR_DAYS, Seasonal, days_of_year
from headwater_core.base.typing import Floats
from headwater_core.component.inputs import Inputs
from headwater_core.component.model import KernelInputs
from headwater_core.component.river import observed_at_start, river_inputs
from headwater_core.component.spec import FinishedRun, SetupContext
from headwater_core.config.parameters import ComponentConfig
from headwater_core.inputs.forcing import Forcing

_NOTABLE_SHARE = 0.02
_FULLEST = (0.1, 1.1)  # the plausible highest storage, as a share of the capacity


def check(inputs: Inputs, settings: ComponentConfig, _reads_forcing: bool) -> None:
    section, parameters, target = settings.section, settings.parameters, settings.options["target_hm3"]
    section.require("capacity_hm3", "the usable volume, in hm³ (millions of m³)")
    if settings.given("target_hm3") and settings.given("release"):
        section.problem("release", "it takes the place of `target_hm3`. Keep one of the two.")
    elif inputs.site and not settings.given("release"):  # elsewhere, a host may give the release
        section.require("target_hm3", 'the storage to aim for, like {"04-01": 10, "10-01": 50}, or else a `release`')
    (capacity,) = parameters["capacity_hm3"].values
    for key, volumes in (("target_hm3", target), ("initial_storage_hm3", parameters["initial_storage_hm3"])):
        if volumes and (most := max(volumes.values)) > capacity:
            section.problem(key, f"{most:g} hm³ is above the capacity, {capacity:g}. Give at most that.")
    seen = inputs.observed.get("storage")
    if (
        seen
        and len(seen.record)
        and not _FULLEST[0] <= (most := seen.record.values.max()) / (capacity or np.nan) <= _FULLEST[1]
    ):
        section.diagnostics.warn(
            f"{section.where('capacity_hm3')}: it is {capacity:,g}, and the highest storage in {seen.file_name} is"
            f" {most:,.4g} hm³. Check the table's unit, and that both leave out the dead storage."
        )
    if (parameters["min_release_m3s"].by_day() > parameters["max_release_m3s"].by_day()).any():
        section.problem("min_release_m3s", "it is above `max_release_m3s`. Put them in order.")


def configure(context: SetupContext) -> KernelInputs:
    kernel_inputs = river_inputs(context, ["release"])
    has_target = kernel_inputs.constants["has_target"] = kernel_inputs.options["target_hm3"] is not None
    if has_target:
        kernel_inputs.unused = frozenset({"given_release"})
    else:
        reason = "it is for a reservoir that is run by `target_hm3`."
        kernel_inputs.inactive_parameters |= dict.fromkeys(("max_release_m3s", "adjustment_days"), reason)
    if not (context.settings.given("initial_storage_hm3") or context.restart):
        observed = observed_at_start(context, "storage")
        kernel_inputs.parameters["initial_storage_hm3"] = Seasonal.constant(observed)
        if np.isnan(observed) and not has_target:
            context.diagnostics.warn(
                "The reservoir starts half full. Under a given release, it never forgets that. Give"
                " `initial_storage_hm3`."
            )
    if kernel_inputs.forcing_names:
        kernel_inputs.projection_warnings.append(
            "A reservoir's given release is today's in every scenario. One that is run by `target_hm3` would adapt."
        )
    return kernel_inputs


def make_series(forcing: Forcing, kernel_inputs: KernelInputs) -> dict[str, Floats]:
    target, ends = kernel_inputs.options["target_hm3"] or Seasonal.constant(0), forcing.clock.edges[1:]
    days = days_of_year(ends) + (ends - ends.astype("M8[D]")) / DAY
    series = {"target": np.interp(days, target.starts, target.values, period=YEAR_DAYS)}
    return series | ({"given_release": forcing["release"]} if "release" in forcing else {})


def review(run: FinishedRun) -> Iterator[Finding]:
    shortfall, spill, discharge = (run.series[f"{name}_m3s"] for name in ("shortfall", "spill", "discharge"))
    if count := int((shortfall > 1e-9).sum()):
        yield Finding(
            "empty reservoir",
            f"The reservoir is empty for {plural(count, run.node.clock.step)}, and misses"
            f" {percent(shortfall.sum() / (discharge + shortfall).sum(), '.1f')} of what it should release.",
        )
    if "release" in run.node.kernel_inputs.forcing_names and spill.sum() > _NOTABLE_SHARE * discharge.sum():
        yield Finding(
            "spill",
            f"Beside its given release, the reservoir spills {percent(spill.sum() / discharge.sum())} of its outflow."
            " If that release is all that left it, the simulated inflow is too high.",
        )
